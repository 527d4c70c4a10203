//! A parsed instruction, and the values of its operands.

use esilwars_syntax::{Checked, Encoded, Expression, Fault, Instruction, Site};

use super::job::Job;
use super::operand::Operand::{self, Memory, Number, Register};
use super::operand::{Part, Written};
use super::pseudo;

pub(super) struct Statement {
    pub at: usize,
    pub name: String,
    pub operands: Vec<Operand<Written>>,
    pub bits: u8,
    pub compresses: bool,
    /// For a `%pcrel_lo`: the address and the operand of each `%pcrel_hi` that it may refer to.
    pub high_parts: Vec<(Expression, Expression)>,
}

/// The 20 bits for `lui` or `auipc`, and the signed 12 to add to them.
pub(super) fn split(value: i64) -> (i64, i64) {
    (
        value.wrapping_add(0x800) >> 12 & 0xf_ffff,
        value << 52 >> 52,
    )
}

impl Statement {
    fn value(&self, (expression, part): &Written, site: &mut Site) -> Checked<i64> {
        let whole = site.number(expression)?;
        Ok(match part {
            // On RV32, 0xffffffff is -1.
            Part::Whole if self.bits == 32 && u32::try_from(whole).is_ok() => (whole as i32).into(),
            Part::Whole => whole as i64,
            Part::High => split(whole as i64).0,
            Part::Low => split(whole as i64).1,
            Part::RelativeHigh => split((whole - site.address) as i64).0,
            Part::RelativeLow => {
                for (address, target) in &self.high_parts {
                    if site.number(address)? == whole {
                        return Ok(split((site.number(target)? - whole) as i64).1);
                    }
                }
                return Err(Fault::new(
                    expression.at,
                    "this must be the label of a `%pcrel_hi` shortly before",
                ));
            }
        })
    }
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<Encoded> {
        let (mut job, mut arguments) = (Job::new(self, site), Vec::new());
        for operand in &self.operands {
            arguments.push(match operand {
                Register(number) => Register(*number),
                Number(written) => Number(self.value(written, site)?),
                Memory(written, base) => Memory(self.value(written, site)?, *base),
            });
        }
        let last = match self.operands.last() {
            Some(Number(last) | Memory(last, _)) => Some(last),
            _ => None,
        };
        if let Some((expression, part)) = last {
            job.has_label = site.value(expression)?.is_address();
            // A linker would fill it in, so GNU as leaves it all its bits.
            job.compresses &= *part == Part::Whole;
        }
        pseudo::expand(&mut job, &self.name, &arguments)?;
        let mut encoded = Encoded::new(job.bytes);
        if let Some((expression, Part::Whole | Part::High | Part::Low)) =
            last.filter(|_| !job.is_relative)
        {
            encoded
                .cautions
                .extend(site.absolute_label(expression, "`la` gives a label's true address")?);
        }
        if site.address % 2 != 0 {
            encoded.warnings.push(
                Fault::new(
                    self.at,
                    "no jump can reach this instruction, since its offset is odd",
                )
                .help("put `.balign 2` before it"),
            );
        }
        Ok(encoded)
    }

    fn least_length(&self) -> usize {
        if self.compresses || self.name.starts_with("c.") {
            2
        } else {
            4
        }
    }

    fn steps(&self) -> usize {
        60
    }
}
