//! An instruction's mnemonic, control flow and operands.

use esilwars_isa::{Description, Flow, MemoryOperand, Operand};

use crate::decode::Instruction;
use crate::lift::memory::access_size;
use crate::opcodes::Field;
use crate::profile::GENERAL;

pub(crate) fn describe(instruction: &Instruction) -> Description {
    let address_mask = u64::MAX >> (64 - instruction.bits);
    let plain = |text: &str| match text.strip_prefix('$') {
        Some(name) => GENERAL
            .contains(&name)
            .then(|| Operand::Register(name.into())),
        None => Some(Operand::Constant(number(text)? & address_mask)),
    };
    let operand = |text: &str| {
        let Some((offset, base)) = text.split_once('(') else {
            return plain(text);
        };
        let terms = [base.trim_end_matches(')'), offset]
            .into_iter()
            .filter_map(plain);
        Some(Operand::Memory(MemoryOperand {
            text: text.into(),
            terms: terms.map(|term| (term, 1)).collect(),
            address_mask,
            size: access_size(instruction.shown_name()).into(),
        }))
    };
    let operands: Vec<Operand> = instruction.operands().filter_map(operand).collect();
    Description {
        mnemonic: instruction.shown_name().into(),
        flow: flow(instruction, &operands),
        operands,
    }
}

fn number(text: &str) -> Option<u64> {
    if let Some(magnitude) = text.strip_prefix('-') {
        return number(magnitude).map(u64::wrapping_neg);
    }
    match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

fn flow(instruction: &Instruction, operands: &[Operand]) -> Flow {
    let target = match operands.last() {
        Some(&Operand::Constant(target)) => Some(target),
        _ => None,
    };
    let is_branch = instruction
        .opcode
        .is_some_and(|opcode| opcode.fields.contains(&Field::Branch));
    match instruction.shown_name() {
        "syscall" | "break" => Flow::Interrupt,
        "jal" | "jalr" | "bal" | "bltzal" | "bgezal" | "bltzall" | "bgezall" => Flow::Call,
        "jr" if instruction.rs() == 31 => Flow::Return,
        "j" | "jr" | "b" => Flow::Jump(target),
        _ if is_branch => target.map_or(Flow::Invalid, Flow::Branch),
        _ => Flow::Next,
    }
}
