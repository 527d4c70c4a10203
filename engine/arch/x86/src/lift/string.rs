//! String instructions. A repeated one runs one iteration, then jumps back to itself.

use esilwars_esil::build::{Emit, Operator, register};
use iced_x86::{Instruction, Mnemonic, OpKind, Register};

use super::{Lifter, Operand};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StringOperation {
    Move,
    Store,
    Load,
    Compare,
    Scan,
}

impl StringOperation {
    pub fn of(instruction: &Instruction) -> Option<Self> {
        use Mnemonic::*;
        Some(match instruction.mnemonic() {
            _ if !instruction.is_string_instruction() => return None,
            Movsb | Movsw | Movsd | Movsq => Self::Move,
            Stosb | Stosw | Stosd | Stosq => Self::Store,
            Lodsb | Lodsw | Lodsd | Lodsq => Self::Load,
            Cmpsb | Cmpsw | Cmpsd | Cmpsq => Self::Compare,
            Scasb | Scasw | Scasd | Scasq => Self::Scan,
            _ => return None,
        })
    }
}

impl Lifter<'_> {
    pub(super) fn string(&mut self, operation: StringOperation) {
        let (instruction, address_bits) = (self.instruction, self.string_address_bits());
        if !instruction.has_rep_prefix() && !instruction.has_repne_prefix() {
            return self.iteration(operation, address_bits);
        }
        let counter = self.sized(Register::CX, address_bits);
        let compares = matches!(operation, StringOperation::Compare | StringOperation::Scan);
        let goes_on = match (compares, instruction.has_rep_prefix()) {
            (false, _) => counter.value(),
            (true, true) => register("zf") & counter.value().is_not_zero(),
            (true, false) => (register("zf") | counter.value().is_zero()).is_zero(),
        };
        self.when(&counter, |l| {
            l.iteration(operation, address_bits);
            l.assign(&counter, Self::decrement);
            l.when(goes_on, Self::run_again);
        });
    }

    /// Moves the instruction pointer back to this instruction.
    pub fn run_again(&mut self) {
        self.advance(self.mode.ip(), -(self.instruction.len() as i64));
    }

    pub fn string_address_bits(&self) -> u8 {
        let bits = |index| match self.instruction.op_kind(index) {
            OpKind::MemorySegSI | OpKind::MemorySegDI | OpKind::MemoryESDI => 16,
            OpKind::MemorySegESI | OpKind::MemorySegEDI | OpKind::MemoryESEDI => 32,
            OpKind::MemorySegRSI | OpKind::MemorySegRDI | OpKind::MemoryESRDI => 64,
            _ => 0,
        };
        bits(0).max(bits(1))
    }

    pub fn iteration(&mut self, operation: StringOperation, address_bits: u8) {
        self.string_access(operation, address_bits);
        self.advance_pointers(operation, address_bits);
    }

    pub fn string_access(&mut self, operation: StringOperation, address_bits: u8) {
        let bits = self.instruction.memory_size().size() as u8 * 8;
        let at = |word| Operand::Memory {
            address: self.sized(word, address_bits).value(),
            bits,
        };
        let (source, target, accumulator) = (
            at(Register::SI),
            at(Register::DI),
            self.sized(Register::AX, bits),
        );
        match operation {
            StringOperation::Move => self.write(&target, source),
            StringOperation::Store => self.write(&target, accumulator),
            StringOperation::Load => self.write(&accumulator, source),
            StringOperation::Compare => self.compare_operands(&source, &target),
            StringOperation::Scan => self.compare_operands(&accumulator, &target),
        }
    }

    pub fn advance_pointers(&mut self, operation: StringOperation, address_bits: u8) {
        let pointers: &[Register] = match operation {
            StringOperation::Move | StringOperation::Compare => &[Register::SI, Register::DI],
            StringOperation::Store | StringOperation::Scan => &[Register::DI],
            StringOperation::Load => &[Register::SI],
        };
        let size = self.instruction.memory_size().size() as i64;
        let step = self.hold(register("df").select(-size, size));
        for &pointer in pointers {
            self.change(&self.sized(pointer, address_bits), Operator::Add, &step);
        }
    }
}
