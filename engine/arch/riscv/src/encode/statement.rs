//! A parsed instruction, and the values of its operands.

use esilwars_syntax::{Checked, Expression, Fault, Instruction, Site, shown};

use super::job::Job;
use super::operand::Operand::{self, Memory, Number};
use super::operand::{Part, Written};
use super::pseudo;

pub(super) struct Statement {
    pub at: usize,
    pub name: String,
    pub operands: Vec<Operand<u8, Written>>,
    pub bits: u8,
    pub compresses: bool,
    /// After `org`, a number as a target is plainly an address.
    pub has_origin: bool,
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
            None if self.bits == 32 && u32::try_from(whole).is_ok() => (whole as i32).into(),
            None => whole as i64,
            Some(Part::High) => split(whole as i64).0,
            Some(Part::Low) => split(whole as i64).1,
            Some(Part::RelativeHigh) => split((whole - site.address) as i64).0,
            Some(Part::RelativeLow) => {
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
    fn encode(&self, site: &mut Site) -> Checked<()> {
        let value =
            |operand: &Operand<u8, Written>| operand.try_map(|written| self.value(written, site));
        let arguments = self
            .operands
            .iter()
            .map(value)
            .collect::<Checked<Vec<_>>>()?;
        let mut job = Job {
            statement: self,
            site,
            compresses: self.compresses,
            has_label: false,
            is_relative: false,
        };
        let last = match self.operands.last() {
            Some(Number(last) | Memory(last, _)) => Some(last),
            _ => None,
        };
        if let Some((expression, part)) = last {
            job.has_label = job.site.value(expression)?.is_address();
            // A linker would fill it in, so GNU as leaves it all its bits.
            job.compresses &= part.is_none();
        }
        pseudo::expand(&mut job, &self.name, &arguments)?;
        if let Some((target, None)) = last
            && job.is_relative
            && !job.has_label
            && job.site.address != 0
            && !self.has_origin
        {
            let number = shown(job.site.number(target)?);
            let cause = format!(
                "as in GNU as, this means offset {number} of the warrior; LLVM would count from this instruction"
            );
            job.site.warn(
                cause,
                format!("use a label, or `. + {number}` for a distance"),
            );
        }
        match last.filter(|_| !job.is_relative) {
            Some((expression, None | Some(Part::High | Part::Low))) => {
                site.absolute_label(expression, "`la` gives a label's true address")
            }
            _ => Ok(()),
        }
    }

    fn alignment(&self) -> usize {
        2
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
