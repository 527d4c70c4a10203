//! Cycle costs, the same for both CPU models.

use iced_x86::{Instruction, Mnemonic, OpKind};

pub(crate) fn cost(instruction: &Instruction) -> u8 {
    use Mnemonic::*;
    let through_memory = u8::from(instruction.op0_kind() == OpKind::Memory);
    match instruction.mnemonic() {
        INVALID => 0,
        Jmp => 2 + through_memory,
        Call => 3 + through_memory,
        Ret | Retf | Iret | Iretd | Iretq | Sysret => 3,
        Pushf | Pushfd | Pushfq | Syscall | Sysenter | Jcxz | Jecxz | Jrcxz | Loop | Loope
        | Loopne => 2,
        _ if instruction.is_jcc_short_or_near() => 2,
        _ => 1,
    }
}
