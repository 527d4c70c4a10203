//! Text that rasm2 5.4.2 silently assembles to another instruction. We emit what the text says, so
//! an author who also enters contests that use rasm2 needs to know.

use iced_x86::Mnemonic::*;
use iced_x86::{Instruction, Register};

use super::choose::Request;
use super::operand::{OperandKind, Value};

/// The parts of a memory operand that rasm2 is sensitive to.
#[derive(Clone, Copy)]
struct Address {
    base: Register,
    is_indexed: bool,
    is_scaled: bool,
    is_displaced: bool,
}

impl Address {
    fn of(value: &Value) -> Self {
        let base = value.registers.iter().find(|&&(_, scale)| scale == 1);
        let is_scaled = value.registers.iter().any(|&(_, scale)| scale > 1);
        Self {
            base: base.map_or(Register::None, |(register, _)| register.full_register()),
            is_indexed: is_scaled || value.registers.len() > 1,
            is_scaled,
            is_displaced: value.number != 0,
        }
    }
}

/// What rasm2 gets wrong in this instruction, if that is known.
pub(super) fn slip(request: &Request, instruction: &Instruction) -> Option<&'static str> {
    let mnemonic = instruction.mnemonic();
    let (mut registers, mut number, mut address) = (Vec::new(), None, None);
    for operand in &request.operands {
        match &operand.kind {
            OperandKind::Register(register) if register.is_gpr() => registers.push(*register),
            OperandKind::Immediate(value) => number = Some(value.number),
            OperandKind::Memory(value) => address = Some(Address::of(value)),
            _ => return None,
        }
    }
    let is_long = request.site.bits == 64;
    let size = registers
        .first()
        .map_or(instruction.memory_size().size(), |first| first.size());
    let has_register = !registers.is_empty();
    let loads = request
        .operands
        .first()
        .is_some_and(|first| matches!(first.kind, OperandKind::Register(_)));
    let is_arithmetic = matches!(mnemonic, Add | Adc | Sub | Sbb | And | Or | Xor | Cmp);
    let is_shift = matches!(mnemonic, Shl | Sal | Shr | Sar | Rol | Ror | Rcl | Rcr);
    let is_cmov = request.head.name.starts_with("cmov");
    let is_stack_or_jump = matches!(mnemonic, Push | Pop | Jmp | Call);
    // These know only a register in brackets.
    let is_simplest = is_shift || matches!(mnemonic, Test | Movzx | Mul | Div);
    let is_extended =
        |register: Register| register.is_gpr() && register.full_register() >= Register::R8;

    let drops_word = size == 2
        && match mnemonic {
            _ if is_arithmetic => registers.len() == 2 || !has_register,
            Xchg => address.is_some(),
            Test => number.is_none(),
            _ => {
                is_shift
                    || is_cmov
                    || is_stack_or_jump
                    || matches!(mnemonic, Lea | Imul | Movzx | Xadd | Not)
            }
        };
    let drops_extension = registers.first().is_some_and(|&first| is_extended(first))
        && match mnemonic {
            _ if is_arithmetic => size == 4 || registers.len() == 1,
            Mov | Xchg => address.is_some(),
            _ => is_simplest || is_cmov || matches!(mnemonic, Lea | Imul | Xadd | Neg | Jmp),
        }
        && (loads || (mnemonic != Mov && (size == 4 || !is_arithmetic)));
    let changes_size = match (mnemonic, size, address) {
        (Not, 1, None) | (Xchg, 1, Some(_)) => true,
        (_, 4, Some(address)) if is_long && address.base != Register::None => {
            has_register && (is_arithmetic || mnemonic == Lea)
        }
        (Xchg | Movzx, 8, Some(_)) => true,
        (_, 8, _) => is_cmov,
        _ => false,
    };
    if request.head.name == "iret" {
        return Some("it gives the 16-bit `iret`, 66cf");
    } else if drops_word || changes_size {
        return Some("it gets the size of the operands wrong");
    } else if drops_extension {
        return Some("it gets `r8` to `r15` wrong");
    } else if mnemonic == Test && has_register && number.is_some_and(|number| number < 0) {
        return Some("it drops the sign of the number");
    }

    let Address {
        base,
        is_indexed,
        is_scaled,
        is_displaced,
    } = address?;
    let is_known = is_arithmetic
        || is_simplest
        || is_stack_or_jump
        || is_cmov
        || matches!(mnemonic, Xchg | Lea | Imul);
    let is_wrong = match base {
        _ if matches!(mnemonic, Not | Xadd) => {
            !(loads || (mnemonic == Not && base == Register::None && !is_indexed))
        }
        Register::None if is_indexed => {
            !(loads && is_arithmetic && !is_long)
                && (is_known || matches!(mnemonic, Inc | Dec) || (mnemonic == Mov && !has_register))
        }
        Register::None => {
            is_simplest
                || is_cmov
                || matches!(mnemonic, Xchg | Push | Pop | Jmp)
                || (mnemonic == Mov && !has_register)
        }
        _ if is_indexed && mnemonic == Mov => {
            is_scaled && is_displaced && has_register && (loads || !is_long)
        }
        _ if is_indexed => is_known && (is_scaled || !(is_cmov || mnemonic == Imul)),
        Register::RIP => {
            (is_known && !(mnemonic == Lea && size == 8))
                || matches!(mnemonic, Inc | Dec)
                || (mnemonic == Mov && !has_register)
        }
        _ if is_extended(base) => is_known || (mnemonic == Mov && loads && size == 4),
        _ if is_simplest && is_displaced => true,
        Register::RSP => {
            (is_simplest && mnemonic != Movzx)
                || is_cmov
                || matches!(mnemonic, Xchg | Imul | Call)
                || (mnemonic == Jmp && !is_displaced)
        }
        Register::RBP if !is_displaced => {
            is_simplest
                || (is_arithmetic && has_register)
                || matches!(mnemonic, Xchg | Imul | Jmp | Call)
                || (mnemonic == Mov && has_register && !loads && !is_long)
        }
        _ => false,
    };
    is_wrong.then_some("it gets this kind of address wrong")
}
