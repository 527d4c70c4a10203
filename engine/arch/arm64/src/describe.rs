//! An instruction's mnemonic, control flow and operands.

use esilwars_isa::{Description, Flow, MemoryOperand, Operand};

use crate::decode::Instruction;
use crate::lift::access_size;
use crate::profile::profile;

pub(crate) fn describe(instruction: &Instruction) -> Description {
    let operand = |text: &str| match text.strip_prefix('[') {
        Some(inside) => Some(memory(instruction, inside)),
        None => plain(text),
    };
    let mut operands: Vec<Operand> = instruction.operands().filter_map(operand).collect();
    if let Some(address) = operands.pop_if(|_| instruction.is_literal()) {
        operands.push(Operand::Memory(MemoryOperand {
            text: instruction.operands().last().unwrap_or_default().into(),
            terms: vec![(address, 1)],
            address_mask: u64::MAX,
            size: access_size(instruction),
        }));
    }
    Description {
        mnemonic: instruction.name().into(),
        flow: flow(instruction, &operands),
        operands,
    }
}

fn flow(instruction: &Instruction, operands: &[Operand]) -> Flow {
    let target = match operands.last() {
        Some(&Operand::Constant(target)) => Some(target),
        _ => None,
    };
    match instruction.name() {
        "svc" | "brk" => Flow::Interrupt,
        "bl" | "blr" => Flow::Call,
        "ret" | "eret" => Flow::Return,
        "br" => Flow::Jump(None),
        "b" if !instruction.text.starts_with("b.") => Flow::Jump(target),
        "b" | "cbz" | "cbnz" | "tbz" | "tbnz" => target.map_or(Flow::Invalid, Flow::Branch),
        _ => Flow::Next,
    }
}

fn number(text: &str) -> Option<u64> {
    let text = text.trim_start_matches('#');
    if let Some(magnitude) = text.strip_prefix('-') {
        return number(magnitude).map(u64::wrapping_neg);
    }
    match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

/// A register or a number. Shifts, conditions and the like are neither.
fn plain(text: &str) -> Option<Operand> {
    let name = text.split('.').next()?.replace('q', "v");
    match name.as_str() {
        "xzr" | "wzr" => Some(Operand::Constant(0)),
        _ if profile().register(&name).is_some() => Some(Operand::Register(name)),
        _ => number(text).map(Operand::Constant),
    }
}

fn memory(instruction: &Instruction, inside: &str) -> Operand {
    let mut parts = inside.trim_end_matches([']', '!']).split(", ");
    let [base, offset] = [parts.next(), parts.next()].map(|part| part.and_then(plain));
    let shift = parts
        .next()
        .and_then(|shift| number(shift.split_once('#')?.1));
    let scale = 1 << (shift.unwrap_or(0) % 64);
    Operand::Memory(MemoryOperand {
        text: MemoryOperand::bracketed(&instruction.text),
        terms: [(base, 1), (offset, scale)]
            .into_iter()
            .filter_map(|(term, scale)| Some((term?, scale)))
            .collect(),
        address_mask: u64::MAX,
        size: access_size(instruction),
    })
}
