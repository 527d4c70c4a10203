//! Branches. The program counter is already past the instruction.

use esilwars_esil::build::{Emit, Operator, memory, register};

use super::Lifter;
use crate::decode::Operand;
use crate::profile::{IF_THEN, LR, PC, THUMB};

impl Lifter<'_> {
    pub(super) fn branch(&mut self) -> Option<()> {
        let instruction = self.instruction;
        match (instruction.name.as_str(), instruction.immediate(0)) {
            ("b", Some(target)) => self.branch_to(target),
            ("bl", Some(target)) => {
                self.link();
                self.branch_to(target);
            }
            ("blx", Some(target)) => {
                self.link();
                self.branch_to(target);
                if instruction.is_thumb {
                    self.update(PC, Operator::And, !3u32);
                }
                self.toggle(THUMB);
            }
            ("blx", None) => {
                let target = self.hold(self.source(0)?);
                self.link();
                self.write_loaded(PC, target);
            }
            ("bx" | "bxj", _) => self.write_loaded(PC, self.source(0)?),
            ("cbz" | "cbnz", _) => {
                let (value, target) = (self.source(0)?, instruction.immediate(1)?);
                let is_taken = if instruction.name == "cbz" {
                    value.is_zero()
                } else {
                    value
                };
                self.when(is_taken, |l| l.branch_to(target));
            }
            ("tbb" | "tbh", _) => {
                let Operand::Memory { base, index, .. } = instruction.operand(0) else {
                    return None;
                };
                let size = if instruction.name == "tbb" { 1 } else { 2 };
                let entry = (self.read(base) + self.read(index?.register) * size).low(32);
                self.update(PC, Operator::Add, memory(entry, size).value() * 2);
            }
            ("it", _) => self.set_flag(IF_THEN, instruction.word & 0xff),
            _ => return None,
        }
        Some(())
    }

    /// `target` is that of the instruction at address 0.
    pub fn branch_to(&mut self, target: u32) {
        self.advance(
            PC,
            i64::from(target as i32) - i64::from(self.instruction.length),
        );
    }

    /// Bit 0 of a return address says which state to return to.
    pub fn link(&mut self) {
        self.set(LR, register(PC) + u8::from(self.instruction.is_thumb));
    }
}
