//! Moves, shifts, logic, addition and comparison.

use esilwars_esil::build::{Emit, Value, ones, register};

use super::Lifter;
use super::shifter::{ShifterOutput, shift};
use crate::decode::{Instruction, Operand, Shift, ShiftKind, Shifted};
use crate::profile::{PC, Register};

impl Instruction {
    /// The numbers of the two sources. Thumb's short forms have the target as the first.
    pub fn sources(&self) -> [usize; 2] {
        if self.operands.len() > 2 && self.register(1).is_some() {
            [1, 2]
        } else {
            [0, 1]
        }
    }

    pub fn shift_kind(&self) -> Option<ShiftKind> {
        Some(match self.name.as_str() {
            "lsl" => ShiftKind::Left,
            "lsr" => ShiftKind::Right,
            "asr" => ShiftKind::RightSigned,
            "ror" => ShiftKind::Rotate,
            _ => return None,
        })
    }

    /// Whether operand `index` is a register with a shift.
    pub fn is_shifted(&self, index: usize) -> bool {
        matches!(self.operand(index), Operand::Register(shifted) if shifted.shift != Shift::None)
    }
}

impl Lifter<'_> {
    pub(super) fn data(&mut self) -> Option<()> {
        let instruction = self.instruction;
        let first = instruction.register(0)?;
        let target = Some(first).filter(|_| !instruction.is(&["cmp", "cmn", "tst", "teq"]));
        if target == Some(PC) && instruction.sets_flags() {
            // That is a return from an exception.
            return None;
        }
        let [left_index, right_index] = instruction.sources();
        let (right, carry) = (self.second_operand(right_index), register("cf"));
        let left = match (
            instruction.register(left_index)?,
            instruction.immediate(right_index),
        ) {
            (PC, Some(_)) => self.pc_aligned(),
            (name, _) => self.read(name),
        };
        match instruction.name.as_str() {
            "add" | "addw" | "cmn" => self.add(target, left, right?.value, 0.into()),
            "adc" => self.add(target, left, right?.value, carry),
            "sub" | "subw" | "cmp" => self.subtract(target, left, right?.value, 0.into()),
            "sbc" => self.subtract(target, left, right?.value, carry.is_zero()),
            "rsb" => self.subtract(target, right?.value, left, 0.into()),
            "rsc" => self.subtract(target, right?.value, left, carry.is_zero()),
            "and" | "tst" => self.logic(target, right?, |right| left & right),
            "eor" | "teq" => self.logic(target, right?, |right| left ^ right),
            "orr" => self.logic(target, right?, |right| left | right),
            "orn" => self.logic(target, right?, |right| left | !right),
            "bic" => self.logic(target, right?, |right| left & !right),
            "mov" | "movs" | "movw" => self.logic(target, right?, |right| right),
            "mvn" => self.logic(target, right?, |right| !right),
            "movt" => self.write(first, right?.value << 16 | left.low(16)),
            "adr" => self.write(first, self.pc_aligned() + right?.value),
            "rrx" => {
                let source = Shifted {
                    register: instruction.register(1)?,
                    shift: Shift::ThroughCarry,
                    is_subtracted: false,
                };
                self.logic(target, self.shifted(source), |value| value);
            }
            _ => {
                let kind = instruction.shift_kind()?;
                let shifted = match instruction.is_shifted(1) {
                    true => right?,
                    false => shift(&left, kind, &right?.value.low(8)),
                };
                self.logic(target, shifted, |value| value);
            }
        }
        Some(())
    }

    /// Sets nf and zf too if the instruction sets flags, and then runs `more_flags`.
    fn finish(
        &mut self,
        target: Option<Register>,
        result: Value,
        more_flags: impl FnOnce(&mut Self, &Value),
    ) {
        let sets_flags = self.instruction.sets_flags();
        let result = if sets_flags {
            self.hold(result)
        } else {
            result
        };
        if sets_flags {
            more_flags(self, &result);
            self.result_flags(&result);
        }
        if let Some(target) = target {
            self.write(target, result);
        }
    }

    fn logic(
        &mut self,
        target: Option<Register>,
        right: ShifterOutput,
        combine: impl FnOnce(Value) -> Value,
    ) {
        self.finish(target, combine(right.value), |l, _| {
            if let Some(carry) = right.carry {
                l.set_flag("cf", carry);
            }
        });
    }

    /// The operands of a sum or difference, without the stray bits that would spoil its carry.
    fn terms(&mut self, terms: [Value; 2]) -> [Value; 2] {
        let (sets_flags, is_shifted) = (
            self.instruction.sets_flags(),
            (1..3).any(|index| self.instruction.is_shifted(index)),
        );
        terms.map(|term| {
            if sets_flags && is_shifted {
                self.hold(term & ones(32))
            } else {
                term
            }
        })
    }

    fn add(&mut self, target: Option<Register>, left: Value, right: Value, carry: Value) {
        let [left, right] = self.terms([left, right]);
        self.finish(target, &left + &right + carry, |l, sum| {
            l.set_flag("cf", sum >> 32);
            l.set_flag("vf", ((left ^ sum) & (right ^ sum)) >> 31);
        });
    }

    /// The carry flag is set when nothing was borrowed.
    fn subtract(&mut self, target: Option<Register>, left: Value, right: Value, borrow: Value) {
        let [left, right] = self.terms([left, right]);
        self.finish(target, &left - &right - borrow, |l, difference| {
            l.set_flag("cf", (difference >> 32).is_zero());
            l.set_flag("vf", ((&left ^ right) & (left ^ difference)) >> 31);
        });
    }
}
