//! From a word to an instruction and its text.

use crate::field::{Field, Operands};
use crate::opcodes::{self, Opcode};
use crate::profile::{RA, ZERO, name};

#[derive(Clone, Copy)]
pub(crate) struct Instruction {
    /// The width of the CPU.
    pub bits: u8,
    pub opcode: &'static Opcode,
    pub operands: Operands,
}

/// The letters of a fence's set, from its highest bit down.
pub(crate) const ACCESSES: &str = "iorw";

pub(crate) fn decode(bits: u8, word: u32) -> Option<Instruction> {
    // The hardware ignores the other fields of a fence.
    let word = match word & 0x707f {
        0x000f if word != 0x8330_000f => word & 0x0ff0_007f,
        0x100f => 0x100f,
        _ => word,
    };
    find(opcodes::all(bits), bits, word)
}

/// The instruction by the first of `opcodes` that matches.
pub(crate) fn find(opcodes: &'static [Opcode], bits: u8, word: u32) -> Option<Instruction> {
    opcodes.iter().find_map(|opcode| {
        Some(Instruction {
            bits,
            opcode,
            operands: opcode.read(word)?,
        })
    })
}

/// The aliases that an instruction may be shown as.
pub(crate) const SHOWN_ALIASES: [&str; 9] =
    ["nop", "li", "mv", "j", "ret", "jr", "beqz", "bnez", "not"];

impl Instruction {
    /// What it does, by the name of an uncompressed instruction.
    pub fn meaning(&self) -> &'static str {
        self.opcode.meaning
    }

    pub fn target(&self, address: u64) -> u64 {
        address.wrapping_add_signed(self.operands.number) & u64::MAX >> (64 - self.bits)
    }

    /// The mnemonic that it is shown with, and the fields that this shows.
    pub fn shown(&self) -> (&'static str, Vec<Field>) {
        let Operands {
            rd,
            rs1,
            rs2,
            number,
        } = self.operands;
        let (name, kept): (_, &[usize]) = match (self.opcode.name.as_str(), rd, rs1, number) {
            ("addi", ZERO, ZERO, 0) => ("nop", &[]),
            ("addi", _, ZERO, _) => ("li", &[0, 2]),
            ("addi", _, _, 0) => ("mv", &[0, 1]),
            ("xori", _, _, -1) => ("not", &[0, 1]),
            ("jal", ZERO, ..) => ("j", &[1]),
            ("jalr", ZERO, RA, 0) => ("ret", &[]),
            ("jalr", ZERO, ..) => ("jr", &[1]),
            ("beq", ..) if rs2 == ZERO => ("beqz", &[0, 2]),
            ("bne", ..) if rs2 == ZERO => ("bnez", &[0, 2]),
            (name, ..) => return (name, self.opcode.fields.clone()),
        };
        (
            name,
            kept.iter()
                .map(|&index| self.opcode.fields[index])
                .collect(),
        )
    }

    pub fn field_text(&self, field: Field, address: u64) -> String {
        let Operands { rs1, number, .. } = self.operands;
        let set = |bits: i64| match bits & 15 {
            0 => "0".into(),
            _ => ACCESSES
                .chars()
                .zip([8, 4, 2, 1])
                .filter(|(_, bit)| bits & bit != 0)
                .map(|(letter, _)| letter)
                .collect::<String>(),
        };
        match field {
            Field::Register(role, _) => name(self.operands.get(role)).into(),
            Field::Number(_) => number.to_string(),
            Field::Upper(_) => format!("{:#x}", number as u32 >> 12),
            Field::Target(_) => format!("{:#x}", self.target(address)),
            Field::Memory(layout, _) if layout.runs.is_empty() => format!("({})", name(rs1)),
            Field::Memory(..) => format!("{number}({})", name(rs1)),
            Field::Small => rs1.to_string(),
            Field::Sets => format!("{}, {}", set(number >> 4), set(number)),
        }
    }

    pub fn text(&self, address: u64) -> String {
        let (name, fields) = self.shown();
        let operands: Vec<_> = fields
            .into_iter()
            .map(|field| self.field_text(field, address))
            .collect();
        format!("{name} {}", operands.join(", ")).trim_end().into()
    }
}
