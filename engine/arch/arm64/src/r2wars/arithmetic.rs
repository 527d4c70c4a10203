//! Comparisons and arithmetic as the reference has them.

use esilwars_esil::build::{Emit, Value, register, status};

use crate::decode::Instruction;
use crate::lift::{Lifter, data};
use crate::profile::FLAGS;

/// Shifts first, and extends only with a sign.
pub(super) fn extended_late(value: Value, option: u32, shift: u8) -> Value {
    match option {
        0..4 => value << shift,
        _ => (value << shift).signed(8u8 << (option % 4)),
    }
}

pub(super) fn extends_otherwise(i: &Instruction) -> bool {
    let is_shifted = match () {
        () if i.matches(0x1f20_0000, 0x0b20_0000) => i.field(10, 3) != 0,
        () if i.matches(0x3b20_0c00, 0x3820_0800) => i.bit(12),
        () => return false,
    };
    matches!((i.field(13, 3), is_shifted), (0 | 1, _) | (4..7, true))
}

/// Every comparison subtracts, and takes vf as if it had added.
pub(super) fn compare(l: &mut Lifter) -> Option<()> {
    let [left, right] = data::operands(l)?;
    data::compare_unsigned(l, &left, &right);
    l.set_flag("vf", status::overflow_at(l.instruction.bits() - 1));
    Some(())
}

pub(super) fn compare_if(l: &mut Lifter) -> Option<()> {
    conditionally(l, compare);
    Some(())
}

/// Compares if the condition holds, and then sets the given flags if it no longer does.
pub(super) fn conditionally(l: &mut Lifter, compare: fn(&mut Lifter) -> Option<()>) {
    let (condition, flags) = (
        l.holds(l.instruction.field(12, 4)),
        l.instruction.field(0, 4),
    );
    l.when(&condition, |l| {
        compare(l);
        l.when(condition.is_zero(), |l| l.set_flag(FLAGS, flags << 28));
    });
}

pub(super) fn negate(l: &mut Lifter) -> Option<()> {
    let [_, source] = data::operands(l)?;
    l.give(-source);
    Some(())
}

pub(super) fn with_carry(l: &mut Lifter) -> Option<()> {
    let [left, right] = l.sources();
    l.give(if l.instruction.bit(30) {
        left - right - register("cf")
    } else {
        left + right
    });
    Some(())
}

pub(super) fn clear_bits(l: &mut Lifter) -> Option<()> {
    let [left, right] = Some(l.sources()).filter(|_| !l.instruction.bit(26))?;
    l.give(left & !right);
    Some(())
}

pub(super) fn multiply_high(l: &mut Lifter) -> Option<()> {
    let [left, right] = l.sources();
    let [high, _] = l.multiply_wide(left, right);
    l.give(high);
    Some(())
}

pub(super) fn divide(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    let [left, right] = l.sources().map(|source| {
        if i.bit(10) {
            source.signed(i.bits())
        } else {
            source
        }
    });
    l.either(&right, |l| l.give(left / &right), Lifter::end_early);
    Some(())
}

pub(super) fn extract(l: &mut Lifter) -> Option<()> {
    let ([high, low], count) = (l.sources(), l.instruction.field(10, 6));
    l.give(low >> count | high << count);
    Some(())
}

pub(super) fn insert(l: &mut Lifter) -> Option<()> {
    let (i, [source, _]) = (l.instruction, l.sources());
    let (start, end) = (i.field(16, 6) as u8, i.field(10, 6) as u8);
    let width = end.checked_sub(start)? + 1;
    l.give(data::inserted(
        l.read(i.target(), i.bits()),
        source,
        start,
        width,
    ));
    Some(())
}
