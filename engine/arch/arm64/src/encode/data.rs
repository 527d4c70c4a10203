//! Arithmetic, logic, moves, shifts and bit fields.

use esilwars_syntax::{Checked, Expression, shown};

use super::job::Job;
use super::operand::Operand::{self, Immediate, Modified, Register, Whole};
use super::operand::{General, LSL, Modifier, Number};
use super::vector;
use crate::immediate::{bit_mask_fields, ones};

const SETS_FLAGS: u32 = 1 << 29;
const SUBTRACTS: u32 = 1 << 30;
const INVERTS: u32 = 1 << 21;
const WIDE: u32 = 1 << 31;
const ORR: u32 = 0x2000_0000;

/// The fields of a shifted register's shift.
fn shift_fields(
    job: &mut Job,
    register: General,
    rest: &[Operand],
    may_rotate: bool,
) -> Checked<u32> {
    match rest {
        [] => Ok(0),
        [Modified(Modifier::Shift(kind), Some(count))] if may_rotate || *kind < 3 => {
            Ok(kind << 22 | job.up_to(count, register.bits() - 1, "a shift")? << 10)
        }
        _ => job.misuse(),
    }
}

pub(super) fn add(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    match *operands {
        [Register(d), Register(n), ref rest @ ..] => sum(job, bits, d, n, rest),
        [Whole(_), ..] if bits & SETS_FLAGS == 0 => {
            vector::by_lanes(job, 0x0e20_8400 | bits >> 1, operands)
        }
        _ => job.misuse(),
    }
}

pub(super) fn compare(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(n), ref rest @ ..] = *operands else {
        return job.misuse();
    };
    sum(job, bits, n.zero(), n, rest)
}

fn sum(job: &mut Job, bits: u32, d: General, n: General, rest: &[Operand]) -> Checked<u32> {
    let with_sp = |job: &Job| {
        let target = if bits & SETS_FLAGS == 0 {
            job.or_sp(d)?
        } else {
            job.plain(d)?
        };
        Ok(bits | job.width(&[d, n])? | job.or_sp(n)? << 5 | target)
    };
    let (m, rest) = match rest {
        [Immediate(number), shift @ ..] => {
            return Ok(0x1100_0000 | with_sp(job)? ^ summand(job, number, shift)?);
        }
        [Register(m), rest @ ..] => (*m, rest),
        _ => return job.misuse(),
    };
    let whole = 2 + u32::from(m.is_wide);
    let (option, count) = match rest {
        [Modified(Modifier::Extend(option), count)] => (*option, count.as_ref()),
        [] if d.is_sp || n.is_sp => (whole, None),
        [Modified(LSL, Some(count))] if d.is_sp || n.is_sp => (whole, Some(count)),
        _ => {
            return Ok(0x0b00_0000
                | bits
                | job.registers(&[d, n, m])?
                | shift_fields(job, d, rest, false)?);
        }
    };
    job.require(d.is_wide || !m.is_wide)?;
    let count = count.map_or(Ok(0), |count| {
        job.up_to(count, 4, "the shift of an extended register")
    })?;
    Ok(0x0b20_0000 | with_sp(job)? | job.plain(m)? << 16 | option << 13 | count << 10)
}

/// The fields of an immediate to add. For a negative one they turn the addition into a subtraction.
fn summand(job: &mut Job, number: &Number, shift: &[Operand]) -> Checked<u32> {
    let value = job.number(number)?;
    let (size, turned) = (value.unsigned_abs(), if value < 0 { SUBTRACTS } else { 0 });
    let (size, is_shifted) = match shift {
        [] if size > 0xfff && size % 0x1000 == 0 => (size >> 12, 1),
        [] => (size, 0),
        [Modified(LSL, Some(count))] => (size, job.steps(count, 12, 12, "the shift")?),
        _ => return job.misuse(),
    };
    if size > 0xfff {
        let fault = job.site.fault(format!(
            "{} cannot be an immediate of `{}`",
            shown(value),
            job.statement.name
        ));
        return Err(fault
            .help("it takes 0 to 4095, or 4096 times that; put any other number in a register"));
    }
    Ok(turned | is_shifted << 22 | (size as u32) << 10)
}

pub(super) fn negate(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let inverts = bits & INVERTS != 0;
    match *operands {
        [Register(d), Register(m), ref rest @ ..] => {
            Ok(bits | job.registers(&[d, d.zero(), m])? | shift_fields(job, d, rest, inverts)?)
        }
        [Whole(d), Whole(n)] if inverts && d.size == 0 => {
            Ok(0x2e20_5800 | vector::registers(job, &[d, n])?)
        }
        _ => job.misuse(),
    }
}

pub(super) fn logic(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    match *operands {
        [Register(d), Register(n), ref rest @ ..] => combine(job, bits, d, n, rest),
        _ => vector::logic(job, operands),
    }
}

pub(super) fn test(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(n), ref rest @ ..] = *operands else {
        return job.misuse();
    };
    combine(job, bits, n.zero(), n, rest)
}

fn combine(job: &mut Job, bits: u32, d: General, n: General, rest: &[Operand]) -> Checked<u32> {
    match rest {
        [Register(m), rest @ ..] => Ok(0x0a00_0000
            | bits
            | job.registers(&[d, n, *m])?
            | shift_fields(job, d, rest, true)?),
        [Immediate(number)] => {
            let value = job.sized(number, d.bits())?;
            let Some(mask) =
                bit_mask_fields(if bits & INVERTS == 0 { value } else { !value }, d.bits())
            else {
                let fault = job.site.fault(format!(
                    "{value:#x} cannot be an immediate of `{}`",
                    job.statement.name
                ));
                return Err(fault.help("it takes one run of ones, such as 0x3fc, or a run repeated, such as 0x0f0f0f0f; put any other number in a register"));
            };
            let target = if bits >> 29 == 3 {
                job.plain(d)?
            } else {
                job.or_sp(d)?
            };
            Ok(0x1200_0000
                | bits & !INVERTS
                | job.width(&[d, n])?
                | mask << 10
                | job.plain(n)? << 5
                | target)
        }
        _ => job.misuse(),
    }
}

/// `mov`.
pub(super) fn copy(job: &mut Job, _: u32, operands: &[Operand]) -> Checked<u32> {
    match *operands {
        [Register(d), Register(n)] if d.is_sp || n.is_sp => {
            Ok(0x1100_0000 | job.width(&[d, n])? | job.or_sp(n)? << 5 | job.or_sp(d)?)
        }
        [Register(d), Register(_), ..] => combine(job, ORR, d, d.zero(), &operands[1..]),
        [Register(d), Immediate(ref number)] => load_constant(job, d, number),
        _ => vector::copy(job, operands),
    }
}

fn load_constant(job: &mut Job, d: General, number: &Number) -> Checked<u32> {
    let (value, common) = (job.sized(number, d.bits())?, job.width(&[d])? | d.number);
    let in_one_quarter = |(value, bits): (u64, u32)| {
        let quarter = (0..4).find(|quarter| value & !(0xffff << (16 * quarter)) == 0)?;
        Some(bits | quarter << 21 | ((value >> (16 * quarter)) as u32) << 5)
    };
    let wide_moves = [(value, 0x5280_0000), (!value & ones(d.bits()), 0x1280_0000)];
    if let Some(bits) = wide_moves
        .into_iter()
        .find_map(in_one_quarter)
        .filter(|_| !d.is_sp)
    {
        return Ok(common | bits);
    }
    let Some(mask) = bit_mask_fields(value, d.bits()) else {
        let fault = job
            .site
            .fault(format!("no single `mov` can give {value:#x}"));
        return Err(fault.help(
            "build it with `movz` and `movk`, 16 bits at a time, or load it with `ldr x0, =number`",
        ));
    };
    Ok(0x3200_03e0 | common | mask << 10 | job.or_sp(d)?)
}

pub(super) fn move_wide(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Immediate(ref number), ref shift @ ..] = *operands else {
        return job.misuse();
    };
    let quarter = match (shift, number.part) {
        ([], None) => 0,
        ([], Some((start, _))) if start < d.bits() => start / 16,
        ([Modified(LSL, Some(count))], None) => job.steps(count, 16, d.bits() - 16, "the shift")?,
        _ => return job.misuse(),
    };
    let value = job.number(number)?;
    let Ok(value) = u16::try_from(value) else {
        let fault = job
            .site
            .fault(format!("{} does not fit in 16 bits", shown(value)));
        return Err(fault
            .help("higher bits are set with `lsl #16`, `lsl #32` or `lsl #48` after the number"));
    };
    Ok(bits | job.registers(&[d])? | quarter << 21 | u32::from(value) << 5)
}

/// A bit-field instruction. It repeats its width in bit 22.
fn bit_field(
    job: &Job,
    bits: u32,
    registers: &[General],
    rotation: u32,
    last: u32,
) -> Checked<u32> {
    let fields = job.registers(registers)?;
    Ok(bits | fields | fields >> 31 << 22 | (rotation % registers[0].bits()) << 16 | last << 10)
}

pub(super) fn shift(job: &mut Job, kind: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Register(n), Immediate(ref count)] = *operands else {
        return three(job, 0x1ac0_2000 | kind << 10, operands);
    };
    let top = d.bits() - 1;
    let count = job.up_to(&count.value, top, "a shift")?;
    match kind {
        0 => bit_field(job, 0x5300_0000, &[d, n], d.bits() - count, top - count),
        1 => bit_field(job, 0x5300_0000, &[d, n], count, top),
        2 => bit_field(job, 0x1300_0000, &[d, n], count, top),
        _ => bit_field(job, 0x1380_0000, &[d, n, n], 0, count),
    }
}

pub(super) fn extract(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Register(n), Register(m), Immediate(ref start)] = *operands else {
        return job.misuse();
    };
    let start = job.up_to(&start.value, d.bits() - 1, "the first bit")?;
    bit_field(job, bits, &[d, n, m], 0, start)
}

pub(super) fn bit_move(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [
        Register(d),
        Register(n),
        Immediate(ref rotation),
        Immediate(ref last),
    ] = *operands
    else {
        return job.misuse();
    };
    let rotation = job.up_to(&rotation.value, d.bits() - 1, "the rotation")?;
    let last = job.up_to(&last.value, d.bits() - 1, "the last bit")?;
    bit_field(job, bits, &[d, n], rotation, last)
}

fn span(job: &mut Job, d: General, start: &Expression, width: &Expression) -> Checked<(u32, u32)> {
    let start = job.up_to(start, d.bits() - 1, "the first bit")?;
    Ok((
        start,
        job.site
            .within(width, 1, (d.bits() - start).into(), "the width")? as u32,
    ))
}

/// The two registers, and the start and width of the field.
fn field_operands(job: &mut Job, operands: &[Operand]) -> Checked<([General; 2], u32, u32)> {
    let [
        Register(d),
        Register(n),
        Immediate(ref start),
        Immediate(ref width),
    ] = *operands
    else {
        return job.misuse();
    };
    let (start, width) = span(job, d, &start.value, &width.value)?;
    Ok(([d, n], start, width))
}

pub(super) fn bit_extract(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let (registers, start, width) = field_operands(job, operands)?;
    bit_field(job, bits, &registers, start, start + width - 1)
}

pub(super) fn bit_insert(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let (registers, start, width) = field_operands(job, operands)?;
    bit_field(
        job,
        bits,
        &registers,
        registers[0].bits() - start,
        width - 1,
    )
}

pub(super) fn bit_clear(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), ref rest @ ..] = *operands else {
        return job.misuse();
    };
    bit_insert(
        job,
        bits,
        &[&[Register(d), Register(d.zero())], rest].concat(),
    )
}

pub(super) fn extend(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Register(n @ General { is_wide: false, .. })] = *operands else {
        return job.misuse();
    };
    let narrow = d.with_width(false);
    match job.statement.name.as_str() {
        "uxtw" => combine(job, ORR, narrow, narrow.zero(), &operands[1..]),
        "uxtb" | "uxth" => bit_field(job, bits, &[narrow, n], 0, 0),
        "sxtw" if !d.is_wide => job.misuse(),
        _ => bit_field(job, bits, &[d, n.with_width(d.is_wide)], 0, 0),
    }
}

/// For instructions of registers alone. Those whose bits say so are only 64-bit.
fn of_registers(job: &Job, bits: u32, registers: &[General]) -> Checked<u32> {
    job.require(bits & WIDE == 0 || registers[0].is_wide)?;
    Ok(bits | job.registers(registers)?)
}

pub(super) fn two(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Register(n)] = *operands else {
        return job.misuse();
    };
    let is_rev64 = job.statement.name == "rev" && d.is_wide;
    of_registers(job, bits | u32::from(is_rev64) << 10, &[d, n])
}

pub(super) fn three(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    match *operands {
        [Register(d), Register(n), Register(m)] => of_registers(job, bits, &[d, n, m]),
        [Whole(d), ..] if job.statement.name == "mul" && d.size < 3 => {
            vector::by_lanes(job, 0x0e20_9c00, operands)
        }
        _ => job.misuse(),
    }
}

pub(super) fn four(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Register(n), Register(m), Register(a)] = *operands else {
        return job.misuse();
    };
    of_registers(job, bits, &[d, n, m, a])
}

pub(super) fn negate_with_carry(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Register(m)] = *operands else {
        return job.misuse();
    };
    of_registers(job, bits, &[d, d.zero(), m])
}

/// Products of 32-bit registers in a 64-bit one.
pub(super) fn long(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let (d, n, m, a) = match (operands, bits & 0x7c00) {
        (&[Register(d), Register(n), Register(m), Register(a)], 0) => (d, n, m, a),
        (&[Register(d), Register(n), Register(m)], 1..) => (d, n, m, d.zero()),
        _ => return job.misuse(),
    };
    job.require(d.is_wide && a.is_wide && !n.is_wide && !m.is_wide)?;
    Ok(bits | job.fields(&[d, n, m, a])?)
}
