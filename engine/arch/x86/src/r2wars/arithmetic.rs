//! How the reference runs the arithmetic and bit instructions that it gets wrong.

use esilwars_esil::build::{Emit, Operator, Value, number, register, status};
use iced_x86::{Mnemonic, OpKind, Register};

use super::effects::only_read;
use super::is;
use crate::lift::{Lifter, Operand};

pub(super) fn compares_wide(lifter: &Lifter<'_>) -> bool {
    let instruction = lifter.instruction;
    let is_extended = matches!(
        instruction.op1_kind(),
        OpKind::Immediate8to16 | OpKind::Immediate8to32
    );
    is(lifter, &[Mnemonic::Cmp])
        && instruction.op0_kind() == OpKind::Memory
        && is_extended
        && (instruction.immediate(1) as i64) < 0
}

/// The immediate is extended to 64 bits and the memory is not, so they never are equal.
pub(super) fn wide_compare(lifter: &mut Lifter<'_>) {
    lifter.lift();
    lifter.set_flag("zf", 0);
}

pub(super) fn reads_twice(lifter: &Lifter<'_>) -> bool {
    let instruction = lifter.instruction;
    let uses_target = [instruction.memory_base(), instruction.memory_index()]
        .map(Register::full_register)
        .contains(&instruction.op0_register().full_register());
    is(lifter, &[Mnemonic::Sub]) && instruction.op1_kind() == OpKind::Memory && uses_target
}

/// The source is read again for of, through the changed register.
pub(super) fn second_read(lifter: &mut Lifter<'_>) {
    lifter.lift();
    lifter.discard(lifter.operand(1));
}

/// The flags are those of one addition or subtraction of source plus carry. `sbb` keeps af, and
/// cannot write memory.
pub(super) fn with_carry(lifter: &mut Lifter<'_>) {
    let (target, source) = lifter.operands();
    let (bits, amount) = (target.bits(), source.value() + register("cf"));
    if is(lifter, &[Mnemonic::Adc]) {
        lifter.change(&target, Operator::Add, amount);
        lifter.addition_flags(bits);
    } else if target.is_memory() {
        only_read(lifter, &target);
    } else {
        lifter.change(&target, Operator::Subtract, amount);
        lifter.set_flag("of", status::overflow_at(bits - 1));
        lifter.set_flag("cf", status::borrow_from(bits));
        lifter.result_flags(bits);
    }
}

pub(super) fn negate(lifter: &mut Lifter<'_>) {
    let target = lifter.operand(0);
    lifter.write(&target, -target.value());
    lifter.set_flag("zf", status::zero());
    lifter.set_flag("cf", status::zero().is_zero());
    lifter.set_flag("of", 0);
    lifter.set_flag("sf", status::bit(target.bits() - 1));
    lifter.set_flag("pf", status::overflow_at(target.bits() - 1));
}

/// No flag changes, the carry stays out, and memory is only read.
pub(super) fn rotate(lifter: &mut Lifter<'_>) {
    let (target, count) = lifter.operands();
    if target.is_memory() {
        only_read(lifter, &target);
    } else if is(lifter, &[Mnemonic::Rol, Mnemonic::Rcl]) {
        lifter.change(&target, Operator::RotateLeft, count);
    } else {
        lifter.change(&target, Operator::RotateRight, count);
    }
}

/// The count is the whole second operand. Beyond 64 the shift is abandoned.
pub(super) fn shift(lifter: &mut Lifter<'_>) {
    use Mnemonic::*;
    let (target, count) = (lifter.operand(0), lifter.operand(1).value());
    if target.is_memory() && is(lifter, &[Shl, Sal]) {
        lifter.discard(&target);
    }
    let is_at_most_64 = |value: &Value| number(64).below(value).is_zero();
    let before_last = &count - 1;
    if is(lifter, &[Shl, Sal, Shld, Shlx]) {
        return lifter.when(is_at_most_64(&count), |l| {
            if l.instruction.op_count() == 2 {
                l.set_flag("cf", target.value() << before_last >> (target.bits() - 1));
            }
            l.change(&target, Operator::ShiftLeft, count);
            l.result_flags(target.bits());
        });
    }
    lifter.set_flag("cf", 0);
    lifter.when(is_at_most_64(&before_last), |l| {
        l.set_flag(
            "cf",
            (target.value() & number(1) << before_last).is_not_zero(),
        );
        if is(l, &[Sar]) {
            shift_signed(l, &target, &count);
        } else {
            l.change(&target, Operator::ShiftRight, count);
        }
        l.result_flags(target.bits());
    });
}

/// Only a value of 32 bits or more has a sign, and memory has the mode's width.
fn shift_signed(lifter: &mut Lifter<'_>, target: &Operand, count: &Value) {
    let bits = target.bits();
    let width = if target.is_memory() {
        lifter.mode.bits()
    } else {
        bits
    };
    let operator = if bits == width && bits >= 32 {
        Operator::ShiftRightSigned
    } else {
        Operator::ShiftRight
    };
    lifter.change(target, operator, count.less(width).select(count, 30));
}

/// With one operand it is unsigned; with more, it never overflows.
pub(super) fn wide_multiply(lifter: &mut Lifter<'_>) {
    if lifter.instruction.op_count() == 1 {
        return lifter.multiply_accumulator(false);
    }
    lifter.lift();
    lifter.clear_flags(&["cf", "of"]);
}

pub(super) fn byte_multiply(lifter: &mut Lifter<'_>) {
    let product = lifter.hold(register("ax") * lifter.operand(0));
    lifter.set("ax", &product);
    lifter.set_flag("cf", (product >> 8).is_not_zero());
    lifter.set_flag("of", register("cf"));
}

/// Dividing by zero changes nothing, and a quotient that does not fit is cut.
pub(super) fn divide(lifter: &mut Lifter<'_>) {
    let (divisor, is_signed) = (lifter.operand(0), is(lifter, &[Mnemonic::Idiv]));
    let bits = divisor.bits();
    let (high, low) = lifter.accumulator_pair(bits);
    let dividend = match bits {
        8 => register("ax") + (register("ah") << 8),
        64 => register("rax"),
        _ => high.value() << bits | &low,
    };
    let divisor = if is_signed {
        divisor.signed()
    } else {
        divisor.value()
    };
    let mut can_divide = divisor.is_not_zero();
    if is_signed {
        can_divide = can_divide & ((&divisor + 1) | (&dividend ^ i64::MIN)).is_not_zero();
    }
    lifter.when(can_divide, |l| {
        let [remainder, quotient] = l.hold_division(&dividend, &divisor, is_signed);
        l.write(&low, quotient);
        l.write(&high, remainder);
    });
}

/// The offset is unsigned, and moves the address by a byte for each whole operand. `btr` masks
/// the operand with that number of bytes.
pub(super) fn test_bit(lifter: &mut Lifter<'_>) {
    let (word, offset) = (lifter.operand(0), lifter.operand(1).value());
    let (bits, distance) = (word.bits(), &offset >> word.bits().ilog2());
    let tested = Operand::Memory {
        address: lifter.address() + &distance,
        bits,
    };
    if is(lifter, &[Mnemonic::Btr]) {
        lifter.set_flag("cf", tested.value() >> (offset & (bits - 1)));
        lifter.change(&word, Operator::And, distance);
    } else {
        lifter.test_bit(&tested);
    }
}

/// zf is right. The target becomes 0 for a source of 0, else 2 if its own bit 1 is set.
pub(super) fn scan(lifter: &mut Lifter<'_>) {
    let (target, source) = lifter.operands();
    lifter.set_flag("zf", source.value().is_zero());
    lifter.either(
        register("zf"),
        |l| l.write(&target, 0),
        |l| l.when(target.value() & 2, |l| l.write(&target, 2)),
    );
}

/// Always in base 10, with zf, sf and pf cleared. `aaa` takes al as signed.
pub(super) fn decimal(lifter: &mut Lifter<'_>) {
    match lifter.instruction.mnemonic() {
        Mnemonic::Aaa => {
            let carry = register("cf");
            lifter.set_flag("cf", number(9).less(register("al").signed(8)));
            lifter.set_flag("af", &carry);
            lifter.update("ah", Operator::Add, &carry);
            return lifter.update("al", Operator::Subtract, carry * 10);
        }
        Mnemonic::Aad => lifter.set("ax", register("al") + register("ah") * 10),
        _ => lifter.split_digits(10),
    }
    lifter.clear_flags(&["zf", "sf", "pf"]);
}
