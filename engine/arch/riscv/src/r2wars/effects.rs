//! What instructions do in the reference, where the hardware does otherwise.

use esilwars_esil::build::{Emit, Value, memory, register};

use crate::lift::{Lifter, access_size, less};
use crate::profile::PC;

fn address(l: &Lifter) -> Value {
    l.rs1().offset(l.instruction.operands.number)
}

pub(super) fn access(l: &mut Lifter) {
    let meaning = l.instruction.meaning();
    let place = memory(address(l), access_size(meaning));
    match meaning.starts_with('s') {
        true => l.set(place, l.rs2()),
        false => l.load(place, meaning != "lbu"),
    }
}

pub(super) fn float_access(l: &mut Lifter) {
    let meaning = l.instruction.meaning();
    let place = memory(address(l), access_size(meaning).min(8));
    match meaning {
        "fsw" | "fsd" => l.set(place, 0),
        _ => l.discard(place),
    }
}

pub(super) fn add_upper(l: &mut Lifter) {
    l.instruction.operands.number &= 0xffff_ffff;
    l.set_rd(l.relative());
}

pub(super) fn short_jalr(l: &mut Lifter) {
    l.instruction.operands.rd = l.instruction.operands.rs1;
    l.set_rd(register(PC));
    l.set(PC, 0);
}

pub(super) fn jump_register(l: &mut Lifter) {
    let target = l.hold(address(l));
    l.set_rd(register(PC));
    l.set(PC, target);
}

pub(super) fn compare(l: &mut Lifter) {
    let is_less = less(&l.rs1(), &l.second(), l.instruction.bits);
    match l.instruction.meaning() {
        "bltu" => l.branch(is_less),
        "bgeu" => l.branch(is_less.is_zero()),
        _ => l.set_rd(is_less),
    }
}

pub(super) fn divide(l: &mut Lifter) {
    if l.rs2().as_number().is_some() {
        return l.end_early();
    }
    let result = if l.instruction.meaning().starts_with('d') {
        l.rs1() / l.rs2()
    } else {
        l.rs1() % l.rs2()
    };
    l.when(l.rs2(), |l| l.set_rd(result));
}

pub(super) fn shift(l: &mut Lifter) {
    let (meaning, width, value, count) = (
        l.instruction.meaning(),
        l.instruction.bits,
        l.rs1(),
        l.second(),
    );
    match &meaning[..3] {
        // By more than 64 it does nothing.
        "sll" => l.when(count.below(65), |l| {
            let shifted = value << &count;
            l.set_rd(if meaning == "sllw" {
                shifted.signed(32)
            } else {
                shifted
            });
        }),
        "srl" => l.set_rd(value.low(if meaning.ends_with('w') { 32 } else { 64 }) >> count),
        _ => l.set_rd(value.shift_right_signed(count.below(width).select(&count, 30))),
    }
}
