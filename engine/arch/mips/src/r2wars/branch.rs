//! Branches as the reference has them: it jumps, and then runs the delay slot in the same turn.

use esilwars_esil::build::{Emit, Value, register};

use super::{find, is, lift_alone};
use crate::decode::{Instruction, LENGTH};
use crate::lift::Lifter;
use crate::lift::branch::{condition, destination, link};
use crate::opcodes::Opcode;
use crate::profile::PC;

pub(super) fn has_slot(i: &Instruction) -> bool {
    (i.opcode.is_some_and(Opcode::has_delay_slot) && i.name() != "jalr.hb") || is(i, "jalx")
}

/// Whether the reference takes it for a conditional jump. It takes a conditional call for a call.
fn is_conditional(i: &Instruction) -> bool {
    is(
        i,
        "beq beql beqz bne bnel bnez bltz bltzl blez blezl bgez bgezl bgtz bgtzl bz bnz bneg bnegi",
    )
}

/// Whether the reference refuses to run it in a delay slot.
fn is_barred(i: &Instruction) -> bool {
    is_conditional(i) || is(i, "j b") || (i.name() == "jr" && i.rs() == 31)
}

/// Whether its own meaning is that of a jump.
fn jumps(i: &Instruction) -> bool {
    find(i).is_some_and(|departure| departure.name == "slot-in-same-turn")
}

pub(super) fn jump(l: &mut Lifter, slot: Option<&Instruction>) {
    let i = l.instruction;
    let slot = slot.filter(|slot| !is_barred(slot));
    // A call in the slot goes by its own address, which the jump is about to lose.
    let after_slot = slot
        .filter(|slot| jumps(slot))
        .map(|_| l.hold(register(PC) + LENGTH));
    let run_slot = |l: &mut Lifter| {
        let Some(instruction) = slot else { return };
        let mut inner = Lifter {
            code: l.code.clone(),
            instruction,
            extends_words: false,
        };
        match &after_slot {
            Some(after) => inner.when(condition(&inner), |inner| go(inner, after.clone())),
            None => lift_alone(&mut inner),
        }
        l.code = inner.code;
    };
    if is_conditional(i) {
        // A jump to the slot itself counts as not taken.
        return l.when(condition(l), |l| {
            go(l, register(PC));
            if i.signed() != 0 {
                run_slot(l);
            }
        });
    } else if jumps(i) {
        l.when(condition(l), |l| go(l, register(PC)));
    }
    run_slot(l);
}

/// Links, and then jumps. `next` is the address after the instruction.
fn go(l: &mut Lifter, next: Value) {
    if let Some(link) = link(l.instruction).filter(|&link| link != 0) {
        l.write(link, register(PC) + LENGTH);
    }
    let target = destination(l, next);
    l.set(
        PC,
        if is(l.instruction, "jr jalr") {
            target & -4
        } else {
            target
        },
    );
}
