//! The Thumb encodings of arithmetic, logic, moves and shifts.

use esilwars_syntax::Checked;

use super::data::Arithmetic::{self, *};
use super::data::{Data, Source, half};
use super::immediate;
use super::job::{Code, Job, are_low, bit};
use super::operand::{LR, PC, SP, Shift};

pub(super) fn encode(job: &mut Job, mut data: Data) -> Checked<Code> {
    if let (Add | Sub, Source::Constant(value @ 0x8000_0000.., at)) = (data.operation, data.source)
        && job.statement.is_divided
    {
        data.operation = if data.operation == Add { Sub } else { Add };
        data.source = Source::Constant(value.wrapping_neg(), at);
    }
    let returns = match (data.operation, data.first, data.source) {
        (Sub, LR, Source::Constant(offset @ 0..256, _)) => Some(offset),
        (Mov, _, Source::Plain(LR)) => Some(0),
        _ => None,
    };
    if let Some(offset) = returns.filter(|_| data.target == PC && job.sets_flags) {
        return Ok(Code::Wide(0xf3de_8f00 | offset));
    }
    match narrow(job, data).filter(|_| job.may_narrow()) {
        Some(half) => Ok(Code::Narrow(half)),
        None => wide(job, data),
    }
}

fn narrow(job: &Job, data: Data) -> Option<u32> {
    let Data {
        operation,
        target: d,
        first: n,
        source,
    } = data;
    let is_usual = |registers: &[u32]| job.may_narrow_with_flags(registers);
    let keeps_flags = !job.sets_flags;
    let high = |code: u32, d: u32, m: u32| code | (d & 8) << 4 | m << 3 | d & 7;
    let subtracts = operation == Sub;
    Some(match (operation, source) {
        (Add | Sub, Source::Constant(value, _)) => match (d, n, value) {
            (SP, SP, 0..=508) if keeps_flags && value % 4 == 0 => {
                0xb000 | bit(subtracts, 7) | value >> 2
            }
            (0..8, SP | PC, 0..=1020) if keeps_flags && !subtracts && value % 4 == 0 => {
                0xa000 | bit(n == SP, 11) | d << 8 | value >> 2
            }
            (_, _, 0..256)
                if is_usual(&[d]) && d == n && !job.statement.name.starts_with("mov") =>
            {
                0x3000 | bit(subtracts, 11) | d << 8 | value
            }
            (_, _, 0..8) if is_usual(&[d, n]) => {
                0x1c00 | bit(subtracts, 9) | value << 6 | n << 3 | d
            }
            _ => return None,
        },
        (Add | Sub, Source::Plain(m)) if is_usual(&[d, n, m]) => {
            0x1800 | bit(subtracts, 9) | m << 6 | n << 3 | d
        }
        (Add, Source::Plain(m)) if keeps_flags && (d == n || d == m) => {
            high(0x4400, d, if d == n { m } else { n })
        }
        (Rsb, Source::Constant(0, _)) if is_usual(&[d, n]) => 0x4240 | n << 3 | d,
        (Mov, Source::Constant(value @ 0..256, _)) if is_usual(&[d]) => 0x2000 | d << 8 | value,
        (Mov, Source::Plain(m)) if keeps_flags => high(0x4600, d, m),
        (Mov, Source::Plain(m)) if is_usual(&[d, m]) => m << 3 | d,
        // With no shift this is `movs`, which an `it` block may not hold.
        (Mov, Source::Shifted(m, kind @ 0..3, amount))
            if is_usual(&[d, m]) && (kind + amount > 0 || job.sets_flags) =>
        {
            kind << 11 | amount << 6 | m << 3 | d
        }
        (Mov, Source::ShiftedByRegister(m, shift, s)) if is_usual(&[d, s]) && d == m => {
            [0x4080, 0x40c0, 0x4100, 0x41c0][shift as usize] | s << 3 | d
        }
        (Mvn, Source::Plain(m)) if is_usual(&[d, m]) => 0x43c0 | m << 3 | d,
        (Cmp, Source::Constant(value @ 0..256, _)) if n < 8 => 0x2800 | n << 8 | value,
        (Cmp, Source::Plain(m)) if are_low(&[n, m]) => 0x4280 | m << 3 | n,
        (Cmp, Source::Plain(m)) if n != PC && m != PC => high(0x4500, n, m),
        (Cmn, Source::Plain(m)) if are_low(&[n, m]) => 0x42c0 | m << 3 | n,
        (Tst, Source::Plain(m)) if are_low(&[n, m]) => 0x4200 | m << 3 | n,
        (_, Source::Plain(m)) if is_usual(&[d, n, m]) => {
            let (code, commutes) = match operation {
                And => (0x4000, true),
                Eor => (0x4040, true),
                Adc => (0x4140, true),
                Sbc => (0x4180, false),
                Orr => (0x4300, true),
                Bic => (0x4380, false),
                _ => return None,
            };
            let other = if d == n {
                m
            } else {
                (commutes && d == m).then_some(n)?
            };
            code | other << 3 | d
        }
        _ => return None,
    })
}

/// The registers that may be added to or subtracted from.
pub(super) fn check_sum(job: &Job, d: u32, n: u32) -> Checked<()> {
    job.not_pc(&[d])?;
    job.require(
        d != SP || n == SP,
        "in Thumb code, only a sum with `sp` can go to `sp`",
    )
}

/// `addw` or `subw`.
pub(super) fn add_plain(subtracts: bool, d: u32, n: u32, value: u32) -> Code {
    let code = if subtracts { 0xf2a0_0000 } else { 0xf200_0000 };
    Code::Wide(code | n << 16 | d << 8 | immediate::spread(value))
}

/// The fields that the forms with an immediate and with a register share.
fn fields(job: &Job, operation: Arithmetic, data: Data) -> u32 {
    let code = match operation {
        And | Tst => 0,
        Bic => 1,
        Orr | Mov => 2,
        Orn | Mvn => 3,
        Eor | Teq => 4,
        Add | Cmn => 8,
        Adc => 10,
        Sbc => 11,
        Sub | Cmp => 13,
        Rsb | Rsc => 14,
    };
    let n = if operation.moves() { PC } else { data.first };
    let d = if operation.compares() {
        PC
    } else {
        data.target
    };
    code << 21 | bit(job.sets_flags || operation.compares(), 20) | n << 16 | d << 8
}

fn wide(job: &mut Job, data: Data) -> Checked<Code> {
    let Data {
        operation,
        target: d,
        first: n,
        source,
    } = data;
    match (operation, source) {
        (Add | Sub, _) => check_sum(job, d, n)?,
        (Cmp | Cmn, _) => job.not_pc(&[n])?,
        (Mov, Source::Plain(m)) if !job.sets_flags && (d, m) != (SP, SP) => {
            job.not_pc(&[d, m])?;
            return Ok(Code::Wide(0xea4f_0000 | d << 8 | m));
        }
        _ => job.general(&[d, n])?,
    }
    let (m, kind, amount) = match source {
        Source::Constant(value, at) => return constant(job, data, value, at),
        Source::Plain(m) => (m, 0, 0),
        Source::Shifted(m, kind, amount) => (m, kind, amount),
        Source::ShiftedByRegister(m, shift, s) if operation == Mov => {
            job.general(&[m, s])?;
            return Ok(Code::Wide(
                0xfa00_f000 | (shift as u32) << 21 | bit(job.sets_flags, 20) | m << 16 | d << 8 | s,
            ));
        }
        _ => {
            return Err(job
                .site
                .fault("in Thumb code, only a move can shift by a register")
                .help("shift first, as in `lsl r2, r2, r3`"));
        }
    };
    job.general(&[m])?;
    job.not_pc(&[n])?;
    job.require(
        d != SP || (kind == Shift::Lsl as u32 && amount <= 3),
        "a sum that goes to `sp` can only shift left, by up to 3",
    )?;
    Ok(Code::Wide(
        0xea00_0000
            | fields(job, operation, data)
            | (amount >> 2) << 12
            | (amount & 3) << 6
            | kind << 4
            | m,
    ))
}

fn constant(job: &mut Job, data: Data, value: u32, at: usize) -> Checked<Code> {
    let Data {
        operation,
        target: d,
        first: n,
        ..
    } = data;
    let choices = || {
        [Some((operation, value)), operation.opposite(value)]
            .into_iter()
            .flatten()
    };
    let modified = choices().find_map(|(operation, value)| {
        Some(fields(job, operation, data) | immediate::thumb(value)?)
    });
    let plain = choices().find(|&(operation, value)| {
        matches!(operation, Add | Sub) && value < 4096 && !job.sets_flags
    });
    match (modified, plain) {
        (Some(word), _) if n != PC => Ok(Code::Wide(0xf000_0000 | word)),
        (_, Some((operation, value))) => Ok(add_plain(operation == Sub, d, n, value)),
        _ if n == PC => Err(job
            .site
            .fault("in Thumb code, a sum with `pc` takes at most 4095 and cannot set the flags")),
        _ if operation == Mov && !job.sets_flags && value <= 0xffff => {
            Ok(half(job, false, d, value))
        }
        _ => Err(immediate::refusal(
            at,
            value,
            true,
            (operation == Mov).then_some(d),
        )),
    }
}
