//! Loads and stores of one register or a pair.

use esilwars_syntax::{Checked, Expression, shown};

use super::job::Job;
use super::operand::Operand::{self, Immediate, Literal, Memory, Modified, Register, Scalar, Word};
use super::operand::{General, LSL, Modifier};

const VECTOR: u32 = 1 << 26;
const LOADS: u32 = 1 << 22;
/// How pairs and single registers alike number the ways of writing back.
const AFTER: u32 = 1;
const BEFORE: u32 = 3;

/// The bytes that `mnemonic register, =value` puts in the literal pool.
pub(super) fn literal_size(mnemonic: &str, register: &Operand) -> Option<usize> {
    match (mnemonic, register) {
        ("ldrsw", _) => Some(4),
        ("ldr", Register(general)) => Some(general.bits() as usize / 8),
        (
            "ldr",
            Scalar {
                size: size @ (2 | 3),
                ..
            },
        ) => Some(1 << size),
        _ => None,
    }
}

/// The field of a base register.
pub(super) fn base(job: &Job, operand: &Operand) -> Checked<u32> {
    match *operand {
        Register(base) if base.is_wide => Ok(job.or_sp(base)? << 5),
        _ => Err(job
            .site
            .fault("an address starts with an `x` register or `sp`")),
    }
}

/// The base's field, the offset, and how it is written back or else 0.
fn with_offset(job: &mut Job, operands: &[Operand]) -> Checked<(u32, i128, u32)> {
    let [Memory(parts, writes_back), after @ ..] = operands else {
        return job.misuse();
    };
    let (offset, writeback) = match (&parts[1..], writes_back, after) {
        ([], false, []) => (0, 0),
        ([Immediate(offset)], false, []) => (job.number(offset)?, 0),
        ([Immediate(offset)], true, []) => (job.number(offset)?, BEFORE),
        ([], false, [Immediate(offset)]) => (job.number(offset)?, AFTER),
        _ => return job.misuse(),
    };
    Ok((base(job, &parts[0])?, offset, writeback))
}

fn prefetch_kind(job: &mut Job, operand: &Operand) -> Checked<u32> {
    let kinds = ["pld", "pli", "pst"];
    let spelled = |kind: u32| {
        format!(
            "{}l{}{}",
            kinds[kind as usize / 8],
            kind / 2 % 4 + 1,
            ["keep", "strm"][kind as usize % 2]
        )
    };
    match operand {
        Word(name) => (0..24)
            .find(|&kind| kind % 8 < 6 && spelled(kind) == *name)
            .map_or_else(|| job.misuse(), Ok),
        Immediate(number) => job.up_to(&number.value, 31, "the kind of prefetch"),
        _ => job.misuse(),
    }
}

/// The bits of an access with this register, and the exponent of its size.
fn sized(job: &mut Job, bits: u32, register: &Operand) -> Checked<(u32, u32)> {
    let (size, kind) = (bits >> 30, bits >> 22 & 3);
    Ok(match (register, size, kind) {
        (_, 3, _) => (bits | prefetch_kind(job, register)?, 3),
        (&Register(t), 2, 0 | 1) => (
            bits | u32::from(t.is_wide) << 30 | job.plain(t)?,
            2 + u32::from(t.is_wide),
        ),
        (&Scalar { number, size }, 2, 0 | 1) if bits & 0x800 == 0 => (
            bits << 2 >> 2 | VECTOR | (size % 4) << 30 | (size / 4) << 23 | number,
            size,
        ),
        (&Register(t), _, 2) if t.is_wide || size < 2 => {
            (bits | u32::from(!t.is_wide) << 22 | job.plain(t)?, size)
        }
        (&Register(t), _, 0 | 1) if !t.is_wide => (bits | job.plain(t)?, size),
        (Register(t), ..) => {
            let wanted = if t.is_wide { "a `w`" } else { "an `x`" };
            return Err(job
                .site
                .fault(format!("`{}` takes {wanted} register", job.statement.name)));
        }
        _ => return job.misuse(),
    })
}

pub(super) fn single(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [register, address @ ..] = operands else {
        return job.misuse();
    };
    let (bits, size) = sized(job, bits, register)?;
    match address {
        [Immediate(target)] => {
            return Ok(literal(job, bits, size)? | job.words_to(target, 19)? << 5);
        }
        [Literal(place)] if literal_size(&job.statement.name, register).is_some() => {
            let distance = job.site.number(place)? - job.site.address;
            return Ok(literal(job, bits, size)?
                | job.scaled(distance, 4, 19, "the distance to the literal pool")? << 5);
        }
        [Memory(parts, false)] => {
            if let [first, Register(index), rest @ ..] = &parts[..] {
                return Ok(bits
                    | 0x20_0800
                    | base(job, first)?
                    | indexed(job, *index, size, rest)?);
            }
        }
        _ => {}
    }
    let ((base, offset, writeback), step) = (with_offset(job, address)?, 1 << size);
    job.require(writeback == 0 || job.statement.name != "prfm")?;
    if writeback == 0 && offset % step == 0 && (0..0x1000 * step).contains(&offset) {
        return Ok(bits | 1 << 24 | ((offset / step) as u32) << 10 | base);
    }
    let field = job
        .scaled(offset, 1, 9, "the offset")
        .map_err(|fault| match writeback {
            0 => fault.help(format!(
                "a multiple of {step} may go up to {}",
                shown(0xfff * step)
            )),
            _ => fault,
        })?;
    Ok(bits | field << 12 | writeback << 10 | base)
}

/// The bits of a load from a distance, given those of the same load from a base.
fn literal(job: &Job, bits: u32, size: u32) -> Checked<u32> {
    let kind = match job.statement.name.as_str() {
        "ldr" if size >= 2 => size - 2,
        "ldrsw" => 2,
        "prfm" => 3,
        _ => return job.misuse(),
    };
    Ok(0x1800_0000 | kind << 30 | bits & (VECTOR | 31))
}

fn indexed(job: &mut Job, index: General, size: u32, rest: &[Operand]) -> Checked<u32> {
    let (option, count): (u32, Option<&Expression>) = match rest {
        [] => (3, None),
        [Modified(LSL, Some(count))] => (3, Some(count)),
        [Modified(Modifier::Extend(option @ (2 | 6 | 7)), count)] => (*option, count.as_ref()),
        _ => return job.misuse(),
    };
    if index.is_wide != (option % 2 == 1) {
        return Err(job
            .site
            .fault("an index is an `x` register, or a `w` register with `uxtw` or `sxtw`"));
    }
    let is_scaled = match count.map(|count| job.site.number(count)).transpose()? {
        Some(count) if count == size.into() => true,
        None | Some(0) => false,
        Some(_) => {
            return Err(job
                .site
                .fault(format!("this index can be shifted only by 0 or {size}")));
        }
    };
    Ok(job.plain(index)? << 16 | option << 13 | u32::from(is_scaled) << 12)
}

pub(super) fn unscaled(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [register, address @ ..] = operands else {
        return job.misuse();
    };
    let (base, offset, 0) = with_offset(job, address)? else {
        return job.misuse();
    };
    Ok(sized(job, bits, register)?.0 | job.scaled(offset, 1, 9, "the offset")? << 12 | base)
}

pub(super) fn pair(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let [first, second, address @ ..] = operands else {
        return job.misuse();
    };
    let (is_signed, may_write_back) = (bits >> 30 == 1, bits >> 24 & 1 == 1);
    let (registers, size) = match (first, second) {
        (&Register(a), &Register(b)) if a.is_wide || !is_signed => {
            let is_wide = job.width(&[a, b])? != 0 && !is_signed;
            (
                u32::from(is_wide) << 31 | job.plain(b)? << 10 | job.plain(a)?,
                2 + u32::from(is_wide),
            )
        }
        (
            &Scalar {
                number: a,
                size: size @ 2..,
            },
            &Scalar {
                number: b,
                size: other,
            },
        ) if size == other && !is_signed => ((size - 2) << 30 | VECTOR | b << 10 | a, size),
        _ => return job.misuse(),
    };
    let (base, offset, writeback) = with_offset(job, address)?;
    job.require(writeback == 0 || may_write_back)?;
    let bits = if writeback == 0 {
        bits
    } else {
        bits & !(3 << 23) | writeback << 23
    };
    Ok(bits | registers | job.scaled(offset, 1 << size, 7, "the offset")? << 15 | base)
}

/// Exclusive accesses, and those that acquire or release.
pub(super) fn ordered(job: &mut Job, bits: u32, operands: &[Operand]) -> Checked<u32> {
    let (has_status, is_pair) = (bits & (1 << 23 | LOADS) == 0, bits >> 21 & 1 == 1);
    let (status, rest) = match *operands {
        [Register(s), ref rest @ ..] if has_status && !s.is_wide => (job.plain(s)? << 16, rest),
        _ if has_status => return job.misuse(),
        _ => (0, operands),
    };
    let (t, second, address) = match *rest {
        [Register(t), Register(u), ref rest @ ..] if is_pair && t.is_wide == u.is_wide => {
            (t, job.plain(u)? << 10, rest)
        }
        [Register(t), ref rest @ ..] if !is_pair && (bits >> 31 == 1 || !t.is_wide) => (t, 0, rest),
        _ => return job.misuse(),
    };
    let (base, 0, 0) = with_offset(job, address)? else {
        return job.misuse();
    };
    Ok(bits | u32::from(t.is_wide) << 30 | status | second | base | job.plain(t)?)
}
