//! One instruction at one address, and the checks that many encodings share.

use esilwars_syntax::{
    Checked, Expression, Fault, Instruction, Site, does_not_fit, fits, misuse, shown,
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
    fn encode(&self, site: &mut Site) -> Checked<()> {
        let mut job = Job {
            statement: self,
            site,
        };
        let word = (self.family.encode)(&mut job, self.bits, &self.operands)?;
        job.site.encoded.bytes = word.to_le_bytes().into();
        Ok(())
    }

    fn alignment(&self) -> usize {
        LENGTH.into()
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
}

impl Job<'_, '_, '_> {
    /// The fault for operands of the wrong kinds.
    pub fn misuse<T>(&self) -> Checked<T> {
        let Statement { name, family, .. } = self.statement;
        let fault = misuse(self.statement.at, name, []);
        Err(fault.help(format!("it takes {}", family.usage)))
    }

    pub fn require(&self, holds: bool) -> Checked<()> {
        if holds { Ok(()) } else { self.misuse() }
    }

    /// A register's number, in a field where the last is zero.
    pub fn plain(&self, register: General) -> Checked<u32> {
        match register.is_sp {
            true => Err(self
                .site
                .fault("the stack pointer is not allowed here")
                .help("move it to another register first")),
            false => Ok(register.number),
        }
    }

    /// A register's number, in a field where the last is the stack pointer.
    pub fn or_sp(&self, register: General) -> Checked<u32> {
        match register.number == SP_OR_ZERO && !register.is_sp {
            true => Err(self
                .site
                .fault("the zero register is not allowed here, where its number means `sp`")),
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
            false => Err(self
                .site
                .fault("these registers must all be `w` or all be `x`")),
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
        self.site
            .absolute_label(&number.value, "`adr` gives a label's address")?;
        let value = self.site.number(&number.value)?;
        Ok(number.part.map_or(value, |(start, width)| {
            value >> start & i128::from(ones(width))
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
        Ok(self
            .site
            .check(number, 0..=most.into(), step.into(), what)? as u32
            / step)
    }

    /// A signed field of `width` bits that counts in `step`s.
    pub fn scaled(&self, value: i128, step: i128, width: u32, what: &str) -> Checked<u32> {
        let reach = (step as i64) << (width - 1);
        self.site
            .check(value, -reach..=reach - step as i64, step as i64, what)?;
        Ok((value / step) as u32 & ones(width) as u32)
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
            self.site.encoded.warnings.push(fault);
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
            let fault = self.site.fault(format!("`{name}` is no condition"));
            fault.help("they are eq, ne, hs, lo, mi, pl, vs, vc, hi, ls, ge, lt, gt and le")
        })
    }
}
