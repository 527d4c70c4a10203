//! The fields of instructions, blocks and functions, which are also the special identifiers of
//! their handlers.

use crate::syntax::{Scope, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Address,
    Size,
    Cost,
    Mnemonic,
    Text,
    Esil,
    Bytes,
    Kind,
    Destination,
    OperandCount,
    Operand(usize, OperandField),
    End,
    Instructions,
    InstructionCount,
    LastInstruction,
    Blocks,
    BlockCount,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OperandField {
    Type,
    Value,
    Address,
    Text,
    Scale,
    TermCount,
    TermType(usize),
    TermValue(usize),
}

const INSTRUCTION: [(&str, Field); 10] = [
    ("address", Field::Address),
    ("size", Field::Size),
    ("cost", Field::Cost),
    ("mnem", Field::Mnemonic),
    ("text", Field::Text),
    ("esil", Field::Esil),
    ("bytes", Field::Bytes),
    ("kind", Field::Kind),
    ("destination", Field::Destination),
    ("op_count", Field::OperandCount),
];
const BLOCK: [(&str, Field); 8] = [
    ("address", Field::Address),
    ("size", Field::Size),
    ("cost", Field::Cost),
    ("bb_begin", Field::Address),
    ("bb_end", Field::End),
    ("instrs", Field::Instructions),
    ("num_instrs", Field::InstructionCount),
    ("last_instr", Field::LastInstruction),
];
const FUNCTION: [(&str, Field); 7] = [
    ("address", Field::Address),
    ("size", Field::Size),
    ("cost", Field::Cost),
    ("instrs", Field::Instructions),
    ("num_instrs", Field::InstructionCount),
    ("basic_blocks", Field::Blocks),
    ("num_blocks", Field::BlockCount),
];
const OPERAND: [(&str, OperandField); 6] = [
    ("type", OperandField::Type),
    ("val", OperandField::Value),
    ("addr", OperandField::Address),
    ("mem_text", OperandField::Text),
    ("mem_scale", OperandField::Scale),
    ("mem_op_count", OperandField::TermCount),
];

fn table(scope: Scope) -> &'static [(&'static str, Field)] {
    match scope {
        Scope::Instruction => &INSTRUCTION,
        Scope::Block => &BLOCK,
        Scope::Function => &FUNCTION,
    }
}

pub(crate) fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table
        .iter()
        .find(|entry| entry.0 == name)
        .map(|entry| entry.1)
}

/// Splits `op1_rest`.
fn numbered(name: &str) -> Option<(usize, &str)> {
    let (index, rest) = name.strip_prefix("op")?.split_once('_')?;
    Some((index.parse().ok()?, rest))
}

impl Field {
    pub fn named(scope: Scope, name: &str) -> Option<Self> {
        let Some((index, rest)) = numbered(name).filter(|_| scope == Scope::Instruction) else {
            return look_up(table(scope), name);
        };
        let field = match rest.strip_prefix("mem_").and_then(numbered) {
            Some((term, "type")) => OperandField::TermType(term),
            Some((term, "val")) => OperandField::TermValue(term),
            _ => look_up(&OPERAND, rest)?,
        };
        Some(Self::Operand(index, field))
    }

    /// Names to suggest in place of `mistyped`.
    pub fn names(scope: Scope, mistyped: &str) -> Vec<String> {
        let mut names: Vec<_> = table(scope)
            .iter()
            .map(|entry| entry.0.to_owned())
            .collect();
        if scope == Scope::Instruction {
            let index = numbered(mistyped).map_or(0, |(index, _)| index);
            let rests = OPERAND
                .iter()
                .map(|entry| entry.0)
                .chain(["mem_op0_type", "mem_op0_val"]);
            names.extend(rests.map(|rest| format!("op{index}_{rest}")));
        }
        names
    }

    pub fn ty(self) -> Type {
        use OperandField::{TermType, Text, Type as OperandType, Value};
        match self {
            Self::Mnemonic | Self::Text | Self::Esil | Self::Kind => Type::String,
            Self::Operand(_, OperandType | Value | Text | TermType(_)) => Type::String,
            Self::Bytes => Type::list(Type::Uint),
            Self::Instructions => Type::list(Type::Object(Scope::Instruction)),
            Self::LastInstruction => Type::Object(Scope::Instruction),
            Self::Blocks => Type::list(Type::Object(Scope::Block)),
            _ => Type::Uint,
        }
    }
}
