//! The unary and binary operators that the host does in a few instructions.

use esilwars_esil::operations::{Binary, Op, Slot, Unary};

use crate::fragment::FragmentWriter;
use crate::frame::Assembler;
use crate::values::{RAX, RCX};

impl FragmentWriter<'_> {
    /// Writes it, if it is one of them.
    pub fn try_unary(&mut self, to: Slot, operator: Unary, operand: Slot) -> bool {
        self.load(RAX, operand);
        match operator {
            Unary::Not => x64!(self.code; test rax, rax; setz al),
            Unary::Parity => x64!(self.code; test al, al; setp al),
            _ => return false,
        }
        x64!(self.code; movzx eax, al);
        self.store(to, RAX);
        true
    }

    /// Writes it, if it is one of them.
    pub fn try_binary(&mut self, op: &Op) -> bool {
        let &Op::Binary {
            to,
            operator,
            left,
            right,
            mask,
        } = op
        else {
            return false;
        };
        self.operand(RAX, left);
        self.operand(RCX, right);
        let constant = (right.slot == Slot::ZERO).then_some(right.offset);
        let is_written = binary(&mut self.code, operator, constant);
        if is_written {
            self.and(RAX, mask);
            self.store(to, RAX);
        }
        is_written
    }
}

/// From `rax` and `rcx` into `rax`. `constant` is what `rcx` holds, if that is known.
fn binary(code: &mut Assembler, operator: Binary, constant: Option<u64>) -> bool {
    let spare = |bits: u8| 64 - bits as i8;
    match (operator, constant) {
        (Binary::Add, _) => x64!(code; add rax, rcx),
        (Binary::Subtract, _) => x64!(code; sub rax, rcx),
        (Binary::Multiply, _) => x64!(code; imul rax, rcx),
        (Binary::And, _) => x64!(code; and rax, rcx),
        (Binary::Or, _) => x64!(code; or rax, rcx),
        (Binary::Xor, _) => x64!(code; xor rax, rcx),
        (Binary::ShiftLeft, Some(0..64)) => x64!(code; shl rax, cl),
        (Binary::ShiftRight, Some(0..64)) => x64!(code; shr rax, cl),
        (Binary::ShiftRightSigned(bits @ 1..=64), Some(0..64)) => {
            x64!(code; shl rax, spare(bits); sar rax, spare(bits); sar rax, cl);
        }
        (Binary::SignExtend, Some(bits @ 1..=64)) => {
            x64!(code; shl rax, spare(bits as u8); sar rax, spare(bits as u8));
        }
        (Binary::RotateLeft(32), _) => x64!(code; mov eax, eax; rol eax, cl),
        (Binary::RotateRight(32), _) => x64!(code; mov eax, eax; ror eax, cl),
        (Binary::RotateLeft(64), _) => x64!(code; rol rax, cl),
        (Binary::RotateRight(64), _) => x64!(code; ror rax, cl),
        (Binary::Below, _) => x64!(code; cmp rax, rcx; setb al; movzx eax, al),
        (Binary::Less(bits @ 2..=64), _) => x64!(code
            ; shl rax, spare(bits)
            ; shl rcx, spare(bits)
            ; cmp rax, rcx
            ; setl al
            ; movzx eax, al
        ),
        _ => return false,
    }
    true
}
