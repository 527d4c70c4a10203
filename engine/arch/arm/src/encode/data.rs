//! Arithmetic, logic, moves and shifts: their operands, and their ARM encodings.

use esilwars_syntax::{Checked, Expression, Fault, shown};

use super::job::{Code, Job, bit};
use super::operand::Operand::{self, Half, Immediate, Register, Rrx, ShiftBy, ShiftByRegister};
use super::operand::{PC, Shift};
use super::{immediate, thumb_data};

/// In the order of their ARM op-codes. Only Thumb has the last.
#[derive(Clone, Copy, PartialEq)]
#[rustfmt::skip]
pub(super) enum Arithmetic {
    And, Eor, Sub, Rsb, Add, Adc, Sbc, Rsc, Tst, Teq, Cmp, Cmn, Orr, Mov, Bic, Mvn, Orn,
}

use Arithmetic::*;

impl Arithmetic {
    pub fn compares(self) -> bool {
        matches!(self, Tst | Teq | Cmp | Cmn)
    }

    pub fn moves(self) -> bool {
        matches!(self, Mov | Mvn)
    }

    /// The operation and immediate that give the same result, if there are any.
    pub fn opposite(self, value: u32) -> Option<(Self, u32)> {
        let (negative, complement) = (value.wrapping_neg(), !value);
        let pairs = [
            (Add, Sub, negative),
            (Cmp, Cmn, negative),
            (And, Bic, complement),
            (Mov, Mvn, complement),
            (Adc, Sbc, complement),
            (Orr, Orn, complement),
        ];
        let pair = pairs
            .into_iter()
            .find(|&(one, other, _)| self == one || self == other);
        pair.map(|(one, other, value)| (if self == one { other } else { one }, value))
    }
}

/// The last operand.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// A value, and where it is written.
    Constant(u32, usize),
    /// ARM's field, with the rotation spelt out.
    Rotated(u32),
    Plain(u32),
    /// A register, and the `type` and `imm5` fields.
    Shifted(u32, u32, u32),
    ShiftedByRegister(u32, Shift, u32),
}

/// `target = first OPERATION source`. A move has no `first` and a comparison no `target`: those are 0.
#[derive(Clone, Copy)]
pub(super) struct Data {
    pub operation: Arithmetic,
    pub target: u32,
    pub first: u32,
    pub source: Source,
}

fn source(job: &mut Job, operands: &[Operand]) -> Checked<Option<Source>> {
    Ok(Some(match *operands {
        [Immediate(ref number)] => Source::Constant(job.word(&number.value)?, number.value.at),
        [Immediate(ref byte), Immediate(ref rotation)] if !job.is_thumb => {
            let (byte, count) = (
                job.field(&byte.value, 255, "a rotated byte")?,
                job.field(&rotation.value, 30, "the rotation")?,
            );
            job.require(count % 2 == 0, "the rotation must be even")?;
            Source::Rotated(count << 7 | byte)
        }
        [Register(m)] => Source::Plain(m),
        [Register(m), ShiftBy(shift, ref amount)] => {
            let (kind, amount) = job.shift_fields(shift, amount)?;
            Source::Shifted(m, kind, amount)
        }
        [Register(m), Rrx] => Source::Shifted(m, Shift::Ror as u32, 0),
        [Register(m), ShiftByRegister(shift, s)] => Source::ShiftedByRegister(m, shift, s),
        _ => return Ok(None),
    }))
}

pub(super) fn arithmetic(
    job: &mut Job,
    operation: Arithmetic,
    operands: &[Operand],
) -> Checked<Code> {
    let is_binary = !(operation.compares() || operation.moves());
    let (target, first, rest) = match *operands {
        [Register(n), ref rest @ ..] if operation.compares() => (0, n, rest),
        [Register(d), ref rest @ ..] if operation.moves() => (d, 0, rest),
        [Register(d), Register(n), Register(_) | Immediate(_), ..] => (d, n, &operands[2..]),
        [Register(d), ref rest @ ..] => (d, d, rest),
        _ => (0, 0, &[][..]),
    };
    let usual = if is_binary {
        "r0, r1, #1`, or with `r2` or `r2, lsl #3` for the `#1"
    } else {
        "r0, #1`, or with `r1` or `r1, lsl #3` for the `#1"
    };
    let source = source(job, rest)?.ok_or_else(|| {
        match operands
            .iter()
            .any(|each| matches!(each, Operand::Memory { .. }))
        {
            true => job
                .wrong_operands(usual)
                .help("only loads and stores, such as `ldr` and `str`, reach memory"),
            false => job.wrong_operands(usual),
        }
    })?;
    encode(
        job,
        Data {
            operation,
            target,
            first,
            source,
        },
    )
}

pub(super) fn encode(job: &mut Job, data: Data) -> Checked<Code> {
    if matches!(data.operation, Orn | Rsc) {
        job.only_in(data.operation == Orn)?;
    }
    if job.is_thumb {
        return thumb_data::encode(job, data);
    }
    let Data {
        mut operation,
        target,
        first,
        source,
    } = data;
    let operand = match source {
        Source::Constant(value, at) => {
            let choices = [
                Some((operation, value)),
                operation.opposite(value).filter(|&(other, _)| other != Orn),
            ];
            let fitting = choices
                .into_iter()
                .flatten()
                .find_map(|(operation, value)| Some((operation, immediate::arm(value)?)));
            match fitting {
                Some((chosen, field)) => {
                    operation = chosen;
                    1 << 25 | field
                }
                None if operation == Mov && !job.sets_flags && value <= 0xffff && target != PC => {
                    return Ok(half(job, false, target, value));
                }
                None => {
                    return Err(immediate::refusal(
                        at,
                        value,
                        false,
                        (operation == Mov).then_some(target),
                    ));
                }
            }
        }
        Source::Rotated(field) => 1 << 25 | field,
        Source::Plain(m) => m,
        Source::Shifted(m, kind, amount) => amount << 7 | kind << 5 | m,
        Source::ShiftedByRegister(m, shift, s) => {
            if [target, first, m, s].contains(&PC) {
                job.warn("with a shift by a register, what `pc` gives is unpredictable");
            }
            s << 8 | (shift as u32) << 5 | 1 << 4 | m
        }
    };
    let flags = bit(job.sets_flags || operation.compares(), 20);
    Ok(Code::Arm(
        (operation as u32) << 21 | flags | first << 16 | target << 12 | operand,
    ))
}

fn move_from(job: &mut Job, target: u32, source: Source) -> Checked<Code> {
    encode(
        job,
        Data {
            operation: Mov,
            target,
            first: 0,
            source,
        },
    )
}

pub(super) fn shift(job: &mut Job, shift: Shift, operands: &[Operand]) -> Checked<Code> {
    let (d, m, amount) = match *operands {
        [Register(d), Register(m), ref amount] => (d, m, Some(amount)),
        [Register(d), ref amount] => (d, d, Some(amount)),
        _ => (0, 0, None),
    };
    let source = match amount {
        Some(&Register(s)) => Source::ShiftedByRegister(m, shift, s),
        Some(Immediate(amount)) => {
            let (kind, amount) = job.shift_fields(shift, &amount.value)?;
            Source::Shifted(m, kind, amount)
        }
        _ => return Err(job.wrong_operands("r0, r1, #2`, or with `r2` for the `#2")),
    };
    move_from(job, d, source)
}

pub(super) fn rotate_with_carry(job: &mut Job, operands: &[Operand]) -> Checked<Code> {
    let [Register(d), Register(m)] = *operands else {
        return Err(job.wrong_operands("r0, r1"));
    };
    move_from(job, d, Source::Shifted(m, Shift::Ror as u32, 0))
}

pub(super) fn negate(job: &mut Job, operands: &[Operand]) -> Checked<Code> {
    let [Register(target), Register(first)] = *operands else {
        return Err(job.wrong_operands("r0, r1"));
    };
    encode(
        job,
        Data {
            operation: Rsb,
            target,
            first,
            source: Source::Constant(0, job.statement.at),
        },
    )
}

/// `movw` or `movt`.
pub(super) fn half(job: &Job, is_top: bool, d: u32, value: u32) -> Code {
    match job.is_thumb {
        true => Code::Wide(
            0xf240_0000 | bit(is_top, 23) | (value >> 12) << 16 | d << 8 | immediate::spread(value),
        ),
        false => {
            Code::Arm(0x0300_0000 | bit(is_top, 22) | (value >> 12) << 16 | d << 12 | value & 0xfff)
        }
    }
}

pub(super) fn move_half(job: &mut Job, is_top: bool, operands: &[Operand]) -> Checked<Code> {
    let (d, value) = match *operands {
        [Register(d), Immediate(ref number)] => {
            job.word(&number.value)?;
            (d, job.field(&number.value, 0xffff, "a half of a register")?)
        }
        [Register(d), Half(ref value, position)] if is_top == (position > 0) => {
            (d, job.word(value)? >> position & 0xffff)
        }
        [_, Half(..)] => {
            return Err(job
                .site
                .fault("`:lower16:` goes with `movw`, and `:upper16:` with `movt`"));
        }
        _ => return Err(job.wrong_operands("r0, #0x1234")),
    };
    job.general(&[d])?;
    Ok(half(job, is_top, d, value))
}

pub(super) fn plain_immediate(
    job: &mut Job,
    operation: Arithmetic,
    operands: &[Operand],
) -> Checked<Code> {
    job.only_in(true)?;
    let (d, n, number) = match *operands {
        [Register(d), Register(n), Immediate(ref number)] => (d, n, number),
        [Register(d), Immediate(ref number)] => (d, d, number),
        _ => return Err(job.wrong_operands("r0, r1, #0x123")),
    };
    thumb_data::check_sum(job, d, n)?;
    let value = job
        .site
        .within(&number.value, -4095, 4095, "the immediate")?;
    Ok(thumb_data::add_plain(
        (operation == Sub) != (value < 0),
        d,
        n,
        value.unsigned_abs() as u32,
    ))
}

/// `adr`, and `adrl`, which takes two instructions to reach further.
pub(super) fn address(job: &mut Job, is_long: bool, operands: &[Operand]) -> Checked<Code> {
    let [Register(d), Immediate(ref label)] = *operands else {
        return Err(job.wrong_operands("r0, label"));
    };
    if is_long {
        job.only_in(false)?;
    }
    let (place, is_function) = job.place(&label.value)?;
    let distance = place + i128::from(is_function) - job.base_pc();
    let size = distance.unsigned_abs() as u32;
    if job.is_thumb {
        job.general(&[d])?;
        return match distance {
            0..=1020 if job.may_narrow() && d < 8 && distance % 4 == 0 => {
                Ok(Code::Narrow(0xa000 | d << 8 | size >> 2))
            }
            -4095..=4095 => Ok(thumb_data::add_plain(distance < 0, d, PC, size)),
            _ => Err(out_of_reach(&label.value, distance)
                .help("in Thumb code it reaches 4095 bytes either way")),
        };
    }
    let add = |n: u32, field: Option<u32>| {
        let operation = if distance < 0 { Sub } else { Add };
        Some(Code::Arm(
            1 << 25 | (operation as u32) << 21 | n << 16 | d << 12 | field?,
        ))
    };
    let two = || {
        let low = size & 0xff << (size.trailing_zeros() & !1);
        let [first, second] = match size {
            ..0x1_0000 => [Some(size & 0xff), Some(12 << 8 | size >> 8)],
            _ => [low, size - low].map(immediate::arm),
        };
        Some(Code::Several(vec![add(PC, first)?, add(d, second)?]))
    };
    let code = match add(PC, immediate::arm(size)) {
        Some(one) if is_long => Some(Code::Several(vec![one, Code::Word(0xe1a0_0000)])),
        None if is_long => two(),
        one => one,
    };
    code.ok_or_else(|| {
        out_of_reach(&label.value, distance)
            .help("the distance must be an ARM immediate; `adrl` reaches further")
    })
}

fn out_of_reach(label: &Expression, distance: i128) -> Fault {
    Fault::new(
        label.at,
        format!(
            "the place is {} bytes from `pc`, which this instruction cannot express",
            shown(distance)
        ),
    )
}
