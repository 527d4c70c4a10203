//! Where rasm2 does not take the shortest encoding. Size and bytes decide battles, so we follow it.

use iced_x86::{Code, Instruction, Mnemonic, OpKind, Register};

use super::choose::{Argument, Request};
use super::operand::OperandKind;

const EMPTY_REX: u8 = 0x40;
const MOV_TO_MODRM: u8 = 0x89;

/// Forms that are used only when no other will do.
pub(super) fn avoids(request: &Request, instruction: &Instruction) -> bool {
    use Code::*;
    let code = instruction.code();
    let stores_at_offset = matches!(
        code,
        Mov_moffs8_AL | Mov_moffs16_AX | Mov_moffs32_EAX | Mov_moffs64_RAX
    );
    let loads_at_offset = matches!(
        code,
        Mov_AL_moffs8 | Mov_AX_moffs16 | Mov_EAX_moffs32 | Mov_RAX_moffs64
    );
    if request.head.name == "movabs" {
        return !(stores_at_offset || loads_at_offset || code == Mov_r64_imm64);
    }
    match code {
        Test_AL_imm8 | Test_AX_imm16 | Test_EAX_imm32 | Test_RAX_imm32 => true,
        // The operands also fit the store form, or the bare address of an accumulator load.
        Mov_r8_rm8 | Mov_r16_rm16 | Mov_r32_rm32 | Mov_r64_rm64 => true,
        // This would be `nop`, which leaves the upper half of rax alone.
        Xchg_r32_EAX => request.site.bits == 64 && instruction.op0_register() == Register::EAX,
        _ => stores_at_offset || shortens_large_word(request, instruction),
    }
}

/// `and sp, 0xfff0` keeps its 16-bit field, although `and sp, -16` does not.
fn shortens_large_word(request: &Request, instruction: &Instruction) -> bool {
    let is_large = |operand: &Argument| matches!(&operand.kind, OperandKind::Immediate(value) if value.number.unsigned_abs() > 0x7f);
    instruction.op0_kind() == OpKind::Register
        && instruction.op1_kind() == OpKind::Immediate8to16
        && request.operands.iter().any(is_large)
}

/// Storing a register at `[ebp + 4]` takes a 32-bit displacement.
pub(super) fn widens_displacement(code: Code, base: Register, index: Register) -> bool {
    matches!(
        code,
        Code::Mov_rm8_r8 | Code::Mov_rm16_r16 | Code::Mov_rm32_r32 | Code::Mov_rm64_r64
    ) && matches!(base, Register::EBP | Register::RBP | Register::R13)
        && index == Register::None
}

/// In 64-bit mode, a `mov` of a 32-bit register to another or to `dword [...]` always has a REX
/// prefix, even one with no bits set.
pub(super) fn idle_prefix(request: &Request, body: &[u8]) -> Option<u8> {
    let is_unprefixed_move = request.site.bits == 64 && body.first() == Some(&MOV_TO_MODRM);
    let is_sized = request
        .memory_operand()
        .is_none_or(|memory| memory.marks.size.is_some());
    (is_unprefixed_move && is_sized).then_some(EMPTY_REX)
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

/// `mov eax, [ebx*2]` keeps its scale, and with it a 32-bit displacement. So does arithmetic into a
/// register.
pub(super) fn keeps_lone_scale(request: &Request, mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    let is_register = |index: usize| {
        request
            .operands
            .get(index)
            .is_some_and(|operand| matches!(operand.kind, OperandKind::Register(_)))
    };
    match mnemonic {
        Mov => is_register(0) || is_register(1),
        Add | Adc | Sub | Sbb | And | Or | Xor | Cmp => is_register(0),
        _ => false,
    }
}
