//! In the reference, the 8051 takes a jump before its turn.
//!
//! To find the next instruction's cost, the reference evaluates it on memory that reads as zeros,
//! and then restores every register but pc. So a jump is taken without its other effects. The
//! warrior waits for the jump's cost, and then runs the instruction at the target.
//!
//! Here the instruction before the jump looks ahead and does that, and the register
//! [`JUMPED`] gives the next instruction the jump's cost.

use esilwars_esil::Lookahead;
use esilwars_esil::build::{Emit, Value, number, register};

use crate::decode::{Argument, Instruction, PAGE};
use crate::lift::Lifter;
use crate::opcodes::Field;
use crate::profile::JUMPED;

pub(crate) const NAME: &str = "early-jump";
/// What every jump costs.
pub(crate) const COST: u8 = 2;

fn is_absolute(instruction: &Instruction) -> bool {
    ["ajmp", "ljmp", "jmp", "acall", "lcall", "ret", "reti"].contains(&instruction.opcode.name)
}

/// How far the likely next instruction is from the end of this one, if the bytes tell it. A branch
/// that would be taken gets its turn only if it is the target of an early jump.
pub(crate) fn likely_distance(instruction: &Instruction, has_jumped: bool) -> Option<i64> {
    match instruction.arguments.last() {
        Some(&(Field::Relative, distance)) if has_jumped || instruction.opcode.name == "sjmp" => {
            Some((distance as i8).into())
        }
        _ => (!is_absolute(instruction)).then_some(0),
    }
}

pub(crate) fn lookahead(instruction: &Instruction, distance: i64) -> Lookahead {
    Lookahead {
        offset: i64::from(instruction.opcode.length()) + distance,
        mask: 0,
        pattern: 0,
    }
}

/// When the reference finds that `jump` is taken, or nothing if it is no jump.
fn condition(jump: &Instruction) -> Option<Value> {
    let seen = |(field, held): Argument| match field {
        Field::Named(name) => register(name),
        Field::Byte => number(held.into()),
        _ => number(0),
    };
    Some(match (jump.opcode.name, &jump.arguments[..]) {
        ("jc", _) => register("c"),
        ("jnc", _) => register("c").is_zero(),
        ("jz", _) => register("a").is_zero(),
        ("jnz", _) => register("a"),
        ("djnz", &[(Field::Named(counter), _), _]) => register(counter) ^ 1,
        ("jb" | "jbc" | "djnz", _) => number(0),
        ("cjne", &[left, right, _]) => seen(left) ^ seen(right),
        ("sjmp" | "jnb", _) => number(1),
        _ => return is_absolute(jump).then(|| number(1)),
    })
}

/// Runs `instruction` by `lift`, and then takes `next` if that is a jump, and has been reached at
/// that distance.
pub(super) fn lift(
    l: &mut Lifter,
    instruction: &Instruction,
    (next, distance): &(Instruction, i64),
    lift: impl FnOnce(&mut Lifter),
) {
    let Some(is_taken) = condition(next) else {
        return lift(l);
    };
    let is_branch = instruction.opcode.name != "sjmp" && condition(instruction).is_some();
    let before = is_branch.then(|| l.hold(register("pc")));
    lift(l);
    let (pc, length) = (register("pc"), i64::from(next.opcode.length()));
    let target = match next.arguments.last() {
        Some(&(Field::Relative, distance)) => pc.offset(length + i64::from(distance as i8)),
        Some(&(Field::InPage, low)) => pc.offset(length) & number(PAGE.into()) | number(low.into()),
        Some(&(Field::Absolute, address)) => number(address.into()),
        Some(_) => register("a") + register("dptr"),
        None => number(0),
    };
    l.when(
        before.map_or(number(1), |before| {
            pc.equals(before.offset(*distance).low(16))
        }),
        |l| {
            l.when(is_taken, |l| {
                l.set("pc", target);
                l.set_flag(JUMPED, 1);
            });
        },
    );
}
