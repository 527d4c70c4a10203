//! Arithmetic, logic, shifts and bit fields.

use esilwars_esil::build::{Emit, Value, bits, number, ones, register, status};

use super::Lifter;
use crate::immediate::bit_mask;
use crate::profile::FLAGS;

pub(super) fn with_immediate(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    match i.field(23, 3) {
        0 | 1 => {
            let distance = i.signed_field(5, 19) << 2 | i64::from(i.field(29, 2));
            let address = match i.bit(31) {
                true => l.relative(distance << 12) & !0xfff_u64,
                false => l.relative(distance),
            };
            l.write(i.target(), 64, address);
        }
        2 => add(l)?,
        4 => logic(l)?,
        5 => {
            let shift = 16 * i.field(21, 2);
            let placed = u64::from(i.field(5, 16)) << shift;
            l.give(match i.field(29, 2) {
                0 => number(!placed).low(i.bits()),
                2 => number(placed),
                _ => l.read(i.target(), i.bits()) & !(0xffff_u64 << shift) | placed,
            });
        }
        6 => bit_field(l),
        7 => {
            let ([high, low], start) = (l.sources(), i.field(10, 6) as u8);
            l.give(low >> start | high << (i.bits() - start));
        }
        _ => return None,
    }
    Some(())
}

pub(super) fn with_registers(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    match i.field(21, 8) {
        0x50..0x58 => logic(l)?,
        0x58..0x60 => add(l)?,
        0xd0 if i.field(10, 6) == 0 => {
            let [left, right] = l.sources();
            let right = if i.bit(30) {
                right ^ ones(i.bits())
            } else {
                right
            };
            let sum = match i.bit(29) {
                true => add_setting_flags(l, left, right, register("cf")),
                false => left + right + register("cf"),
            };
            l.give(sum);
        }
        0xd2 => {
            let [left, right] = operands(l)?;
            l.either(
                l.holds(i.field(12, 4)),
                |l| match i.bit(30) {
                    true => compare(l, left, right),
                    false => drop(add_setting_flags(l, left, right, number(0))),
                },
                |l| l.set_flag(FLAGS, i.field(0, 4) << 28),
            );
        }
        0xd4 => {
            let [chosen, other] = l.sources();
            let other = match (i.bit(30), i.bit(10)) {
                (false, false) => other,
                (false, true) => other + 1,
                (true, false) => !other,
                (true, true) => -other,
            };
            l.give(l.holds(i.field(12, 4)).select(chosen, other));
        }
        0xd6 if i.bit(29) => return None,
        0xd6 if i.bit(30) => one_source(l)?,
        0xd6 => two_sources(l)?,
        0xd8..0xe0 => multiply(l),
        _ => return None,
    }
    Some(())
}

/// A value of `bits` bits, shifted in the way that an instruction's field numbers: `lsl`, `lsr`, `asr` or `ror`.
fn shifted(value: Value, kind: u32, count: Value, bits: u8) -> Value {
    match kind {
        _ if value.as_number() == Some(0) || count.as_number() == Some(0) => value,
        0 => value << count,
        1 => value >> count,
        2 if bits == 32 => value.signed(32) >> count,
        2 => value.shift_right_signed(count),
        _ => value.rotate_right(count),
    }
}

pub(super) fn extended(value: Value, option: u32, shift: u8) -> Value {
    let bits: u8 = 8 << (option % 4);
    let extended = if option < 4 {
        value.low(bits)
    } else {
        value.signed(bits)
    };
    extended << shift
}

/// The second source, extended as the option field says and then shifted.
pub(crate) fn extended_second(l: &Lifter, is_wide: bool, shift: u8) -> Value {
    let option = l.instruction.field(13, 3);
    let bits = if is_wide && option % 4 == 3 { 64 } else { 32 };
    (l.conventions.extension)(l.read(l.instruction.second(), bits), option, shift)
}

/// The two operands of an addition, a logical instruction or a conditional comparison.
pub(crate) fn operands(l: &Lifter) -> Option<[Value; 2]> {
    let (i, [first, second]) = (l.instruction, l.sources());
    let first_or_sp = l.read_with_sp(i.first(), i.bits());
    Some(match i.field(24, 5) {
        0x11 => [
            first_or_sp,
            (i.field(10, 12) << (12 * i.field(22, 1))).into(),
        ],
        0x12 => [first, number(bit_mask(i.field(10, 13))?).low(i.bits())],
        0x1a if i.bit(11) => [first, i.second().into()],
        0x1a => [first, second],
        0x0b if i.bit(21) => [
            first_or_sp,
            extended_second(l, i.bit(31), i.field(10, 3) as u8),
        ],
        _ => [
            first,
            shifted(
                second,
                i.field(22, 2),
                (i.field(10, 6) as u8).into(),
                i.bits(),
            ),
        ],
    })
}

fn add(l: &mut Lifter) -> Option<()> {
    let (i, [left, right]) = (l.instruction, operands(l)?);
    let (subtracts, sets_flags) = (i.bit(30), i.bit(29));
    if sets_flags && subtracts {
        compare(l, left.clone(), right.clone());
    }
    let result = match (subtracts, sets_flags) {
        (true, _) => left - right,
        (false, false) => left + right,
        (false, true) => add_setting_flags(l, left, right, number(0)),
    };
    match !sets_flags && (i.bit(28) || i.bit(21)) {
        true => l.write_with_sp(i.target(), i.bits(), result),
        false => l.give(result),
    }
    Some(())
}

/// `value` cut to the instruction's width, as a bare register is already.
pub(crate) fn cut(l: &Lifter, value: Value) -> Value {
    if l.sources().contains(&value) {
        value
    } else {
        value.low(l.instruction.bits())
    }
}

/// Sets nf, zf and cf from a subtraction.
pub(crate) fn compare_unsigned(l: &mut Lifter, left: &Value, right: &Value) {
    let bits = l.instruction.bits();
    l.compare(left, cut(l, right.clone()));
    l.set_flag("zf", status::zero());
    l.set_flag("nf", status::bit(bits - 1));
    l.set_flag("cf", status::borrow_from(bits).is_zero());
}

fn compare(l: &mut Lifter, left: Value, right: Value) {
    compare_unsigned(l, &left, &right);
    let overflow = (&left ^ &right) & (&left ^ (&left - &right));
    l.set_flag("vf", overflow.bit(l.instruction.bits() - 1));
}

fn add_setting_flags(l: &mut Lifter, left: Value, right: Value, carry: Value) -> Value {
    let top = l.instruction.bits() - 1;
    let sum = l.hold((&left + &right + carry).low(top + 1));
    l.set_flag("cf", (&left & &right | (&left | &right) & !&sum).bit(top));
    l.set_flag("vf", ((&left ^ &sum) & (&right ^ &sum)).bit(top));
    l.set_flag("zf", sum.is_zero());
    l.set_flag("nf", sum.bit(top));
    sum
}

fn logic(l: &mut Lifter) -> Option<()> {
    let (i, [left, right]) = (l.instruction, operands(l)?);
    let has_immediate = i.bit(28);
    let right = if !has_immediate && i.bit(21) {
        !right
    } else {
        right
    };
    let result = match i.field(29, 2) {
        0 => left & right,
        1 => left | right,
        2 => left ^ right,
        _ => {
            let result = l.hold(left & right);
            l.set_flag(
                FLAGS,
                result.bit(i.bits() - 1) << 31 | result.is_zero() << 30,
            );
            l.give(result);
            return Some(());
        }
    };
    match has_immediate {
        true => l.write_with_sp(i.target(), i.bits(), result),
        false => l.give(result),
    }
    Some(())
}

/// Moves the source's bits from `start` to `end` down to bit 0, or its low bits up if `end` is before `start`.
fn bit_field(l: &mut Lifter) {
    let i = l.instruction;
    let (start, end, [source, _]) = (i.field(16, 6) as u8, i.field(10, 6) as u8, l.sources());
    let (source, width, place) = match end.checked_sub(start) {
        Some(span) => (source >> start, span + 1, 0),
        None => (source, end + 1, i.bits() - start),
    };
    l.give(match i.field(29, 2) {
        0 => source.signed(width) << place,
        1 => inserted(l.read(i.target(), i.bits()), source, place, width),
        _ => source.low(width) << place,
    });
}

/// `whole` with the low `width` bits of `part` at bit `place`.
pub(crate) fn inserted(whole: Value, part: Value, place: u8, width: u8) -> Value {
    whole & !(ones(width) << place) | part.low(width) << place
}

fn one_source(l: &mut Lifter) -> Option<()> {
    let (width, [source, _]) = (l.instruction.bits(), l.sources());
    let result = match l.instruction.field(10, 11) {
        0 => bits::reverse(l, source, 1, width, width),
        size @ 1..=3 => bits::reverse(l, source, 8, 8 << size, width),
        4 => Value::from(width) - bits::significant_bits(l, source, width),
        5 => {
            let changes = (&source ^ &source >> 1).low(width - 1);
            Value::from(width - 1) - bits::significant_bits(l, changes, width)
        }
        _ => return None,
    };
    l.give(result);
    Some(())
}

fn two_sources(l: &mut Lifter) -> Option<()> {
    let (bits, [left, right]) = (l.instruction.bits(), l.sources());
    l.give(match l.instruction.field(10, 6) {
        2 => right.select(&left / &right, 0),
        3 => {
            // ESIL traps where the most negative number is divided by -1.
            let (left, right) = (left.signed(bits), right.signed(bits));
            let quotient = (&right + 1).select(left.signed_quotient(&right), -&left);
            right.select(quotient, 0)
        }
        kind @ 8..12 => shifted(left, kind - 8, right & (bits - 1), bits),
        _ => return None,
    });
    Some(())
}

fn multiply(l: &mut Lifter) {
    let (i, [left, right]) = (l.instruction, l.sources());
    let product = match i.field(21, 3) {
        0 => left * right,
        1 => left.signed(32) * right.signed(32),
        5 => left.low(32) * right.low(32),
        kind => {
            let [high, _] = l.multiply_wide(&left, &right);
            return l.give(if kind == 2 {
                bits::signed_high(&high, &left, &right)
            } else {
                high
            });
        }
    };
    let other = l.read(i.third(), i.bits());
    l.give(if i.bit(15) {
        other - product
    } else {
        other + product
    });
}
