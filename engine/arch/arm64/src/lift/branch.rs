//! Branches, exceptions, hints and the flags as a system register.

use esilwars_esil::build::{Emit, Value, register};

use super::Lifter;
use crate::decode::LENGTH;
use crate::profile::{EXCLUSIVE, FLAGS, LR, PC};

pub(super) fn lift(l: &mut Lifter) -> Option<()> {
    let i = l.instruction;
    let is_zero_or_not = |value: Value| if i.bit(24) { value } else { value.is_zero() };
    match i.name() {
        "b" if i.bit(30) => jump_if(l, l.holds(i.field(0, 4)), i.signed_field(5, 19)),
        "b" | "bl" => {
            if i.bit(31) {
                l.set(LR, register(PC));
            }
            jump_if(l, 1.into(), i.signed_field(0, 26));
        }
        "cbz" | "cbnz" => jump_if(
            l,
            is_zero_or_not(l.read(i.target(), i.bits())),
            i.signed_field(5, 19),
        ),
        "tbz" | "tbnz" => {
            let bit = l
                .read(i.target(), 64)
                .bit((i.field(31, 1) << 5 | i.field(19, 5)) as u8);
            jump_if(l, is_zero_or_not(bit), i.signed_field(5, 14));
        }
        "br" | "ret" => l.set(PC, l.read(i.first(), 64)),
        "blr" => {
            let target = l.hold(l.read(i.first(), 64));
            l.set(LR, register(PC));
            l.set(PC, target);
        }
        "svc" | "brk" => l.interrupt(i.field(5, 16)),
        "clrex" => l.set(EXCLUSIVE, 0),
        _ if i.matches(!31, 0xd53b_4200) => l.write(i.target(), 64, register(FLAGS)),
        _ if i.matches(!31, 0xd51b_4200) => l.set(FLAGS, l.read(i.target(), 64) & 0xf000_0000_u64),
        // Hints and barriers.
        _ if i.matches(0xffff_e01f, 0xd503_201f) => {}
        _ => return None,
    }
    Some(())
}

fn jump_if(l: &mut Lifter, condition: Value, words: i64) {
    l.when(condition, |l| {
        l.advance(PC, (words - 1) * i64::from(LENGTH))
    });
}
