//! Branches and jumps. One that is taken notes its target, and its delay slot then jumps.

use esilwars_esil::build::{Emit, Value, number, register};

use super::Lifter;
use crate::decode::{Instruction, LENGTH};
use crate::profile::{IN_SLOT, PC, TARGET};

/// Not zero if the branch is taken.
pub(crate) fn condition(l: &Lifter) -> Value {
    let [a, b] = l.sources();
    let is_negative = &a >> (l.instruction.bits - 1);
    match l.instruction.name().get(..3).unwrap_or_default() {
        "beq" => a.equals(b),
        "bne" => a ^ b,
        "blt" => is_negative,
        "bge" => is_negative.is_zero(),
        "ble" => is_negative | a.is_zero(),
        "bgt" => (is_negative | a.is_zero()).is_zero(),
        _ => number(1),
    }
}

/// Where it goes, given the address of its delay slot.
pub(crate) fn destination(l: &Lifter, slot: Value) -> Value {
    let i = l.instruction;
    match i.name() {
        "j" | "jal" => slot & !0x0fff_ffff_u64 | i.field(0, 26) << 2,
        name if name.starts_with('j') => l.read(i.rs()),
        _ => slot.offset(i.signed() * i64::from(LENGTH)),
    }
}

/// The number of the register that gets the return address.
pub(crate) fn link(i: &Instruction) -> Option<u32> {
    match i.name() {
        "jalr" | "jalr.hb" => Some(i.rd()),
        name => name.contains("al").then_some(31),
    }
}

/// Whether it skips its delay slot when it is not taken.
pub(crate) fn is_likely(i: &Instruction) -> bool {
    i.name().ends_with("ll") || (i.name().ends_with('l') && link(i).is_none())
}

pub(super) fn lift(l: &mut Lifter) {
    let i = l.instruction;
    let take = |l: &mut Lifter| {
        l.set(TARGET, destination(l, register(PC)));
        l.set(IN_SLOT, 1);
    };
    let is_taken = l.hold(condition(l));
    l.when(&is_taken, take);
    if let Some(link) = link(i) {
        l.write(link, register(PC) + LENGTH);
    }
    if is_likely(i) {
        l.when(is_taken.is_zero(), |l| l.advance(PC, LENGTH.into()));
    }
}
