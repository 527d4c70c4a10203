//! Which instructions and registers the reference knows at all.

use iced_x86::{ConditionCode, Mnemonic::*, Register};

use crate::Mode;
use crate::lift::Lifter;

pub(super) fn has_meaning(lifter: &Lifter<'_>) -> bool {
    let instruction = lifter.instruction;
    let xmm_count = lifter
        .registers()
        .filter(|register| register.is_xmm())
        .count();
    match instruction.mnemonic() {
        Mov | Movzx | Movsx | Movsxd | Movbe | Lea | Xchg | Xadd | Bswap | Cbw | Cwde | Cdqe
        | Cdq => true,
        Add | Adc | Sub | Sbb | Cmp | Test | And | Or | Xor | Not | Neg | Inc | Dec | Mul
        | Imul | Div | Idiv => true,
        Shl | Sal | Shr | Sar | Shld | Shrd | Shlx | Shrx | Sarx | Rol | Ror | Rcl | Rcr => true,
        Bt | Bts | Btr | Btc | Bsf | Bsr | Aaa | Aad | Aam | Salc | Cpuid => true,
        Push | Pop | Pusha | Pushad | Popa | Popad | Pushf | Pushfd | Pushfq | Popf | Popfd
        | Popfq | Enter | Leave => true,
        Jmp | Call | Ret | Retf | Iret | Iretd | Iretq | Sysret | Jcxz | Jecxz | Jrcxz | Loop => {
            true
        }
        Int | Int1 | Int3 | Into | Syscall | Vmcall | Vmmcall | Clc | Stc | Cmc | Cld | Std
        | Cli | Sti => true,
        Movsb | Movsw | Movsd | Movsq | Stosb | Stosw | Stosd | Stosq | Lodsb | Lodsw | Lodsd
        | Lodsq => true,
        Cmpsb | Cmpsw | Cmpsd | Cmpsq => instruction.is_string_instruction(),
        Movaps | Movapd | Movups | Movdqa | Movdqu | Movss | Movq | Movdq2q | Movlps | Movlpd
        | Movhps | Movhpd => true,
        Movd => xmm_count == 1,
        Pxor | Por | Pand | Pandn | Xorps | Andps | Andnps => xmm_count == 2,
        Andpd | Andnpd => true,
        _ => instruction.condition_code() != ConditionCode::None || is_vector_arithmetic(lifter),
    }
}

fn is_vector_arithmetic(lifter: &Lifter<'_>) -> bool {
    matches!(
        lifter.instruction.mnemonic(),
        Addps
            | Addpd
            | Addss
            | Addsd
            | Addsubps
            | Addsubpd
            | Mulps
            | Mulpd
            | Mulss
            | Mulsd
            | Psubb
            | Psubw
            | Psubd
            | Psubq
            | Psubsb
            | Psubsw
            | Psubusb
            | Psubusw
    )
}

pub(super) fn uses_missing_register(lifter: &Lifter<'_>) -> bool {
    lifter.registers().any(|register| {
        let is_missing_segment = register.is_segment_register()
            && lifter.mode == Mode::Bits32
            && register != Register::CS;
        is_missing_segment
            || register.is_mm()
            || register.is_cr()
            || register.is_dr()
            || register.is_tr()
    })
}
