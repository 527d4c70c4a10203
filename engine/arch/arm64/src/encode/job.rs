//! One instruction at one address, and the checks that many encodings share.

use esilwars_syntax::{
    Checked, Encoded, Expression, Fault, Instruction, Site, does_not_fit, fits, shown,
};

use super::mnemonic::Family;
use super::operand::{General, Number, Operand};
use crate::decode::LENGTH;
use crate::immediate::ones;
use crate::profile::SP_OR_ZERO;

pub(super) struct Statement {
    pub at: usize,
    pub name: String,
    pub family: &'static Family,
    /// The bits that tell this mnemonic from the others of its family.
    pub bits: u32,
    pub operands: Vec<Operand>,
    /// The source shows that it is for GNU as.
    pub is_gnu: bool,
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<Encoded> {
        let mut job = Job {
            statement: self,
            site,
            encoded: Encoded::new(Vec::new()),
        };
        let word = (self.family.encode)(&mut job, self.bits, &self.operands)?;
        if job.site.address % i128::from(LENGTH) != 0 {
            let fault =
                job.fault("this instruction cannot run, since its offset is no multiple of 4");
            job.encoded
                .warnings
                .push(fault.help("put `.balign 4` before it"));
        }
        job.encoded.bytes = word.to_le_bytes().into();
        Ok(job.encoded)
    }

    fn least_length(&self) -> usize {
        LENGTH.into()
    }

    fn may_relax(&self) -> bool {
        false
    }
}

pub(super) struct Job<'j, 's, 'p> {
    pub statement: &'j Statement,
    pub site: &'j mut Site<'s, 'p>,
    encoded: Encoded,
}

impl Job<'_, '_, '_> {
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.statement.at, cause)
    }

    /// The fault for operands of the wrong kinds.
    pub fn misuse<T>(&self) -> Checked<T> {
        let Statement { name, family, .. } = self.statement;
        let fault = self.fault(format!("`{name}` does not take these operands"));
        Err(fault.help(format!("it takes {}", family.usage)))
    }

    pub fn require(&self, holds: bool) -> Checked<()> {
        if holds { Ok(()) } else { self.misuse() }
    }

    /// A register's number, in a field where the last is zero.
    pub fn plain(&self, register: General) -> Checked<u32> {
        match register.is_sp {
            true => Err(self
                .fault("the stack pointer is not allowed here")
                .help("move it to another register first")),
            false => Ok(register.number),
        }
    }

    /// A register's number, in a field where the last is the stack pointer.
    pub fn or_sp(&self, register: General) -> Checked<u32> {
        match register.number == SP_OR_ZERO && !register.is_sp {
            true => {
                Err(self
                    .fault("the zero register is not allowed here, where its number means `sp`"))
            }
            false => Ok(register.number),
        }
    }

    /// The bit that makes an instruction 64-bit, for registers that must be equally wide.
    pub fn width(&self, registers: &[General]) -> Checked<u32> {
        match registers
            .iter()
            .all(|register| register.is_wide == registers[0].is_wide)
        {
            true => Ok(u32::from(registers[0].is_wide) << 31),
            false => Err(self.fault("these registers must all be `w` or all be `x`")),
        }
    }

    /// The fields of a target and up to three sources, whatever their widths.
    pub fn fields(&self, registers: &[General]) -> Checked<u32> {
        let placed = registers.iter().zip([0, 5, 16, 10]);
        placed
            .map(|(&register, start)| Ok(self.plain(register)? << start))
            .sum()
    }

    /// The width and the fields of equally wide registers.
    pub fn registers(&self, registers: &[General]) -> Checked<u32> {
        Ok(self.width(registers)? | self.fields(registers)?)
    }

    pub fn number(&mut self, number: &Number) -> Checked<i128> {
        let value = self.site.value(&number.value)?;
        if value.is_address() {
            let cause = "a label's value is its offset in the warrior, not an absolute address: warriors are loaded anywhere";
            self.encoded
                .cautions
                .push(Fault::new(number.value.at, cause).help("`adr` gives a label's address"));
        }
        Ok(number.part.map_or(value.number, |(start, width)| {
            value.number >> start & i128::from(ones(width))
        }))
    }

    /// A number as a register of `bits` bits holds it.
    pub fn sized(&mut self, number: &Number, bits: u32) -> Checked<u64> {
        let (value, bytes) = (self.number(number)?, bits as usize / 8);
        match fits(value, bytes) {
            true => Ok(value as u64 & ones(bits)),
            false => Err(Fault::new(number.value.at, does_not_fit(value, bytes))),
        }
    }

    /// A number from 0 to `most`.
    pub fn up_to(&mut self, value: &Expression, most: u32, what: &str) -> Checked<u32> {
        Ok(self.site.within(value, 0, most.into(), what)? as u32)
    }

    /// How many `step`s a number is, up to `most`.
    pub fn steps(&mut self, value: &Expression, step: u32, most: u32, what: &str) -> Checked<u32> {
        let number = self.up_to(value, most, what)?;
        match number % step {
            0 => Ok(number / step),
            _ => Err(Fault::new(
                value.at,
                format!("{what} must be a multiple of {step}, and this is {number}"),
            )),
        }
    }

    /// A signed field of `width` bits that counts in `step`s.
    pub fn scaled(&self, value: i128, step: i128, width: u32, what: &str) -> Checked<u32> {
        let reach = step << (width - 1);
        let wanted = match () {
            () if value % step != 0 => format!("a multiple of {step}"),
            () if !(-reach..reach).contains(&value) => {
                format!("from {} to {}", shown(-reach), shown(reach - step))
            }
            () => return Ok((value / step) as u32 & ones(width) as u32),
        };
        Err(self.fault(format!(
            "{what} must be {wanted}, and this is {}",
            shown(value)
        )))
    }

    /// How far a target is from the instruction. GNU as takes a plain number for that distance, and
    /// rasm2 for an offset in the warrior.
    pub fn distance(&mut self, target: &Number) -> Checked<i128> {
        let value = self.site.value(&target.value)?;
        if !value.is_address() && (target.has_hash || self.statement.is_gnu) {
            return Ok(value.number);
        } else if !value.is_address() && self.site.address != 0 {
            let number = shown(value.number);
            let cause = format!(
                "as in rasm2, this means offset {number} of the warrior; GNU as would count from this instruction"
            );
            let fault = Fault::new(target.value.at, cause)
                .help(format!("use a label, or `. + {number}` for a distance"));
            self.encoded.warnings.push(fault);
        }
        Ok(((value.number - self.site.address) as i64).into())
    }

    /// A target as a signed field of `width` bits that counts instructions.
    pub fn words_to(&mut self, target: &Number, width: u32) -> Checked<u32> {
        let distance = self.distance(target)?;
        self.scaled(distance, LENGTH.into(), width, "the distance")
    }

    pub fn condition(&self, name: &str) -> Checked<u32> {
        super::mnemonic::condition(name).ok_or_else(|| {
            let fault = self.fault(format!("`{name}` is no condition"));
            fault.help("they are eq, ne, hs, lo, mi, pl, vs, vc, hi, ls, ge, lt, gt and le")
        })
    }
}
