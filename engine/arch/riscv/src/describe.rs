//! An instruction's mnemonic, control flow and operands.

use esilwars_isa::{Description, Flow, MemoryOperand, Operand};

use crate::decode::Instruction;
use crate::field::{Field, Operands};
use crate::lift::access_size;
use crate::profile::{RA, ZERO, name};

pub(crate) fn describe(instruction: &Instruction, address: u64) -> Description {
    let Operands {
        rd, rs1, number, ..
    } = instruction.operands;
    let (address_mask, target) = (
        u64::MAX >> (64 - instruction.bits),
        instruction.target(address),
    );
    let register = |number| Operand::Register(name(number).into());
    let constant = Operand::Constant(number as u64 & address_mask);
    let operands = |field| match field {
        Field::Register(role, _) => vec![register(instruction.operands.get(role))],
        Field::Number(_) | Field::Sets => vec![constant.clone()],
        Field::Upper(_) => vec![Operand::Constant((number as u32 >> 12).into())],
        Field::Target(_) => vec![Operand::Constant(target)],
        Field::Small => vec![Operand::Constant(rs1.into())],
        // It is written like an access, but reads no memory.
        Field::Memory(..) if instruction.meaning() == "jalr" => {
            vec![register(rs1), constant.clone()]
        }
        Field::Memory(..) => vec![Operand::Memory(MemoryOperand {
            text: instruction.field_text(field, address),
            terms: vec![(register(rs1), 1), (constant.clone(), 1)],
            address_mask,
            size: access_size(instruction.meaning()).into(),
        })],
    };
    let flow = match instruction.meaning() {
        "ecall" | "ebreak" => Flow::Interrupt,
        "unimp" => Flow::Invalid,
        "jal" | "jalr" if rd != ZERO => Flow::Call,
        "jal" => Flow::Jump(Some(target)),
        "jalr" if rs1 == RA => Flow::Return,
        "jalr" => Flow::Jump(None),
        name if name.starts_with('b') => Flow::Branch(target),
        _ => Flow::Next,
    };
    let (mnemonic, fields) = instruction.shown();
    Description {
        mnemonic: mnemonic.into(),
        flow,
        operands: fields.into_iter().flat_map(operands).collect(),
    }
}
