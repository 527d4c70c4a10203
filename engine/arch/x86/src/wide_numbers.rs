//! The wide numbers in an instruction, if the instruction does the same with any value of them.

use esilwars_esil::Immediate;
use iced_x86::{Instruction, Mnemonic, OpKind, Register};

fn is_plain(instruction: &Instruction) -> bool {
    use Mnemonic::{Adc, Add, And, Cmp, Imul, Lea, Mov, Or, Push, Sbb, Sub, Test, Xor};
    const PLAIN: [Mnemonic; 13] = [
        Adc, Add, And, Cmp, Imul, Lea, Mov, Or, Push, Sbb, Sub, Test, Xor,
    ];
    PLAIN.contains(&instruction.mnemonic()) || instruction.is_jcc_near()
}

/// The number that ends the instruction.
pub(crate) fn last(instruction: &Instruction, length: u8) -> Option<Immediate> {
    let is_product = instruction.mnemonic() == Mnemonic::Imul;
    let (size, is_signed) = match last_kind(instruction).filter(|_| is_plain(instruction))? {
        OpKind::Immediate16 => (2, is_product),
        OpKind::Immediate32 => (4, is_product),
        OpKind::Immediate64 => (8, false),
        OpKind::Immediate32to64 | OpKind::NearBranch32 | OpKind::NearBranch64 => (4, true),
        OpKind::Memory => return address_offset(instruction, length),
        _ => return None,
    };
    Some(Immediate {
        offset: length.checked_sub(size)?,
        size,
        is_signed,
    })
}

/// The 32 bits that its memory operand adds to a register, or has in place of one.
pub(crate) fn address_offset(instruction: &Instruction, length: u8) -> Option<Immediate> {
    let is_wide = instruction.memory_displ_size() >= 4;
    let following = match last_kind(instruction).filter(|_| is_wide && is_plain(instruction))? {
        OpKind::Memory => 0,
        OpKind::Immediate16 => 2,
        OpKind::Immediate32 | OpKind::Immediate32to64 => 4,
        _ => 1,
    };
    let registers = [instruction.memory_base(), instruction.memory_index()];
    let is_signed = registers != [Register::None; 2];
    // A whole address may lose its sign, and a small one cannot be told from other numbers in ESIL.
    let is_ordinary = (0x40..1 << 31).contains(&instruction.memory_displacement32());
    (is_signed || (following > 1 && is_ordinary)).then_some(Immediate {
        offset: length.checked_sub(4 + following)?,
        size: 4,
        is_signed,
    })
}

/// Of the operands that have bytes of their own, the last one's come last.
fn last_kind(instruction: &Instruction) -> Option<OpKind> {
    let kinds = instruction.op_kinds();
    kinds.filter(|&kind| kind != OpKind::Register).last()
}
