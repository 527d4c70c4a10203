//! How the reference computes.

use esilwars_esil::build::{Emit, Operator, Value, number, register, status};

use crate::decode::{Instruction, Operand, Shift, ShiftKind, Shifted};
use crate::lift::Lifter;
use crate::profile::{self, PC, Register};

/// Those that read pc as the hardware does, and honour an immediate's written rotation.
const CAREFUL: [&str; 9] = [
    "add", "addw", "sub", "subw", "mul", "and", "orr", "eor", "orn",
];

pub(super) fn computes(instruction: &Instruction) -> bool {
    instruction.is(&CAREFUL)
        || instruction.is(&[
            "rsb", "bic", "mov", "movw", "mvn", "cmp", "tst", "mla", "uxtb",
        ])
}

/// Whether an operand has a shift or a rotation that the reference misreads.
pub(super) fn has_odd_operand(instruction: &Instruction) -> bool {
    let is_odd = |pair: &[Operand]| match pair {
        [_, Operand::Register(shifted)] => {
            !matches!(shifted.shift, Shift::None | Shift::By(_, ..32))
        }
        [Operand::Immediate(..), Operand::Immediate(..)] => !instruction.is(&CAREFUL),
        _ => false,
    };
    computes(instruction) && instruction.operands.windows(2).any(is_odd)
}

/// The number that capstone knows a register by, which the reference takes for a shift's count.
fn identifier(register: Register) -> Option<u8> {
    Some(match profile::number(register)? as u8 {
        13 => 12,
        14 => 10,
        15 => 11,
        low => 66 + low,
    })
}

/// An arithmetic shift of more than 31 bits is one of 30.
fn shift_signed(value: &Value, count: Value) -> Value {
    value.shift_right_signed((&count >> 5).select(30, count))
}

/// `None` if a shift left by more than 64 makes the reference give up.
pub(super) fn shifted(operand: Shifted) -> Option<Value> {
    let value = register(operand.register);
    let (kind, count) = match operand.shift {
        Shift::None | Shift::ThroughCarry => return Some(value),
        Shift::By(kind, count) => (kind, count),
        Shift::ByRegister(kind, count) => (kind, identifier(count)?),
    };
    match kind {
        ShiftKind::Left => (count <= 64).then(|| value << count),
        ShiftKind::Right => Some(value >> count),
        ShiftKind::RightSigned => Some(shift_signed(&value, count.into())),
        ShiftKind::Rotate => Some(value.rotate_right(count)),
    }
}

impl Lifter<'_> {
    fn loose_operand(&self, index: usize) -> Option<Value> {
        match self.instruction.operand(index) {
            Operand::Register(operand) => shifted(operand),
            _ => self.instruction.immediate(index).map(Value::from),
        }
    }

    fn careful_operand(&self, index: usize) -> Option<Value> {
        match self.instruction.operand(index) {
            Operand::Register(Shifted {
                register: PC,
                shift: Shift::None | Shift::ThroughCarry,
                ..
            }) => Some(self.pc_ahead()),
            Operand::Immediate(..) => Some(self.second_operand(index)?.value),
            _ => self.loose_operand(index),
        }
    }
}

/// Flags come from comparing the target's old value with its new one, and never from the shifter.
pub(super) fn compute(lifter: &mut Lifter<'_>) -> Option<()> {
    let instruction = lifter.instruction;
    let read = if instruction.is(&CAREFUL) {
        Lifter::careful_operand
    } else {
        Lifter::loose_operand
    };
    let [left, right] = instruction.sources().map(|index| read(lifter, index));
    let (target, left, right) = (instruction.register(0)?, left?, right?);
    match instruction.name.as_str() {
        "cmp" => lifter.compare(left, right),
        "tst" => lifter.compare(left & right, 0),
        "add" | "addw" => lifter.set(target, left + right),
        "sub" | "subw" => lifter.set(target, left - right),
        "rsb" if instruction.operands.len() > 3 => return None,
        "rsb" => lifter.set(target, right - left),
        "mul" => lifter.set(target, left * right),
        "mla" => lifter.set(target, left * right + lifter.source(3)?),
        "and" => lifter.set(target, left & right),
        "orr" => lifter.set(target, left | right),
        "eor" => lifter.set(target, left ^ right),
        "orn" => lifter.set(target, left | !right),
        "bic" => lifter.set(target, left & !right),
        "mvn" => lifter.set(target, !right),
        "uxtb" => lifter.set(target, right.low(8)),
        _ => lifter.set(target, right),
    }
    match instruction.name.as_str() {
        "add" | "sub" | "rsb" => lifter.addition_flags(),
        "cmp" if lifter.reports_flags() => {
            lifter.status_flags();
            lifter.set_flag("cf", status::borrow_from(32).is_zero());
            lifter.set_flag("vf", status::overflow_at(31));
        }
        _ => lifter.status_flags(),
    }
    lifter.align_pc();
    Some(())
}

/// The target is changed by the carry, and then by the sum of the sources. Flags are always set.
pub(super) fn with_carry(lifter: &mut Lifter<'_>) -> Option<()> {
    let instruction = lifter.instruction;
    let operator = if instruction.name == "adc" {
        Operator::Add
    } else {
        Operator::Subtract
    };
    let target = instruction.register(0)?;
    let amount = match instruction.operands.len() {
        2 => lifter.loose_operand(1),
        _ => lifter
            .loose_operand(2)
            .and_then(|right| Some(lifter.loose_operand(1)? + right)),
    };
    lifter.update(target, operator, register("cf"));
    if let Some(amount) = amount {
        lifter.update(target, operator, amount);
        lifter.addition_flags();
    }
    lifter.align_pc();
    Some(())
}

pub(super) fn compare_negative(lifter: &mut Lifter<'_>) -> Option<()> {
    let differ = (lifter.loose_operand(0)? ^ lifter.loose_operand(1)?).is_not_zero();
    lifter.set("zf", differ);
    lifter.addition_flags();
    Some(())
}

pub(super) fn shifts_otherwise(instruction: &Instruction) -> bool {
    let count = instruction.operand(instruction.sources()[1]);
    let is_plain = matches!(
        count,
        Operand::Immediate(..32, _)
            | Operand::Register(Shifted {
                shift: Shift::By(_, ..32),
                ..
            })
    );
    instruction.shift_kind().is_some()
        && (instruction.reported_flags || !is_plain || super::names_pc(instruction))
}

/// The count is the whole register. ARM's `lsls r0, r1, 3` takes its carry from r0 shifted by
/// the result. After a shift left, the carry is whether any bit that left was set.
pub(super) fn shift(lifter: &mut Lifter<'_>) -> Option<()> {
    let instruction = lifter.instruction;
    let (kind, target) = (instruction.shift_kind()?, instruction.register(0)?);
    let [value, count] = instruction
        .sources()
        .map(|index| lifter.loose_operand(index));
    let (value, count) = (value?, count?);
    let give_up_above = |l: &mut Lifter<'_>, limit: u64| match count.as_number() {
        Some(count) => l.when(u8::from(count > limit), Lifter::end_early),
        None => l.when(number(limit).below(&count), Lifter::end_early),
    };
    if lifter.reports_flags() {
        lifter.when(&count, |l| {
            if kind == ShiftKind::Left {
                l.set_flag("cf", (&value >> (number(32) - &count)).is_not_zero());
            } else {
                give_up_above(l, 65);
                l.set_flag("cf", (&value & (number(1) << (&count - 1))).is_not_zero());
            }
        });
    }
    let [careful_value, careful_count] = instruction
        .sources()
        .map(|index| lifter.careful_operand(index));
    let result = match kind {
        _ if instruction.is_shifted(1) => count.clone(),
        ShiftKind::Left => {
            give_up_above(lifter, 64);
            careful_value? << careful_count?
        }
        ShiftKind::Right => careful_value? >> careful_count?,
        _ => shift_signed(&value, count.clone()),
    };
    lifter.set(target, result);
    lifter.status_flags();
    lifter.align_pc();
    Some(())
}

/// The first source is copied to the target before the second is read, and flags are set.
pub(super) fn whole_words(lifter: &mut Lifter<'_>) -> Option<()> {
    let (target, adds) = (
        lifter.instruction.register(0)?,
        lifter.instruction.name.starts_with("sadd"),
    );
    lifter.set(target, lifter.source(1)?);
    lifter.update(
        target,
        if adds {
            Operator::Add
        } else {
            Operator::Subtract
        },
        lifter.source(2)?,
    );
    if target != PC {
        lifter.set_flag("zf", status::zero());
        lifter.set_flag(
            "cf",
            if adds {
                status::carry_out_of(31)
            } else {
                status::borrow_from(32)
            },
        );
        lifter.set_flag("vf", status::overflow_at(31));
        lifter.set_flag("nf", 0);
    }
    lifter.align_pc();
    Some(())
}

pub(super) fn multiply_high(lifter: &mut Lifter<'_>) -> Option<()> {
    let rounding = number(if lifter.instruction.name == "smmlar" {
        1 << 31
    } else {
        0
    });
    let high = (lifter.source(1)? * lifter.source(2)? + rounding) >> 32;
    lifter.write(lifter.instruction.register(0)?, high + lifter.source(3)?);
    Some(())
}

/// Flags come from the high half alone.
pub(super) fn multiply_long(lifter: &mut Lifter<'_>) -> Option<()> {
    lifter.lift_unconditionally();
    lifter.set_flag("zf", lifter.source(1)?.is_zero());
    Some(())
}
