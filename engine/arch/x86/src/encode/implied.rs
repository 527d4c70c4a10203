//! Operands that people leave out, add, or write in the other order.

use iced_x86::{Code, Mnemonic, OpCodeOperandKind as Kind, Register};

use super::choose::{Argument, Request};
use super::operand::Value;
use super::operand::{Marks, OperandKind};
use super::slot::Slot;

/// The ways to read the written operands as the full list that a form has.
pub(super) fn readings(request: &Request, code: Code) -> Vec<Vec<Argument>> {
    let (written, kinds) = (&request.operands, code.op_code().op_kinds());
    let implied = |kind| Argument {
        at: request.head.at,
        kind,
        marks: Marks::default(),
    };
    let number = |number| implied(OperandKind::Immediate(Value::of(number)));
    let is_number = |operand: &Argument| matches!(operand.kind, OperandKind::Immediate(_));
    let reading = match (code.mnemonic(), written.as_slice()) {
        (Mnemonic::Xchg | Mnemonic::Test, [first, second]) if !is_number(first) => {
            return vec![written.clone(), vec![second.clone(), first.clone()]];
        }
        _ if written.len() == kinds.len() => written.clone(),
        // Intel's disassembler spells out the top of the x87 stack: `fld st, dword [eax]`.
        (_, [top, other] | [other, top])
            if top.kind == OperandKind::Register(Register::ST0) && kinds.len() == 1 =>
        {
            let stores = matches!(
                code.mnemonic(),
                Mnemonic::Fst
                    | Mnemonic::Fstp
                    | Mnemonic::Fstpnce
                    | Mnemonic::Fist
                    | Mnemonic::Fistp
                    | Mnemonic::Fisttp
                    | Mnemonic::Fbstp
            );
            if written[usize::from(stores)].kind != top.kind {
                return Vec::new();
            }
            vec![other.clone()]
        }
        _ if kinds.is_empty() && names_fixed_registers(code, written) => Vec::new(),
        (Mnemonic::Aam | Mnemonic::Aad, []) => vec![number(10)],
        (Mnemonic::Imul, [target, factor]) if is_number(factor) => {
            vec![target.clone(), target.clone(), factor.clone()]
        }
        (
            Mnemonic::Blendvps | Mnemonic::Blendvpd | Mnemonic::Pblendvb | Mnemonic::Sha256rnds2,
            [explicit @ .., last],
        ) if last.kind == OperandKind::Register(Register::XMM0) => explicit.to_vec(),
        (Mnemonic::Jmp | Mnemonic::Call, [selector, offset]) => {
            match (&selector.kind, &offset.kind) {
                (OperandKind::Immediate(first), OperandKind::Immediate(second)) => {
                    let kind = OperandKind::FarPointer(first.clone(), second.clone());
                    vec![Argument {
                        kind,
                        ..selector.clone()
                    }]
                }
                _ => return Vec::new(),
            }
        }
        _ => {
            let mut rest = written.iter().cloned();
            let full = kinds
                .iter()
                .map(|&kind| match omitted(request, code, kind) {
                    Some(operand) => Some(implied(operand)),
                    None => rest.next(),
                });
            let full: Option<Vec<_>> = full.collect();
            return full.filter(|_| rest.next().is_none()).into_iter().collect();
        }
    };
    if reading.len() == kinds.len() {
        vec![reading]
    } else {
        Vec::new()
    }
}

/// What goes without saying in a slot, when too few operands are written.
fn omitted(request: &Request, code: Code, kind: Kind) -> Option<OperandKind<Value>> {
    let bare = request.operands.is_empty();
    let pointer = |registers: [Register; 3]| {
        let wanted = registers
            .into_iter()
            .find(|each| each.size() == request.address_size());
        wanted.map(|register| OperandKind::Memory(Value::register(register)))
    };
    match Slot::of(kind) {
        Slot::One => Some(OperandKind::Immediate(Value::of(1))),
        Slot::Fixed(Register::ST0) => Some(OperandKind::Register(Register::ST0)),
        Slot::Fixed(register) if code.is_string_instruction() => {
            Some(OperandKind::Register(register))
        }
        Slot::Pointer { registers, .. } if bare || kind == Kind::seg_rDI => pointer(registers),
        Slot::Table => pointer([Register::BX, Register::EBX, Register::RBX]),
        _ if bare && kind == Kind::sti_opcode && acts_on_top_two(code.mnemonic()) => {
            Some(OperandKind::Register(Register::ST1))
        }
        _ => None,
    }
}

/// Whether the operands only spell out the registers of `monitor eax, ecx, edx` and its like.
fn names_fixed_registers(code: Code, written: &[Argument]) -> bool {
    use Mnemonic::*;
    let accumulator = match (code.op_code().address_size(), code.mnemonic()) {
        (_, Mwait | Mwaitx | Skinit) | (32, _) => Register::EAX,
        (16, _) => Register::AX,
        _ => Register::RAX,
    };
    let third = if code.mnemonic() == Mwaitx {
        Register::EBX
    } else {
        Register::EDX
    };
    let fixed = [accumulator, Register::ECX, third].map(OperandKind::Register);
    [
        Monitor, Monitorx, Mwait, Mwaitx, Skinit, Vmrun, Vmload, Vmsave, Invlpga, Invlpgb, Clzero,
        Pvalidate,
    ]
    .contains(&code.mnemonic())
        && written.len() <= fixed.len()
        && written
            .iter()
            .zip(&fixed)
            .all(|(operand, register)| operand.kind == *register)
}

fn acts_on_top_two(mnemonic: Mnemonic) -> bool {
    use Mnemonic::*;
    [
        Faddp, Fsubp, Fsubrp, Fmulp, Fdivp, Fdivrp, Fxch, Fcom, Fcomp, Fucom, Fucomp, Fcomi,
        Fcomip, Fucomi, Fucomip,
    ]
    .contains(&mnemonic)
}
