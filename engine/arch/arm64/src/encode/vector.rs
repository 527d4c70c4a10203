//! Vector moves and lists, and the plainest vector arithmetic.

use esilwars_syntax::{Checked, Expression};

use super::job::Job;
use super::memory::base;
use super::operand::Operand::{
    self, Element, Float, Immediate, List, Memory, Modified, Register, Scalar, Whole,
};
use super::operand::{LSL, Modifier, Vector};
use crate::immediate::{byte_mask, float};
use crate::profile::SP_OR_ZERO;

/// The bit that says that a vector has 16 bytes.
fn fullness(job: &Job, vector: Vector) -> Checked<u32> {
    vector
        .is_full
        .map_or_else(|| job.misuse(), |is_full| Ok(u32::from(is_full) << 30))
}

/// The fullness and the fields of vectors that must have one shape.
pub(super) fn registers(job: &Job, vectors: &[Vector]) -> Checked<u32> {
    let first = vectors[0];
    if vectors
        .iter()
        .any(|other| (other.size, other.is_full) != (first.size, first.is_full))
    {
        return Err(job.site.fault("these vectors must have the same shape"));
    }
    job.require(first.size < 3 || first.is_full == Some(true))?;
    let fields: u32 = vectors
        .iter()
        .zip([0, 5, 16])
        .map(|(vector, start)| vector.number << start)
        .sum();
    Ok(fullness(job, first)? | fields)
}

pub(super) fn by_lanes(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Whole(d), Whole(n), Whole(m)] = *operands else {
        return job.misuse();
    };
    Ok(bits | d.size << 22 | registers(job, &[d, n, m])?)
}

pub(super) fn bitwise(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    job.require(matches!(operands, [Whole(Vector { size: 0, .. }), ..]))?;
    by_lanes(job, bits, operands)
}

pub(super) fn logic(job: &mut Job, operands: &[Operand]) -> Checked<u32> {
    let has_immediate = matches!(
        operands,
        [Whole(Vector { size: 1 | 2, .. }), Immediate(_)]
            | [
                Whole(Vector { size: 1 | 2, .. }),
                Immediate(_),
                Modified(LSL, _)
            ]
    );
    match job.statement.name.as_str() {
        "orr" if has_immediate => fill(job, 0x1000, operands),
        "bic" if has_immediate => fill(job, 0x2000_1000, operands),
        "and" => bitwise(job, 0x0e20_1c00, operands),
        "bic" => bitwise(job, 0x0e60_1c00, operands),
        "orr" => bitwise(job, 0x0ea0_1c00, operands),
        "orn" => bitwise(job, 0x0ee0_1c00, operands),
        "eor" => bitwise(job, 0x2e20_1c00, operands),
        _ => job.misuse(),
    }
}

fn lane(job: &mut Job, vector: Vector, index: &Expression) -> Checked<u32> {
    job.up_to(index, 15 >> vector.size, "the element's number")
}

/// The field that holds an element's size and number together.
fn element(job: &mut Job, vector: Vector, index: &Expression) -> Checked<u32> {
    Ok((2 * lane(job, vector, index)? + 1) << (16 + vector.size))
}

/// The vector forms of `mov`.
pub(super) fn copy(job: &mut Job, operands: &[Operand]) -> Checked<u32> {
    match *operands {
        [Whole(d), Whole(n)] => bitwise(job, 0x0ea0_1c00, &[Whole(d), Whole(n), Whole(n)]),
        [Element(..), _] => insert(job, 0, operands),
        [Register(_), Element(Vector { size: 2 | 3, .. }, _)] => {
            to_general(job, 0x0e00_3c00, operands)
        }
        [Scalar { .. }, Element(..)] => duplicate(job, 0, operands),
        _ => job.misuse(),
    }
}

pub(super) fn duplicate(job: &mut Job, _: u32, operands: &[Operand]) -> Checked<u32> {
    match *operands {
        [Whole(d), Register(n)] if n.is_wide == (d.size == 3) => {
            Ok(0x0e00_0c00 | registers(job, &[d])? | 1 << (16 + d.size) | job.plain(n)? << 5)
        }
        [Whole(d), Element(n, ref index)] if d.size == n.size => {
            Ok(0x0e00_0400 | registers(job, &[d])? | element(job, n, index)? | n.number << 5)
        }
        [Scalar { number, size }, Element(n, ref index)] if size == n.size => {
            Ok(0x5e00_0400 | element(job, n, index)? | n.number << 5 | number)
        }
        _ => job.misuse(),
    }
}

pub(super) fn insert(job: &mut Job, _: u32, operands: &[Operand]) -> Checked<u32> {
    let [Element(d, ref index), ref source] = *operands else {
        return job.misuse();
    };
    let source = match *source {
        Register(n) if n.is_wide == (d.size == 3) => 0x4e00_1c00 | job.plain(n)? << 5,
        Element(n, ref index) if n.size == d.size => {
            0x6e00_0400 | lane(job, n, index)? << (11 + n.size) | n.number << 5
        }
        _ => return job.misuse(),
    };
    Ok(source | element(job, d, index)? | d.number)
}

pub(super) fn to_general(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [Register(d), Element(n, ref index)] = *operands else {
        return job.misuse();
    };
    job.require(match job.statement.name.as_str() {
        "smov" => 8 << n.size < d.bits(),
        _ => d.is_wide == (n.size == 3),
    })?;
    Ok(bits
        | u32::from(d.is_wide) << 30
        | element(job, n, index)?
        | n.number << 5
        | job.plain(d)?)
}

/// An instruction that makes a vector of one byte.
fn of_byte(byte: u32) -> u32 {
    0x0f00_0400 | (byte >> 5) << 16 | (byte & 31) << 5
}

pub(super) fn fill(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [target, Immediate(number), shift @ ..] = operands else {
        return job.misuse();
    };
    let (fields, size) = match *target {
        Whole(d) => (registers(job, &[d])?, d.size),
        Scalar { number, size: 3 } => (number, 3),
        _ => return job.misuse(),
    };
    if size == 3 {
        job.require(bits == 0 && shift.is_empty())?;
        let value = job.sized(number, 64)?;
        let byte = (0..256).find(|&byte| byte_mask(byte) == value);
        let byte =
            byte.ok_or_else(|| job.site.fault("each byte of this number must be 0 or 0xff"))?;
        return Ok(0x2000_e000 | fields | of_byte(byte));
    }
    let count = match shift {
        [] => 0,
        [Modified(LSL, Some(count))] => job.steps(count, 8, (8 << size) - 8, "the shift")?,
        [Modified(Modifier::ShiftOnes, Some(count))] if size == 2 => {
            job.steps(count, 8, 16, "the shift")?
        }
        _ => return job.misuse(),
    };
    let kind = match (size, shift) {
        (_, [Modified(Modifier::ShiftOnes, _)]) => job.require(count > 0).map(|()| 11 + count)?,
        (0, _) => job.require(bits == 0).map(|()| 14)?,
        (1, _) => 8 + 2 * count,
        _ => 2 * count,
    };
    let byte = job.site.within(&number.value, -128, 255, "the byte")?;
    Ok(bits | fields | kind << 12 | of_byte(byte as u32 & 0xff))
}

pub(super) fn move_float(job: &mut Job, _: u32, operands: &[Operand]) -> Checked<u32> {
    let byte = |job: &Job, value: f64| {
        let found = (0..256).find(|&byte| float(byte, 64) == value.to_bits());
        found.ok_or_else(|| {
            job.site
                .fault(format!("{value} cannot be an immediate of `fmov`"))
                .help("it takes 0.125 to 31, with four bits of fraction; for 0, move from `xzr`")
        })
    };
    let is_high = |job: &mut Job, index| job.site.within(index, 1, 1, "the element's number");
    match *operands {
        [
            Scalar {
                number: d,
                size: size @ (2 | 3),
            },
            Scalar {
                number: n,
                size: other,
            },
        ] if size == other => Ok(0x1e20_4000 | (size - 2) << 22 | n << 5 | d),
        [Scalar { number, size }, Register(n)] if 8 << size == n.bits() => {
            Ok(0x1e27_0000 | (0x8040_0000 * (size - 2)) | job.plain(n)? << 5 | number)
        }
        [Register(d), Scalar { number, size }] if 8 << size == d.bits() => {
            Ok(0x1e26_0000 | (0x8040_0000 * (size - 2)) | number << 5 | job.plain(d)?)
        }
        [Element(d, ref index), Register(n)] if d.size == 3 && n.is_wide => {
            is_high(job, index).and(Ok(0x9eaf_0000 | job.plain(n)? << 5 | d.number))
        }
        [Register(d), Element(n, ref index)] if n.size == 3 && d.is_wide => {
            is_high(job, index).and(Ok(0x9eae_0000 | n.number << 5 | job.plain(d)?))
        }
        [
            Scalar {
                number,
                size: size @ (2 | 3),
            },
            Float(value),
        ] => Ok(0x1e20_1000 | (size - 2) << 22 | byte(job, value)? << 13 | number),
        [Whole(d), Float(value)] if d.size >= 2 => {
            Ok(0xf000 | (d.size - 2) << 29 | registers(job, &[d])? | of_byte(byte(job, value)?))
        }
        _ => job.misuse(),
    }
}

/// `ld1` to `ld4` and their kin. The low bits of `bits` are the number in the mnemonic.
pub(super) fn structure(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [
        List(first, count, ref index),
        Memory(ref parts, false),
        ref after @ ..,
    ] = *operands
    else {
        return job.misuse();
    };
    let (number, repeats, size) = (bits & 7, bits & 0xc000 != 0, first.size);
    let takes_any = number == 1 && !repeats && index.is_none();
    job.require(parts.len() == 1 && (count == number || (takes_any && count <= 4)))?;
    let of_one_element = 0x0d00_0000 | ((number - 1) % 2) << 21 | ((number - 1) / 2) << 13;
    let (shape, bytes) = match index {
        Some(index) if !repeats => {
            let place = lane(job, first, index)? << size | u32::from(size == 3);
            (
                of_one_element | size.min(2) << 14 | (place >> 3) << 30 | (place & 7) << 10,
                1 << size,
            )
        }
        Some(_) => return job.misuse(),
        None if repeats => (
            of_one_element | fullness(job, first)? | size << 10,
            1 << size,
        ),
        None => {
            job.require(takes_any || size < 3 || first.is_full == Some(true))?;
            let kind = if takes_any {
                [7, 10, 6, 2]
            } else {
                [7, 8, 4, 0]
            }[count as usize - 1];
            let full = fullness(job, first)?;
            (
                0x0c00_0000 | full | kind << 12 | size << 10,
                8 << (full >> 30),
            )
        }
    };
    let step = match after {
        [] => 0,
        [Register(m)] if m.is_wide && m.number != SP_OR_ZERO => 1 << 23 | m.number << 16,
        [Immediate(step)] if job.number(step)? == (count * bytes).into() => {
            1 << 23 | SP_OR_ZERO << 16
        }
        _ => {
            return Err(job.site.fault(format!(
                "the step must be an `x` register, or {}, the bytes that are moved",
                count * bytes
            )));
        }
    };
    Ok(bits & !7 | shape | step | base(job, &parts[0])? | first.number)
}
