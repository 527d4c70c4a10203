//! An instruction's mnemonic, control flow and operands.

use esilwars_isa::{self as isa, Address, Description, Flow, MemoryOperand};

use crate::decode::{ALWAYS, Instruction, Operand, Shift, ShiftKind};
use crate::lift::access_size;
use crate::profile::{LR, PC, SP};

const WORD: u64 = 0xffff_ffff;

pub(crate) fn describe(instruction: Instruction, address: Address) -> Description {
    let operands = instruction
        .operands
        .iter()
        .filter_map(|&found| operand(&instruction, found, address));
    Description {
        flow: flow(&instruction),
        operands: operands.collect(),
        mnemonic: instruction.name,
    }
}

fn flow(instruction: &Instruction) -> Flow {
    let target = |index| instruction.immediate(index).map(u64::from);
    let (first, last) = (
        instruction.register(0),
        instruction.register(instruction.operands.len().saturating_sub(1)),
    );
    match instruction.name.as_str() {
        "svc" | "bkpt" => Flow::Interrupt,
        "bl" | "blx" => Flow::Call,
        "cbz" | "cbnz" => target(1).map_or(Flow::Invalid, Flow::Branch),
        "b" if instruction.condition != ALWAYS => target(0).map_or(Flow::Invalid, Flow::Branch),
        "bx" if first == Some(LR) => Flow::Return,
        "mov" if (first, last) == (Some(PC), Some(LR)) => Flow::Return,
        "pop" if last == Some(PC) => Flow::Return,
        "b" | "bx" | "bxj" | "tbb" | "tbh" => Flow::Jump(target(0)),
        name if name.starts_with("ldm") => match (first, last) {
            (Some(SP), Some(PC)) => Flow::Return,
            (_, Some(PC)) => Flow::Jump(None),
            _ => Flow::Next,
        },
        "cmp" | "cmn" | "tst" | "teq" | "push" => Flow::Next,
        name if first == Some(PC) && !name.starts_with("st") => Flow::Jump(None),
        _ => Flow::Next,
    }
}

fn operand(instruction: &Instruction, found: Operand, address: Address) -> Option<isa::Operand> {
    let named = |name: &str| isa::Operand::Register(name.into());
    let (base, index, offset) = match found {
        Operand::Register(shifted) => return Some(named(shifted.register)),
        Operand::Immediate(value, is_subtracted) => {
            let value = if is_subtracted { -value.abs() } else { value };
            return Some(isa::Operand::Constant(value as u64 & WORD));
        }
        Operand::Memory {
            base,
            index,
            offset,
        } => (base, index, offset),
        Operand::Other => return None,
    };
    let read_pc = (address.0 + if instruction.is_thumb { 4 } else { 8 }) & !3;
    let mut terms = vec![(
        if base == PC {
            isa::Operand::Constant(read_pc)
        } else {
            named(base)
        },
        1,
    )];
    if let Some(index) = index {
        let scale = match index.shift {
            Shift::By(ShiftKind::Left, count) => 1u64 << count,
            _ => 1,
        };
        terms.push((
            named(index.register),
            if index.is_subtracted {
                scale.wrapping_neg() & WORD
            } else {
                scale
            },
        ));
    } else if offset != 0 {
        terms.push((isa::Operand::Constant(offset as u64 & WORD), 1));
    }
    Some(isa::Operand::Memory(MemoryOperand {
        text: MemoryOperand::bracketed(&instruction.text),
        terms,
        address_mask: WORD,
        size: access_size(instruction).into(),
    }))
}
