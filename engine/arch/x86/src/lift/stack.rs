//! Instructions that push and pop.

use esilwars_esil::build::{Emit, Operator, Value, memory, register};
use iced_x86::{Code, Mnemonic, Register};

use super::{Lifter, Operand};

/// In the order that `pusha` stores them.
const ALL: [Register; 8] = [
    Register::AX,
    Register::CX,
    Register::DX,
    Register::BX,
    Register::SP,
    Register::BP,
    Register::SI,
    Register::DI,
];
/// The flags that `popf` can change.
const WRITABLE_FLAGS: u32 = 0x24_7ed5;
const TRAP_FLAG: u32 = 0x100;

impl Lifter<'_> {
    pub(super) fn stack(&mut self, mnemonic: Mnemonic) -> Option<()> {
        use Mnemonic::*;
        match mnemonic {
            Push => self.push(self.operand(0), self.stack_bytes()),
            Pop => self.pop_into(&self.operand(0), self.stack_bytes()),
            Pusha | Pushad => self.push_all(self.stack_bytes() / 8),
            Popa | Popad => _ = self.pop_all(self.stack_bytes() / 8),
            Pushf | Pushfd | Pushfq => self.push(register("eflags") | 2, self.stack_bytes()),
            Popf | Popfd | Popfq => self.pop_flags(),
            Enter => self.enter(),
            Leave => self.leave(),
            _ => return None,
        }
        Some(())
    }

    /// How far the instruction moves the stack pointer.
    pub fn stack_bytes(&self) -> u8 {
        self.instruction.stack_pointer_increment().unsigned_abs() as u8
    }

    pub fn push(&mut self, value: impl Into<Value>, bytes: u8) {
        let value = self.hold(value);
        self.update(self.mode.sp(), Operator::Subtract, bytes);
        self.set(memory(self.sp(), bytes), value);
    }

    pub fn pop(&mut self, bytes: u8) -> Value {
        let value = self.hold(memory(self.sp(), bytes));
        self.update(self.mode.sp(), Operator::Add, bytes);
        value
    }

    fn pop_into(&mut self, target: &Operand, bytes: u8) {
        let value = self.pop(bytes);
        self.write(target, value);
    }

    pub fn push_all(&mut self, bytes: u8) {
        let first_sp = self.hold(self.sized(Register::SP, bytes * 8));
        for word in ALL {
            match word {
                Register::SP => self.push(&first_sp, bytes),
                _ => self.push(self.sized(word, bytes * 8), bytes),
            }
        }
    }

    /// Gives what was in the stack pointer's slot.
    pub fn pop_all(&mut self, bytes: u8) -> Value {
        let mut saved_sp = self.sp();
        for word in ALL.into_iter().rev() {
            match word {
                Register::SP => saved_sp = self.pop(bytes),
                _ => self.pop_into(&self.sized(word, bytes * 8), bytes),
            }
        }
        saved_sp
    }

    /// Single-stepping is not modelled.
    fn pop_flags(&mut self) {
        let target = if self.stack_bytes() == 2 {
            "flags"
        } else {
            "eflags"
        };
        let flags = self.pop(self.stack_bytes());
        self.when(&flags & TRAP_FLAG, Self::unsupported);
        self.set(target, flags & WRITABLE_FLAGS);
    }

    fn frame_bytes(&self) -> u8 {
        match self.instruction.code() {
            Code::Enterw_imm16_imm8 | Code::Leavew => 2,
            _ => self.mode.bytes(),
        }
    }

    fn enter(&mut self) {
        let bytes = self.frame_bytes();
        let frame_pointer = self.sized(Register::BP, bytes * 8);
        let level = self.instruction.immediate8_2nd() % 32;
        self.push(&frame_pointer, bytes);
        let frame = self.hold(self.sp());
        for depth in 1..level {
            let address = (register(self.mode.bp()) - depth * bytes).low(self.mode.bits());
            self.push(memory(address, bytes), bytes);
        }
        if level > 0 {
            self.push(&frame, bytes);
        }
        self.write(&frame_pointer, frame);
        self.update(self.mode.sp(), Operator::Subtract, self.operand(0));
    }

    pub fn leave_with(&mut self, bytes: u8) {
        self.set(self.mode.sp(), register(self.mode.bp()));
        self.pop_into(&self.sized(Register::BP, bytes * 8), bytes);
    }

    fn leave(&mut self) {
        self.leave_with(self.frame_bytes());
    }
}
