//! Putting a number in a register, in as few instructions as GNU as takes.

use esilwars_syntax::{Checked, does_not_fit, fits};

use super::job::{Job, number};
use super::operand::Operand::Register;

/// A 32-bit number as a signed one.
pub(super) fn word(job: &Job, value: i64) -> Checked<i64> {
    match fits(value.into(), 4) {
        true => Ok((value as i32).into()),
        false => Err(job
            .site
            .fault(does_not_fit(value.into(), 4))
            .help("on MIPS64, `dli` loads 64 bits")),
    }
}

/// Splits a 32-bit number into the operand of `lui`, and a signed rest.
pub(super) fn split(value: i64) -> (i64, i64) {
    (
        value.wrapping_add(0x8000) >> 16 & 0xffff,
        (value as i16).into(),
    )
}

pub(super) fn load(job: &mut Job, register: u32, value: i64) -> Checked<()> {
    let (target, zero) = (Register(register), Register(0));
    let or = |job: &mut Job, source, bits: i64| {
        job.emit("ori", &[target, source, number(bits & 0xffff)])
    };
    let shift = |job: &mut Job, name: &str, count: u32| {
        let name = if count < 32 {
            name.into()
        } else {
            format!("{name}32")
        };
        job.emit(&name, &[target, target, number((count % 32).into())])
    };
    if i16::try_from(value).is_ok() {
        return job.emit("addiu", &[target, zero, number(value)]);
    } else if u16::try_from(value).is_ok() {
        return or(job, zero, value);
    } else if i32::try_from(value).is_ok() {
        job.emit("lui", &[target, number(value >> 16 & 0xffff)])?;
    } else if value >> 32 == 0 {
        if value == 0xffff_ffff {
            job.emit("lui", &[target, number(0xffff)])?;
            return shift(job, "dsrl", 32);
        }
        or(job, zero, value >> 16)?;
        shift(job, "dsll", 16)?;
    } else {
        let (below, above) = (value.trailing_zeros(), value.leading_zeros());
        let lowest = (48 - above).max(17);
        if below >= lowest {
            or(job, zero, value >> lowest)?;
            return shift(job, "dsll", lowest);
        } else if value.count_ones() + below + above == 64 && above > 0 {
            job.emit("addiu", &[target, zero, number(-1)])?;
            if below > 0 {
                shift(job, "dsll", below + above)?;
            }
            return shift(job, "dsrl", above);
        }
        load(job, register, value >> 32)?;
        if value >> 16 & 0xffff == 0 {
            shift(job, "dsll", 32)?;
        } else {
            shift(job, "dsll", 16)?;
            or(job, target, value >> 16)?;
            shift(job, "dsll", 16)?;
        }
    }
    if value & 0xffff == 0 {
        Ok(())
    } else {
        or(job, target, value)
    }
}
