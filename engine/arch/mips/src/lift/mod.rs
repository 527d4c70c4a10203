//! What the hardware does, as ESIL.

pub(crate) mod arithmetic;
pub(crate) mod branch;
pub(crate) mod memory;

use esilwars_esil::Lifted;
use esilwars_esil::build::{Builder, Emit, Value, number, register};

use crate::decode::{Instruction, LENGTH};
use crate::opcodes::{Field, Opcode};
use crate::profile::{GENERAL, IN_SLOT, PC, TARGET, profile};

/// The kind of the trap for an exception. Its code is the one that MIPS gives the cause.
const EXCEPTION: u64 = 1;
pub(crate) const OVERFLOW: u8 = 12;

pub(crate) struct Lifter<'i> {
    pub code: Builder<'static>,
    pub instruction: &'i Instruction,
    /// A 32-bit result fills a 64-bit register with its sign.
    pub extends_words: bool,
}

impl Emit<'static> for Lifter<'_> {
    fn builder(&mut self) -> &mut Builder<'static> {
        &mut self.code
    }
}

/// With `is_in_slot`, a branch that was taken jumps after the instruction.
pub(crate) fn lift(instruction: &Instruction, is_in_slot: bool) -> Lifted {
    let mut l = Lifter::new(instruction);
    match instruction.opcode.is_some_and(Opcode::has_delay_slot) {
        true if is_in_slot => l.invalid(),
        true => branch::lift(&mut l),
        false => l.lift_plain(),
    }
    if is_in_slot {
        l.set_flag(PC, register(TARGET));
        l.set_flag(IN_SLOT, 0);
    }
    let mut lifted = Lifted::new(LENGTH, 0, l.code.finish());
    lifted.changes_mode = l.code.writes(IN_SLOT);
    lifted
}

impl<'i> Lifter<'i> {
    pub fn new(instruction: &'i Instruction) -> Self {
        Lifter {
            code: Builder::new(profile(instruction.bits)),
            instruction,
            extends_words: true,
        }
    }

    /// Lifts any instruction that is no branch.
    pub fn lift_plain(&mut self) {
        let i = self.instruction;
        let lifted = match i.name() {
            "sync" | "synci" | "pref" => Some(()),
            _ if i.word == 0 => Some(()),
            "syscall" | "break" => {
                self.interrupt(i.field(6, 20));
                Some(())
            }
            _ if i
                .opcode
                .is_some_and(|opcode| opcode.fields == [Field::Rt, Field::Memory]) =>
            {
                memory::lift(self)
            }
            _ => arithmetic::lift(self),
        };
        if lifted.is_none() {
            self.unsupported();
        }
    }

    pub fn read(&self, register_number: u32) -> Value {
        match register_number {
            0 => number(0),
            _ => register(GENERAL[register_number as usize]),
        }
    }

    /// Sets a general register, or drops the value.
    pub fn write(&mut self, number: u32, value: Value) {
        match number {
            0 => self.discard(value),
            _ => self.set(GENERAL[number as usize], value),
        }
    }

    /// `rs`, and then `rt` or the immediate.
    pub fn sources(&self) -> [Value; 2] {
        let i = self.instruction;
        let second = match i.opcode.and_then(|opcode| opcode.fields.last()) {
            Some(Field::Signed) => i.signed().into(),
            Some(Field::Unsigned) => i.field(0, 16).into(),
            _ => self.read(i.rt()),
        };
        [self.read(i.rs()), second]
    }

    /// The number of the register that is written first in the instruction's text.
    pub fn target(&self) -> u32 {
        match self
            .instruction
            .opcode
            .and_then(|opcode| opcode.fields.first())
        {
            Some(Field::Rt) => self.instruction.rt(),
            _ => self.instruction.rd(),
        }
    }

    pub fn give(&mut self, value: Value) {
        self.write(self.target(), value);
    }

    /// The width that the instruction computes at.
    pub fn width(&self) -> u8 {
        if self.instruction.is_narrow() { 32 } else { 64 }
    }

    /// A result of that width, as a register holds it.
    pub fn widened(&self, value: Value) -> Value {
        match self.extends_words && self.width() < self.instruction.bits {
            true => value.signed(32),
            false => value,
        }
    }

    pub fn raise_if(&mut self, condition: Value, cause: u8) {
        self.when(condition, |l| l.trap(EXCEPTION, cause));
    }
}
