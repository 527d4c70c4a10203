//! Hints, exceptions, barriers and system registers.

use esilwars_syntax::Checked;

use super::job::Job;
use super::operand::Operand::{self, Immediate, Register, Word};

pub(super) const NOP: u32 = 0xd503_201f;

pub(super) fn alone(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    job.require(operands.is_empty()).map(|()| bits)
}

/// `.inst`.
pub(super) fn word(job: &mut Job, _: u32, operands: &[Operand]) -> Checked<u32> {
    let [Immediate(number)] = operands else {
        return job.misuse();
    };
    Ok(job.sized(number, 32)? as u32)
}

pub(super) fn with_number(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Immediate(number)] = operands else {
        return job.misuse();
    };
    let number = job.up_to(
        &number.value,
        if bits == NOP { 127 } else { 0xffff },
        "the number",
    )?;
    Ok(if bits == 0 {
        number
    } else {
        bits | number << 5
    })
}

pub(super) fn barrier(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    const OPTIONS: [&str; 16] = [
        "", "oshld", "oshst", "osh", "", "nshld", "nshst", "nsh", "", "ishld", "ishst", "ish", "",
        "ld", "st", "sy",
    ];
    let name = job.statement.name.as_str();
    let option = match operands {
        [] if !name.starts_with('d') => Some(15),
        [Word(word)] if name.starts_with('d') || (name == "isb" && word == "sy") => OPTIONS
            .iter()
            .position(|option| option == word)
            .map(|index| index as u32),
        [Immediate(number)] => Some(job.up_to(&number.value, 15, "the option")?),
        _ => None,
    };
    option.map_or_else(|| job.misuse(), |option| Ok(bits | option << 8))
}

/// A system register's number, from its name or from its five parts, as in `s3_3_c4_c2_0`.
fn system_register(name: &str) -> Option<u32> {
    let parts = match name {
        "nzcv" => "s3_3_c4_c2_0",
        "daif" => "s3_3_c4_c2_1",
        "fpcr" => "s3_3_c4_c4_0",
        "fpsr" => "s3_3_c4_c4_1",
        "tpidr_el0" => "s3_3_c13_c0_2",
        "tpidrro_el0" => "s3_3_c13_c0_3",
        "cntfrq_el0" => "s3_3_c14_c0_0",
        "cntvct_el0" => "s3_3_c14_c0_2",
        _ => name,
    };
    let parts: [&str; 5] = Vec::from_iter(parts.split('_')).try_into().ok()?;
    let mut fields = parts
        .into_iter()
        .zip([("s", 2), ("", 3), ("c", 4), ("c", 4), ("", 3)]);
    fields.try_fold(0, |all, (part, (prefix, width))| {
        let value: u32 = part.strip_prefix(prefix)?.parse().ok()?;
        (value >> width == 0).then_some(all << width | value)
    })
}

pub(super) fn transfer(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let ([Register(t), Word(name)] | [Word(name), Register(t)]) = operands else {
        return job.misuse();
    };
    job.require(t.is_wide)?;
    let Some(number) = system_register(name) else {
        let fault = job.site.fault(format!("unknown system register `{name}`"));
        return Err(fault.help("any can be named by its parts, as `nzcv` is by `s3_3_c4_c2_0`"));
    };
    Ok(bits | number << 5 | job.plain(*t)?)
}
