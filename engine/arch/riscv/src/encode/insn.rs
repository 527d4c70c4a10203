//! `.insn`, which gives an instruction by its format and the numbers in its fields.

use esilwars_syntax::{Checked, Cursor, Expression, Fault, Instruction, Kind, Reader, Site};

use super::operand::{self, Operand};
use super::statement::Statement;
use crate::opcodes;

/// The major opcodes, in order from 0x03 in steps of 4.
const MAJOR: &str = "load load_fp custom_0 misc_mem op_imm auipc op_imm_32 - store store_fp custom_1 amo op lui op_32 - \
    madd msub nmsub nmadd op_fp op_v custom_2 - branch jalr - jal system - custom_3";

const FORMATS: &str =
    "`.insn` takes a number, or one of the formats `r`, `i`, `s`, `b`, `u` and `j`";

/// The first bit and the width of each number that a format starts with.
const FIELDS: [(u32, u32); 3] = [(0, 7), (12, 3), (25, 7)];

struct Insn {
    numbers: Vec<Expression>,
    /// A real instruction of the same format, which places the operands.
    model: Statement,
}

/// The whole word, perhaps after its length.
struct Word(Vec<Expression>);

pub(super) fn parse(
    line: &mut Cursor,
    reader: &mut Reader,
    bits: u8,
) -> Checked<Box<dyn Instruction>> {
    let at = line.at();
    line.skip(1);
    let (count, name) = match line.eat_any(&["r", "i", "s", "b", "sb", "u", "j", "uj"]) {
        Some("r") => (3, "add"),
        Some("i") => (2, "addi"),
        Some("s") => (2, "sw"),
        Some("b" | "sb") => (2, "beq"),
        Some("u") => (1, "lui"),
        Some(_) => (1, "jal"),
        None if line.rest.get(1).is_some_and(|next| next.kind == Kind::Word)
            && line.rest[0].is_name() =>
        {
            return Err(Fault::new(at, FORMATS));
        }
        None => match line.list(|line| reader.expression(line))? {
            numbers if (1..=2).contains(&numbers.len()) && line.rest.is_empty() => {
                return Ok(Box::new(Word(numbers)));
            }
            _ => {
                return Err(Fault::new(at, FORMATS));
            }
        },
    };
    let mut numbers = Vec::new();
    for _ in 0..count {
        let named = MAJOR
            .split(' ')
            .position(|name| name != "-" && numbers.is_empty() && line.eat(name));
        numbers.push(match named {
            Some(index) => Expression::number(at, 4 * index as i128 + 3),
            None => reader.expression(line)?,
        });
        line.expect(",")?;
    }
    let operands = operand::parse_all(name, line, reader)?;
    let name = if name == "addi" && matches!(operands.last(), Some(Operand::Memory(..))) {
        "lw"
    } else {
        name
    };
    if name == "add" && !matches!(operands[..], [_, _, Operand::Register(_)]) {
        return Err(Fault::new(at, "the format `r` takes three registers"));
    }
    let model = Statement {
        at,
        name: name.into(),
        operands,
        bits,
        compresses: false,
        has_origin: reader.has_origin(),
        high_parts: Vec::new(),
    };
    Ok(Box::new(Insn { numbers, model }))
}

impl Instruction for Insn {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        self.model.encode(site)?;
        let bytes = site.encoded.bytes[..]
            .try_into()
            .map_err(|_| site.fault("the target is out of this format's reach"))?;
        let mut word = u32::from_le_bytes(bytes);
        for (number, (start, width)) in self.numbers.iter().zip(FIELDS) {
            let most = (1 << width) - 1;
            word = word & !(most << start)
                | (site.within(number, 0, most.into(), "the field")? as u32) << start;
        }
        if opcodes::length(word) != 4 {
            return Err(
                site.fault("the two lowest bits of a 32-bit instruction's opcode must be set")
            );
        }
        site.encoded.bytes = word.to_le_bytes().into();
        Ok(())
    }

    fn least_length(&self) -> usize {
        4
    }
}

impl Instruction for Word {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        let word = site.within(
            &self.0[self.0.len() - 1],
            0,
            u32::MAX.into(),
            "the instruction",
        )? as u32;
        let length = opcodes::length(word);
        if (length == 2 && word > 0xffff)
            || (self.0.len() == 2 && site.number(&self.0[0])? != length.into())
        {
            return Err(site.fault(format!(
                "the lowest bits of this instruction make it {length} bytes long"
            )));
        }
        site.encoded.bytes = word.to_le_bytes()[..length.into()].into();
        Ok(())
    }

    fn least_length(&self) -> usize {
        2
    }
}
