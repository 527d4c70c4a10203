//! String instructions. A repeated one runs one iteration, then jumps back to itself.

use iced_x86::{Instruction, Mnemonic, OpKind, Register};

use super::{Lifter, Place, emit};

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
        emit!(self, "{counter},?{{");
        self.iteration(operation, address_bits);
        emit!(self, "{},{counter}", counter.update("--"));
        if matches!(operation, StringOperation::Compare | StringOperation::Scan) {
            self.append(if instruction.has_rep_prefix() {
                "!,!,zf,&"
            } else {
                "!,zf,|,!"
            });
        }
        emit!(self, "?{{,{},}},}}", self.run_again());
    }

    /// Moves the instruction pointer back to this instruction.
    pub fn run_again(&self) -> String {
        format!("{},{},-=", self.instruction.len(), self.mode.ip())
    }

    pub fn string_address_bits(&self) -> u8 {
        let bits = |index| match self.instruction.op_kind(index) {
            OpKind::MemorySegSI | OpKind::MemoryESDI => 16,
            OpKind::MemorySegESI | OpKind::MemoryESEDI => 32,
            OpKind::MemorySegRSI | OpKind::MemoryESRDI => 64,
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
        let at = |word| Place::Memory {
            address: self.sized(word, address_bits).to_string(),
            bits,
        };
        let (source, target, accumulator) = (
            at(Register::SI),
            at(Register::DI),
            self.sized(Register::AX, bits),
        );
        match operation {
            StringOperation::Move => emit!(self, "{source},{}", target.set()),
            StringOperation::Store => emit!(self, "{accumulator},{}", target.set()),
            StringOperation::Load => emit!(self, "{source},{}", accumulator.set()),
            StringOperation::Compare => self.compare(&source, &target),
            StringOperation::Scan => self.compare(&accumulator, &target),
        }
    }

    pub fn advance_pointers(&mut self, operation: StringOperation, address_bits: u8) {
        let [source, target] =
            [Register::SI, Register::DI].map(|word| self.sized(word, address_bits).update("+"));
        emit!(
            self,
            "df,?{{,-{0},}}{{,{0},}}",
            self.instruction.memory_size().size()
        );
        match operation {
            StringOperation::Move | StringOperation::Compare => {
                emit!(self, "DUP,{source},{target}")
            }
            StringOperation::Store | StringOperation::Scan => self.append(&target),
            StringOperation::Load => self.append(&source),
        }
    }
}
