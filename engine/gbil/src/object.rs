//! Instructions, blocks and functions as a probe holds them: pictures that never change.

use std::rc::Rc;

use crate::destination::destination;
use crate::field::{Field, OperandField};
use crate::limits::{Footprint, Meter};
use crate::target::{Decoded, Operand, Target};
use crate::value::{Shared, Value};

#[derive(Debug)]
pub(crate) struct Instruction {
    pub decoded: Rc<Decoded>,
    readings: Vec<Reading>,
    /// Nothing if the instruction would die before it got anywhere.
    destination: Option<u64>,
}

/// What an operand held when the picture was taken.
#[derive(Debug, Default)]
struct Reading {
    value: Option<u64>,
    address: u64,
    terms: Vec<u64>,
}

/// Never empty.
#[derive(Debug)]
pub(crate) struct Block {
    pub instructions: Vec<Shared<Instruction>>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub address: u64,
    pub blocks: Vec<Shared<Block>>,
}

impl Footprint for Instruction {
    fn footprint(&self) -> usize {
        let Decoded { text, esil, .. } = &*self.decoded;
        size_of::<Decoded>()
            + text.len()
            + esil.len()
            + self.readings.len() * (size_of::<Reading>() + size_of::<Operand>())
    }
}

impl Footprint for Block {
    fn footprint(&self) -> usize {
        size_of_val(&self.instructions[..])
    }
}

impl Footprint for Function {
    fn footprint(&self) -> usize {
        size_of_val(&self.blocks[..])
    }
}

fn read(operand: &Operand, address: u64, target: &Target) -> Option<u64> {
    match operand {
        Operand::Register(name) => target.register(name),
        Operand::Constant(value) => Some(*value),
        Operand::Memory(memory) => target.load(address, memory.size),
    }
}

impl Reading {
    fn new(operand: &Operand, target: &Target) -> Self {
        let mut reading = Self::default();
        if let Operand::Memory(memory) = operand {
            for (term, scale) in &memory.terms {
                let value = read(term, 0, target).unwrap_or(0);
                reading.terms.push(value);
                reading.address =
                    reading.address.wrapping_add(value.wrapping_mul(*scale)) & memory.address_mask;
            }
        }
        reading.value = read(operand, reading.address, target);
        reading
    }
}

impl Instruction {
    pub fn new(decoded: Rc<Decoded>, target: &Target) -> Self {
        let readings = decoded
            .operands
            .iter()
            .map(|operand| Reading::new(operand, target))
            .collect();
        let destination = destination(&decoded, target);
        Self {
            decoded,
            readings,
            destination,
        }
    }

    /// Two pictures are equal if they show the same bytes at the same address.
    pub fn identity(&self) -> (u64, &[u8]) {
        (self.decoded.address, &self.decoded.bytes)
    }

    fn operand(&self, index: usize) -> Result<(&Operand, &Reading), String> {
        let found = self
            .decoded
            .operands
            .get(index)
            .zip(self.readings.get(index));
        found.ok_or_else(|| {
            format!(
                "`{}` has no operand {index}: its `op_count` is {}",
                self.decoded.text,
                self.readings.len()
            )
        })
    }

    /// An operand's value now, or without a target, when the picture was taken.
    pub fn operand_value(
        &self,
        index: usize,
        target: Option<&Target>,
        meter: &Meter,
    ) -> Result<Value, String> {
        let (operand, reading) = self.operand(index)?;
        let value = target.map_or(reading.value, |target| {
            read(operand, reading.address, target)
        });
        match (value, operand) {
            (Some(value), _) => Ok(Value::string(value.to_string(), meter)),
            (None, Operand::Register(name)) => Err(no_register(name)),
            (None, _) => Err(out_of_bounds(reading.address)),
        }
    }

    fn operand_field(
        &self,
        index: usize,
        field: OperandField,
        meter: &Meter,
    ) -> Result<Value, String> {
        let (operand, reading) = self.operand(index)?;
        let text = &self.decoded.text;
        let memory = match (field, operand) {
            (OperandField::Type, _) => return Ok(Value::string(operand.kind(), meter)),
            (OperandField::Value, _) => return self.operand_value(index, None, meter),
            (_, Operand::Memory(memory)) => memory,
            _ => {
                return Err(format!(
                    "operand {index} of `{text}` is a {}, not memory",
                    operand.kind()
                ));
            }
        };
        Ok(match field {
            OperandField::TermType(term) | OperandField::TermValue(term)
                if term >= memory.terms.len() =>
            {
                return Err(format!(
                    "`{}` has no operand {term}: its `mem_op_count` is {}",
                    memory.text,
                    memory.terms.len()
                ));
            }
            OperandField::TermType(term) => Value::string(memory.terms[term].0.kind(), meter),
            OperandField::TermValue(term) => Value::Uint(reading.terms[term]),
            OperandField::TermCount => Value::Uint(memory.terms.len() as u64),
            OperandField::Scale => {
                Value::Uint(memory.terms.iter().map(|term| term.1).max().unwrap_or(1))
            }
            OperandField::Text => Value::string(&memory.text, meter),
            _ => Value::Uint(reading.address),
        })
    }

    fn field(&self, field: Field, meter: &Meter) -> Result<Value, String> {
        let decoded = &self.decoded;
        Ok(match field {
            Field::Operand(index, field) => return self.operand_field(index, field, meter),
            Field::Mnemonic => Value::string(&decoded.mnemonic, meter),
            Field::Text => Value::string(&decoded.text, meter),
            Field::Esil => Value::string(&decoded.esil, meter),
            Field::Kind => Value::string(decoded.flow.name(), meter),
            Field::Destination => Value::Uint(self.destination.ok_or_else(|| {
                format!(
                    "`{}` has no destination: it kills the warrior",
                    decoded.text
                )
            })?),
            Field::Bytes => Value::list(
                decoded.bytes.iter().map(|&byte| Value::Uint(byte.into())),
                meter,
            ),
            Field::Size => Value::Uint(decoded.bytes.len() as u64),
            Field::Cost => Value::Uint(decoded.cost),
            Field::OperandCount => Value::Uint(self.readings.len() as u64),
            _ => Value::Uint(decoded.address),
        })
    }
}

impl Block {
    pub fn address(&self) -> u64 {
        self.instructions[0].decoded.address
    }

    fn last(&self) -> &Shared<Instruction> {
        &self.instructions[self.instructions.len() - 1]
    }

    pub fn identity(&self) -> impl Iterator<Item = (u64, &[u8])> {
        self.instructions
            .iter()
            .map(|instruction| instruction.identity())
    }
}

impl Function {
    pub fn instructions(&self) -> impl Iterator<Item = &Shared<Instruction>> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    pub fn identity(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let entry = (self.address, &[][..]);
        [entry].into_iter().chain(
            self.instructions()
                .map(|instruction| instruction.identity()),
        )
    }
}

/// The fields that blocks and functions share.
fn summary<'a>(
    address: u64,
    all: impl Iterator<Item = &'a Shared<Instruction>>,
    field: Field,
    meter: &Meter,
) -> Value {
    Value::Uint(match field {
        Field::Instructions => return Value::list(all.cloned().map(Value::Instruction), meter),
        Field::InstructionCount => all.count() as u64,
        Field::Size => all
            .map(|instruction| instruction.decoded.bytes.len() as u64)
            .sum(),
        Field::Cost => all.map(|instruction| instruction.decoded.cost).sum(),
        _ => address,
    })
}

pub(crate) fn field(object: &Value, field: Field, meter: &Meter) -> Result<Value, String> {
    Ok(match (object, field) {
        (Value::Instruction(instruction), _) => instruction.field(field, meter)?,
        (Value::Block(block), Field::End) => Value::Uint(block.last().decoded.end()),
        (Value::Block(block), Field::LastInstruction) => Value::Instruction(block.last().clone()),
        (Value::Block(block), _) => {
            summary(block.address(), block.instructions.iter(), field, meter)
        }
        (Value::Function(function), Field::Blocks) => {
            Value::list(function.blocks.iter().cloned().map(Value::Block), meter)
        }
        (Value::Function(function), Field::BlockCount) => Value::Uint(function.blocks.len() as u64),
        (Value::Function(function), _) => {
            summary(function.address, function.instructions(), field, meter)
        }
        _ => return Err("this variable has no fields yet: nothing was assigned to it".into()),
    })
}

pub(crate) fn no_register(name: &str) -> String {
    format!("this warrior has no register `{name}`")
}

pub(crate) fn out_of_bounds(address: u64) -> String {
    format!("address {address:#x} is outside the arena and the stack")
}
