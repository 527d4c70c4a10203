//! Every opcode with its operands and cost. The decoder and the assembler both read this table.

use std::sync::LazyLock;

use Field::{At, Byte, Condition, Fixed, Register, Word};

/// The first byte of the two-byte opcodes.
pub(crate) const PREFIX: u8 = 0xcb;
/// Where the short forms of `ld` count addresses from.
pub(crate) const HIGH_PAGE: u16 = 0xff00;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    Register(&'static str),
    Condition(&'static str),
    /// The byte that a pair points to.
    At(&'static str),
    /// The byte at 0xff00 + c.
    AtC,
    /// A number that is part of the opcode.
    Fixed(u8),
    Byte,
    Word,
    Signed,
    /// sp plus a signed byte.
    NearStack,
    /// A target, as a signed distance from the next instruction.
    Relative,
    AtWord,
    /// The byte at 0xff00 + a byte.
    AtHigh,
}

impl Field {
    /// The bytes that it takes after the opcode.
    pub fn size(self) -> u8 {
        match self {
            Word | Field::AtWord => 2,
            Byte | Field::Signed | Field::NearStack | Field::Relative | Field::AtHigh => 1,
            _ => 0,
        }
    }
}

pub(crate) struct Opcode {
    pub bytes: Vec<u8>,
    pub name: &'static str,
    pub fields: Vec<Field>,
    /// As in the reference: mostly the hardware's clock cycles, with any condition true.
    pub cost: u8,
}

impl Opcode {
    pub fn length(&self) -> u8 {
        self.bytes.len() as u8 + self.fields.iter().map(|field| field.size()).sum::<u8>()
    }
}

type Row = (&'static str, Vec<Field>, u8);

/// The one-byte opcodes, then those after [`PREFIX`].
pub(crate) static OPCODES: LazyLock<Vec<Option<Opcode>>> = LazyLock::new(|| {
    let opcode = |bytes, (name, fields, cost): Row| Opcode {
        bytes,
        name,
        fields,
        cost,
    };
    let first = (0..=255).map(|byte| Some(opcode(vec![byte], plain(byte)?)));
    first
        .chain((0..=255).map(|byte| Some(opcode(vec![PREFIX, byte], prefixed(byte)))))
        .collect()
});

pub(crate) fn names() -> Vec<&'static str> {
    OPCODES.iter().flatten().map(|opcode| opcode.name).collect()
}

/// The operand that three bits select, and 1 if it is in memory.
fn selected(bits: usize) -> (Field, u8) {
    match ["b", "c", "d", "e", "h", "l", "hl", "a"][bits] {
        "hl" => (At("hl"), 1),
        name => (Register(name), 0),
    }
}

/// Opcodes are regular in their three octal digits.
fn digits(byte: u8) -> (u8, usize, usize) {
    (byte >> 6, usize::from(byte >> 3 & 7), usize::from(byte & 7))
}

fn plain(byte: u8) -> Option<Row> {
    let (high, middle, low) = digits(byte);
    let ((target, writes), (source, reads)) = (selected(middle), selected(low));
    let [a, hl, sp] = ["a", "hl", "sp"].map(Register);
    let pair = Register(["bc", "de", "hl", "sp"][middle / 2]);
    let pushed = Register(["bc", "de", "hl", "af"][middle / 2]);
    let condition = Condition(["nz", "z", "nc", "c"][middle % 4]);
    let arithmetic = ["add", "adc", "sub", "sbc", "and", "xor", "or", "cp"][middle];
    let moved = |place, is_load| {
        if is_load {
            vec![a, place]
        } else {
            vec![place, a]
        }
    };
    Some(match (high, middle, low) {
        (0, 0, 0) => ("nop", vec![], 4),
        (0, 1, 0) => ("ld", vec![Field::AtWord, sp], 20),
        (0, 2, 0) => ("stop", vec![], 0),
        (0, 3, 0) => ("jr", vec![Field::Relative], 12),
        (0, _, 0) => ("jr", vec![condition, Field::Relative], 12),
        (0, 0 | 2 | 4 | 6, 1) => ("ld", vec![pair, Word], 12),
        (0, _, 1) => ("add", vec![hl, pair], 8),
        (0, _, 2) => {
            let (name, pointer) =
                [("ld", "bc"), ("ld", "de"), ("ldi", "hl"), ("ldd", "hl")][middle / 2];
            (name, moved(At(pointer), middle % 2 == 1), 8)
        }
        (0, _, 3) => (["inc", "dec"][middle % 2], vec![pair], 8),
        (0, _, 4 | 5) => (["inc", "dec"][low - 4], vec![target], 4 + 8 * writes),
        (0, _, 6) => ("ld", vec![target, Byte], 8),
        (0, ..) => (
            ["rlca", "rrca", "rla", "rra", "daa", "cpl", "scf", "ccf"][middle],
            vec![],
            4,
        ),
        (1, 6, 6) => ("halt", vec![], 0),
        (1, ..) => ("ld", vec![target, source], 4 + 4 * (reads + writes)),
        (2, ..) => (arithmetic, vec![source], 4 + 4 * reads),
        (_, 0..4, 0) => ("ret", vec![condition], 20),
        (_, 4 | 6, 0) => ("ldh", moved(Field::AtHigh, middle == 6), 12),
        (_, 5, 0) => ("add", vec![sp, Field::Signed], 16),
        (_, _, 0) => ("ld", vec![hl, Field::NearStack], 12),
        (_, 1, 1) => ("ret", vec![], 16),
        (_, 3, 1) => ("reti", vec![], 16),
        (_, 5, 1) => ("jp", vec![hl], 4),
        (_, 7, 1) => ("ld", vec![sp, hl], 8),
        (_, _, 1) => ("pop", vec![pushed], 12),
        (_, 0..4, 2) => ("jp", vec![condition, Word], 16),
        (_, 4 | 6, 2) => ("ld", moved(Field::AtC, middle == 6), 8),
        (_, _, 2) => ("ld", moved(Field::AtWord, middle == 7), 16),
        (_, 0, 3) => ("jp", vec![Word], 16),
        (_, 6 | 7, 3) => (["di", "ei"][middle - 6], vec![], 4),
        (_, 0..4, 4) => ("call", vec![condition, Word], 24),
        (_, 1, 5) => ("call", vec![Word], 24),
        (_, 0 | 2 | 4 | 6, 5) => ("push", vec![pushed], 16),
        (_, _, 6) => (arithmetic, vec![Byte], 8),
        (_, _, 7) => ("rst", vec![Fixed(byte & 0x38)], 16),
        _ => return None,
    })
}

fn prefixed(byte: u8) -> Row {
    let (high, middle, low) = digits(byte);
    let ((place, is_memory), bit) = (selected(low), Fixed(middle as u8));
    match high {
        0 => (
            ["rlc", "rrc", "rl", "rr", "sla", "sra", "swap", "srl"][middle],
            vec![place],
            8 + 8 * is_memory,
        ),
        1 => ("bit", vec![bit, place], 8 + 4 * is_memory),
        _ => (
            if high == 2 { "res" } else { "set" },
            vec![bit, place],
            8 + 8 * is_memory,
        ),
    }
}
