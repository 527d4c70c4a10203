//! Arithmetic, loads and stores as the reference has them.

use esilwars_esil::build::{Emit, Value, memory, ones};

use crate::lift::memory::{access_size, address};
use crate::lift::{Lifter, OVERFLOW};

/// A whole unit at any address, without a sign.
pub(super) fn access(l: &mut Lifter) {
    let i = l.instruction;
    let place = memory(address(l), access_size(i.name()));
    match i.name().starts_with('l') {
        true => l.give(place.value()),
        false => l.set(place, l.read(i.rt())),
    }
}

pub(super) fn coprocessor(l: &mut Lifter) {
    match l.instruction.shown_name() {
        name if name.starts_with('l') => l.discard(memory(address(l), access_size(name))),
        _ => l.interrupt(address(l)),
    }
}

/// It traps if the operands have one sign, and the sum is negative.
pub(super) fn add_checked(l: &mut Lifter) {
    let ([a, b], top) = (l.sources(), l.width() - 1);
    l.raise_if((!(&a ^ &b) & (&a + &b)).bit(top), OVERFLOW);
    l.give(a + b);
}

pub(super) fn subtract(l: &mut Lifter) {
    let [a, b] = l.sources();
    l.give(a - b);
}

pub(super) fn shift_by_register(l: &mut Lifter) {
    let [count, value] = l.sources();
    match l.instruction.name() {
        "sllv" => l.when(count.below(65), |l| l.give(value << count)),
        _ => l.give(value >> count),
    }
}

pub(super) fn compare_words(l: &mut Lifter) {
    let [a, b] = l.sources();
    l.give(a.low(32).less(b.low(32)));
}

pub(super) fn multiply(l: &mut Lifter) {
    let [a, b] = l.sources();
    let word = |value: Value| value.signed(32);
    match l.instruction.name() {
        "mul" => l.give(word(a * b)),
        "mthi" => l.set("hi", word(a)),
        "mtlo" => l.set("lo", word(a)),
        _ => {
            let product = l.hold(a * b);
            l.set("hi", word(&product >> 32));
            l.set("lo", word(product));
        }
    }
}

/// Any bit from 31 up counts as the sign, which fills the top of the low or the high word.
pub(super) fn shift_signed(l: &mut Lifter) {
    let ([_, value], count, width) = (l.sources(), l.instruction.shift(), l.width());
    let fill = (&value >> 31).select(ones(count) << (width - count), 0);
    l.give((value >> count).low(width) | fill);
}

pub(super) fn nor(l: &mut Lifter) {
    let [a, b] = l.sources();
    l.give((a | b) ^ ones(32));
}

/// Works on whole registers, and leaves the result as it comes.
pub(super) fn unextended(l: &mut Lifter) {
    let [_, value] = l.sources();
    match l.instruction.name() {
        "srl" => l.give(value >> l.instruction.shift()),
        _ => l.lift_plain(),
    }
}
