//! The wide number that ends an instruction, if the instruction does the same with any value of it.

use esilwars_esil::Immediate;
use iced_x86::{Instruction, Mnemonic, OpKind, Register};

pub(crate) fn of(instruction: &Instruction, length: u8) -> Option<Immediate> {
    use Mnemonic::{Adc, Add, And, Cmp, Imul, Lea, Mov, Or, Push, Sbb, Sub, Test, Xor};
    const PLAIN: [Mnemonic; 13] = [
        Adc, Add, And, Cmp, Imul, Lea, Mov, Or, Push, Sbb, Sub, Test, Xor,
    ];
    if !PLAIN.contains(&instruction.mnemonic()) && !instruction.is_jcc_near() {
        return None;
    }
    // Of those that have bytes of their own, the last operand's come last.
    let kinds = instruction
        .op_kinds()
        .filter(|&kind| kind != OpKind::Register);
    let (size, is_signed) = match kinds.last()? {
        OpKind::Immediate16 => (2, false),
        OpKind::Immediate32 => (4, false),
        OpKind::Immediate64 => (8, false),
        OpKind::Immediate32to64 | OpKind::NearBranch32 | OpKind::NearBranch64 => (4, true),
        OpKind::Memory if has_wide_offset(instruction) => (4, true),
        _ => return None,
    };
    Some(Immediate {
        offset: length.checked_sub(size)?,
        size,
        is_signed,
    })
}

/// Whether its memory operand adds 32 bits to a register. An address without one may lose its sign.
fn has_wide_offset(instruction: &Instruction) -> bool {
    let registers = [instruction.memory_base(), instruction.memory_index()];
    instruction.memory_displ_size() >= 4 && registers != [Register::None; 2]
}
