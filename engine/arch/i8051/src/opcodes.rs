//! Every opcode with its operands and cost. The decoder and the assembler both read this table.

use std::sync::LazyLock;

use Field::{At, Bit, Byte, Direct, External, Named, Relative};

use crate::profile::BANK;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    /// A register, the carry `c`, or the pair `ab`.
    Named(&'static str),
    /// The internal byte that r0 or r1 points to.
    At(&'static str),
    /// The external byte that r0, r1 or dptr points to.
    External(&'static str),
    /// `a` plus dptr or pc.
    Indexed(&'static str),
    Direct,
    Bit,
    NotBit,
    Byte,
    Word,
    /// A target, as a signed distance from the next instruction.
    Relative,
    /// A target in the same 2 KiB as the next instruction. The opcode holds its top three bits.
    InPage,
    Absolute,
}

impl Field {
    /// The bytes that it takes after the opcode.
    pub fn size(self) -> u8 {
        match self {
            Named(_) | At(_) | External(_) | Field::Indexed(_) => 0,
            Field::Word | Field::Absolute => 2,
            _ => 1,
        }
    }
}

pub(crate) struct Opcode {
    pub byte: u8,
    pub name: &'static str,
    pub fields: Vec<Field>,
    /// As in the reference: nearly always the hardware's machine cycles.
    pub cost: u8,
}

impl Opcode {
    pub fn length(&self) -> u8 {
        1 + self.fields.iter().map(|field| field.size()).sum::<u8>()
    }

    /// Where the field with this index starts. They are in order, but for `mov direct, direct`.
    pub fn offset(&self, index: usize) -> usize {
        match self.fields[..] {
            [Direct, Direct] => 2 - index,
            _ => {
                1 + self.fields[..index]
                    .iter()
                    .map(|field| usize::from(field.size()))
                    .sum::<usize>()
            }
        }
    }
}

pub(crate) static OPCODES: LazyLock<Vec<Option<Opcode>>> = LazyLock::new(|| {
    let opcode = |byte| {
        row(byte).map(|(name, fields, cost)| Opcode {
            byte,
            name,
            fields,
            cost,
        })
    };
    (0..=255).map(opcode).collect()
});

pub(crate) fn names() -> Vec<&'static str> {
    OPCODES.iter().flatten().map(|opcode| opcode.name).collect()
}

/// An opcode's high digit mostly gives the operation, and its low digit the operand.
#[rustfmt::skip]
fn row(byte: u8) -> Option<(&'static str, Vec<Field>, u8)> {
    let (high, low) = (usize::from(byte >> 4), usize::from(byte & 15));
    let [a, c, dptr] = ["a", "c", "dptr"].map(Named);
    let operand = match low {
        5 => Direct,
        6 | 7 => At(BANK[low - 6]),
        8.. => Named(BANK[low - 8]),
        _ => Byte,
    };
    let operation = ["inc", "dec", "add", "addc", "orl", "anl", "xrl", "mov", "mov", "subb"].get(high).copied().unwrap_or("mov");
    let external = External(["dptr", "", "r0", "r1"][low % 4]);
    Some(match (high, low) {
        (0, 0) => ("nop", vec![], 1),
        (1..4, 0) => (["jbc", "jb", "jnb"][high - 1], vec![Bit, Relative], 2),
        (4..9, 0) => (["jc", "jnc", "jz", "jnz", "sjmp"][high - 4], vec![Relative], 2),
        (9, 0) => ("mov", vec![dptr, Field::Word], 2),
        (10 | 11, 0) => (["orl", "anl"][high - 10], vec![c, Field::NotBit], 2),
        (12 | 13, 0) => (["push", "pop"][high - 12], vec![Direct], 2),
        (_, 1) => (["ajmp", "acall"][high % 2], vec![Field::InPage], 2),
        (14, ..4) => ("movx", vec![a, external], 2),
        (15, ..4) => ("movx", vec![external, a], 2),
        (0 | 1, 2) => (["ljmp", "lcall"][high], vec![Field::Absolute], 2),
        (2 | 3, 2) => (["ret", "reti"][high - 2], vec![], 2),
        (4..7, 2) => (operation, vec![Direct, a], 1),
        (7 | 8, 2) => (["orl", "anl"][high - 7], vec![c, Bit], 2),
        (9, 2) => ("mov", vec![Bit, c], 2),
        (10, 2) => ("mov", vec![c, Bit], 1),
        (11..14, 2 | 3) => (["cpl", "clr", "setb"][high - 11], vec![[Bit, c][low - 2]], 1),
        (..4, 3) => (["rr", "rrc", "rl", "rlc"][high], vec![a], 1),
        (4..7, 3) => (operation, vec![Direct, Byte], if high == 4 { 1 } else { 2 }),
        (7, 3) => ("jmp", vec![Field::Indexed("dptr")], 2),
        (8 | 9, 3) => ("movc", vec![a, Field::Indexed(["pc", "dptr"][high - 8])], 2),
        (10, 3) => ("inc", vec![dptr], 2),
        (0 | 1, 4) => (operation, vec![a], 1),
        (0 | 1, _) => (operation, vec![operand], 1),
        (2..7 | 9, _) | (7, 4) => (operation, vec![a, operand], 1),
        (7, _) => ("mov", vec![operand, Byte], if low == 5 { 2 } else { 1 }),
        (8 | 10, 4) => (if high == 8 { "div" } else { "mul" }, vec![Named("ab")], 4),
        (8, _) => ("mov", vec![Direct, operand], 2),
        (10, 6..) => ("mov", vec![operand, Direct], 2),
        (11, 4 | 5) => ("cjne", vec![a, operand, Relative], 2),
        (11, _) => ("cjne", vec![operand, Byte, Relative], 2),
        (12.., 4) => (["swap", "da", "clr", "cpl"][high - 12], vec![a], 1),
        (12, _) => ("xch", vec![a, operand], 1),
        (13, 6 | 7) => ("xchd", vec![a, operand], 1),
        (13, _) => ("djnz", vec![operand, Relative], 2),
        (14, _) => ("mov", vec![a, operand], 1),
        (15, _) => ("mov", vec![operand, a], 1),
        _ => return None,
    })
}

/// The usual names of the special function registers.
#[rustfmt::skip]
pub(crate) const BYTE_NAMES: [(&str, u8); 21] = [
    ("p0", 0x80), ("sp", 0x81), ("dpl", 0x82), ("dph", 0x83), ("pcon", 0x87), ("tcon", 0x88), ("tmod", 0x89),
    ("tl0", 0x8a), ("tl1", 0x8b), ("th0", 0x8c), ("th1", 0x8d), ("p1", 0x90), ("scon", 0x98), ("sbuf", 0x99),
    ("p2", 0xa0), ("ie", 0xa8), ("p3", 0xb0), ("ip", 0xb8), ("psw", 0xd0), ("acc", 0xe0), ("b", 0xf0),
];

/// The direct address of the byte that holds a bit.
pub(crate) fn byte_of_bit(bit: u8) -> u8 {
    if bit < 0x80 { 0x20 + bit / 8 } else { bit & !7 }
}
