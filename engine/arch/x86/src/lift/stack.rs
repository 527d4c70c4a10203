//! Instructions that push and pop.

use iced_x86::{Code, Mnemonic, Register};

use super::{Lifter, Place, emit};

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
            Push => self.push_operand(self.stack_bytes()),
            Pop => emit!(
                self,
                "{},{}",
                self.pop(self.stack_bytes()),
                self.operand(0).set()
            ),
            Pusha | Pushad => self.push_all(self.stack_bytes() / 8),
            Popa | Popad => self.pop_all(self.stack_bytes() / 8, "POP"),
            Pushf | Pushfd | Pushfq => emit!(self, "2,eflags,|,{}", self.push(self.stack_bytes())),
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

    /// Moves the top of ESIL's stack to x86's.
    pub fn push(&self, bytes: u8) -> String {
        let sp = self.mode.sp();
        format!("{bytes},{sp},-=,{sp},=[{bytes}]")
    }

    /// Moves the top of x86's stack to ESIL's.
    pub fn pop(&self, bytes: u8) -> String {
        let sp = self.mode.sp();
        format!("{sp},[{bytes}],{bytes},{sp},+=")
    }

    pub fn push_operand(&mut self, bytes: u8) {
        let is_sp = self
            .registers()
            .any(|register| register.full_register() == Register::RSP);
        let source = self.operand(0);
        emit!(
            self,
            "{},{}",
            if is_sp {
                source.value()
            } else {
                source.to_string()
            },
            self.push(bytes)
        );
    }

    pub fn push_all(&mut self, bytes: u8) {
        self.append(&self.sized(Register::SP, bytes * 8).value());
        for word in ALL {
            if word != Register::SP {
                emit!(self, "{}", self.sized(word, bytes * 8));
            }
            self.append(&self.push(bytes));
        }
    }

    /// `saved_sp` takes the stack pointer's slot, last of all.
    pub fn pop_all(&mut self, bytes: u8, saved_sp: &str) {
        for word in ALL.into_iter().rev() {
            self.append(&self.pop(bytes));
            if word != Register::SP {
                self.append(&self.sized(word, bytes * 8).set());
            }
        }
        self.append(saved_sp);
    }

    /// Single-stepping is not modelled.
    fn pop_flags(&mut self) {
        let target = if self.stack_bytes() == 2 {
            "flags"
        } else {
            "eflags"
        };
        emit!(
            self,
            "{},DUP,{TRAP_FLAG:#x},&,?{{,TODO,}},{WRITABLE_FLAGS:#x},&,{target},=",
            self.pop(self.stack_bytes())
        );
    }

    fn frame_bytes(&self) -> u8 {
        match self.instruction.code() {
            Code::Enterw_imm16_imm8 | Code::Leavew => 2,
            _ => self.mode.bytes(),
        }
    }

    fn enter(&mut self) {
        let (bytes, sp) = (self.frame_bytes(), self.mode.sp());
        let frame_pointer = self.sized(Register::BP, bytes * 8);
        let level = self.instruction.immediate8_2nd() % 32;
        emit!(self, "{frame_pointer},{},{sp},NUM", self.push(bytes));
        for depth in 1..level {
            let address = format!(
                "{},{},-,{},&",
                depth * bytes,
                self.mode.bp(),
                super::mask(self.mode.bits())
            );
            emit!(
                self,
                "{},{}",
                Place::Memory {
                    address,
                    bits: bytes * 8
                },
                self.push(bytes)
            );
        }
        if level > 0 {
            emit!(self, "DUP,{}", self.push(bytes));
        }
        emit!(self, "{},{},{sp},-=", frame_pointer.set(), self.operand(0));
    }

    pub fn leave_with(&mut self, bytes: u8) {
        emit!(
            self,
            "{},{},=,{},{}",
            self.mode.bp(),
            self.mode.sp(),
            self.pop(bytes),
            self.sized(Register::BP, bytes * 8).set()
        );
    }

    fn leave(&mut self) {
        self.leave_with(self.frame_bytes());
    }
}
