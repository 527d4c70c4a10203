//! Where rasm2 does not take the shortest encoding. Size and bytes decide battles, so we follow it.

use iced_x86::{Code, Instruction, Mnemonic, OpKind, Register};

use super::{Argument, Request};
use crate::Bits;
use crate::program::OperandKind;

const EMPTY_REX: u8 = 0x40;

/// Forms that are used only when no other will do.
pub(super) fn avoids(request: &Request, instruction: &Instruction) -> bool {
    use Code::*;
    let code = instruction.code();
    let stores_at_offset = matches!(
        code,
        Mov_moffs8_AL | Mov_moffs16_AX | Mov_moffs32_EAX | Mov_moffs64_RAX
    );
    if request.head.name == "movabs" {
        let loads_at_offset = matches!(
            code,
            Mov_AL_moffs8 | Mov_AX_moffs16 | Mov_EAX_moffs32 | Mov_RAX_moffs64
        );
        return !(stores_at_offset || loads_at_offset || code == Mov_r64_imm64);
    }
    match code {
        Test_AL_imm8 | Test_AX_imm16 | Test_EAX_imm32 | Test_RAX_imm32 => true,
        // Between registers it would undercut the form that has the idle prefix.
        Mov_r32_rm32 => instruction.op1_kind() == OpKind::Register,
        // This would be `nop`, which leaves the upper half of rax alone.
        Xchg_r32_EAX => {
            request.site.bits == Bits::B64 && instruction.op0_register() == Register::EAX
        }
        _ => stores_at_offset,
    }
}

/// A 64-bit `mov` between 32-bit registers always has a REX prefix, even one with no bits set.
pub(super) fn idle_prefix(bits: Bits, instruction: &Instruction, length: usize) -> Option<u8> {
    let is_move =
        instruction.code() == Code::Mov_rm32_r32 && instruction.op0_kind() == OpKind::Register;
    (bits == Bits::B64 && is_move && length == 2).then_some(EMPTY_REX)
}

/// The operand size, in bits, of `mov [eax], 1` and its like: that of the address's registers.
pub(super) fn unsaid_operand_bits(mnemonic: Mnemonic, memory: &Argument) -> u32 {
    match &memory.kind {
        OperandKind::Memory(address) if mnemonic != Mnemonic::Nop => {
            let general = address
                .registers
                .iter()
                .find(|(register, _)| register.is_gpr());
            general.map_or(32, |(register, _)| 8 * register.size() as u32)
        }
        _ => 32,
    }
}
