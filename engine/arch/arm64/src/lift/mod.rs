//! What the hardware does, as ESIL. Instructions are told apart by their bits, so aliases need nothing.

mod branch;
pub(crate) mod data;
pub(crate) mod memory;
mod structure;
mod vector;

use esilwars_esil::build::{Builder, Emit, Value, number, register};

use crate::decode::{Instruction, LENGTH};
use crate::profile::{self, PC, SP_OR_ZERO, profile};
pub(crate) use memory::access_size;

/// How an extended operand is made: from a register's value, its option field, and a shift.
pub(crate) type Extension = fn(Value, u32, u8) -> Value;

/// What a CPU model may do its own way in any instruction.
pub(crate) struct Conventions {
    /// Writing a part of a register clears the rest of it.
    pub clears_rest: bool,
    pub extension: Extension,
}

pub(crate) struct Lifter<'i> {
    pub code: Builder<'static>,
    pub instruction: &'i Instruction,
    pub conventions: Conventions,
}

impl Emit<'static> for Lifter<'_> {
    fn builder(&mut self) -> &mut Builder<'static> {
        &mut self.code
    }
}

impl<'i> Lifter<'i> {
    pub fn new(instruction: &'i Instruction) -> Self {
        let conventions = Conventions {
            clears_rest: true,
            extension: data::extended,
        };
        Lifter {
            code: Builder::new(profile()),
            instruction,
            conventions,
        }
    }

    pub fn lift(&mut self) {
        if self.lift_modelled().is_none() {
            self.unsupported();
        }
    }

    /// `None`, with nothing emitted, for an instruction that is not modelled.
    pub fn lift_modelled(&mut self) -> Option<()> {
        match self.instruction.field(25, 4) {
            0b1000 | 0b1001 => data::with_immediate(self),
            0b0101 | 0b1101 => data::with_registers(self),
            0b1010 | 0b1011 => branch::lift(self),
            0b0110 if !self.instruction.bit(29) => structure::lift(self),
            0b0100 | 0b0110 | 0b1100 | 0b1110 => memory::lift(self),
            0b0111 | 0b1111 => vector::lift(self),
            _ => None,
        }
    }

    /// A general register, or zero.
    pub fn read(&self, register_number: u32, bits: u8) -> Value {
        match register_number {
            SP_OR_ZERO => number(0),
            _ => self.read_with_sp(register_number, bits),
        }
    }

    pub fn read_with_sp(&self, number: u32, bits: u8) -> Value {
        register(profile::general(number, bits))
    }

    /// Sets a general register, or drops the value.
    pub fn write(&mut self, number: u32, bits: u8, value: Value) {
        match number {
            SP_OR_ZERO => self.discard(value),
            _ => self.write_with_sp(number, bits, value),
        }
    }

    pub fn write_with_sp(&mut self, number: u32, bits: u8, value: Value) {
        match self.conventions.clears_rest {
            true => self.set(profile::general(number, 64), value.low(bits)),
            false => self.set(profile::general(number, bits), value),
        }
    }

    /// Sets the instruction's target register, at the instruction's width.
    pub fn give(&mut self, value: Value) {
        self.write(self.instruction.target(), self.instruction.bits(), value);
    }

    /// The first and second source, at the instruction's width.
    pub fn sources(&self) -> [Value; 2] {
        let i = self.instruction;
        [i.first(), i.second()].map(|number| self.read(number, i.bits()))
    }

    /// Sets the low 8 to 64 bits of a vector register.
    pub fn write_scalar(&mut self, number: u32, bits: u8, value: Value) {
        if self.conventions.clears_rest {
            let [low, high] = profile::halves(number);
            self.set(low, value.low(bits));
            self.set(high, 0);
        } else {
            self.set(profile::scalar(number % 32, bits), value);
        }
    }

    /// The address that is `distance` from the instruction's own.
    pub fn relative(&self, distance: i64) -> Value {
        register(PC).offset(distance - i64::from(LENGTH))
    }

    /// 1 if the condition with this number holds, else 0.
    pub fn holds(&self, condition: u32) -> Value {
        let [negative, zero, carry, overflow] = ["nf", "zf", "cf", "vf"].map(register);
        let (value, is_inverted) = match condition / 2 {
            0 => (zero, false),
            1 => (carry, false),
            2 => (negative, false),
            3 => (overflow, false),
            4 => (carry & zero.is_zero(), false),
            5 => (negative ^ overflow, true),
            6 => (zero | (negative ^ overflow), true),
            _ => return number(1),
        };
        if is_inverted == (condition % 2 == 1) {
            value
        } else {
            value.is_zero()
        }
    }
}
