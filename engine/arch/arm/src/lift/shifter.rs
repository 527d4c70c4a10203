//! The second operand: a rotated immediate or a shifted register, and the carry that it gives.

use esilwars_esil::build::{Value, number, register};

use super::Lifter;
use crate::decode::{Operand, Shift, ShiftKind, Shifted};

pub(crate) struct ShifterOutput {
    /// It may have stray bits above its 32.
    pub value: Value,
    /// In bit 0. `None` keeps the flag.
    pub carry: Option<Value>,
}

/// `value` shifted by a `count` of 0 to 255.
pub(super) fn shift(value: &Value, kind: ShiftKind, count: &Value) -> ShifterOutput {
    // The right shifts of ESIL stop at 63, which serves as well as any count above 32.
    let (result, carry) = match kind {
        ShiftKind::Left => (value << count, value << count >> 32),
        ShiftKind::Right => (value >> count, value >> (count - 1)),
        ShiftKind::RightSigned => (
            value.shift_right_signed(count),
            value.signed(32) >> (count - 1),
        ),
        ShiftKind::Rotate => (value.rotate_right(count), value.rotate_right(count) >> 31),
    };
    ShifterOutput {
        value: result,
        carry: Some(count.select(carry, register("cf"))),
    }
}

impl Lifter<'_> {
    pub fn shifted(&self, operand: Shifted) -> ShifterOutput {
        let value = self.read(operand.register);
        match operand.shift {
            Shift::None => ShifterOutput { value, carry: None },
            Shift::By(kind, count) => shift(&value, kind, &count.into()),
            Shift::ByRegister(kind, count) => shift(&value, kind, &self.read(count).low(8)),
            Shift::ThroughCarry => ShifterOutput {
                value: register("cf") << 31 | &value >> 1,
                carry: Some(value),
            },
        }
    }

    /// Operand `index`, rotated by the one after it if that is a number too.
    pub fn second_operand(&self, index: usize) -> Option<ShifterOutput> {
        let instruction = self.instruction;
        if let Operand::Register(shifted) = instruction.operand(index) {
            return Some(self.shifted(shifted));
        }
        let value = instruction
            .immediate(index)?
            .rotate_right(instruction.immediate(index + 1).unwrap_or(0));
        let is_rotated = match (instruction.is_thumb, instruction.length) {
            (false, _) => instruction.word & 0xf00 != 0,
            (true, 4) => instruction.bit(26) || instruction.bit(14),
            (true, _) => false,
        };
        Some(ShifterOutput {
            value: value.into(),
            carry: is_rotated.then(|| number((value >> 31).into())),
        })
    }
}
