//! What a CPU must give for its code to run as ESIL.

use crate::operator::{low_bits, sign_extend};
use crate::{Profile, Stop};

/// No instruction of any architecture is longer.
pub const MAX_INSTRUCTION_LENGTH: usize = 16;

/// A register profile, and a way from bytes to ESIL.
///
/// The ESIL depends on the bytes alone, never on their address. It runs with the program counter
/// already past the instruction, and does not use `$$`.
pub trait Architecture: Send + Sync {
    /// The CPU's registers. The program counter must be no part of another.
    fn profile(&self) -> &Profile;

    /// How many of `bytes` decide what [`lift`](Self::lift) gives: at least 1. Much quicker than lifting.
    fn length(&self, bytes: &[u8; MAX_INSTRUCTION_LENGTH]) -> u8;

    /// The instruction that `bytes` start with. Bytes that are none lift to a trap.
    ///
    /// `ahead` is the word that the instruction's [`Lookahead`] found, if it found one.
    fn lift(&self, bytes: &[u8; MAX_INSTRUCTION_LENGTH], ahead: Option<u32>) -> Lifted;

    /// The instruction as assembly text, were it at `address`.
    fn text(&self, bytes: &[u8; MAX_INSTRUCTION_LENGTH], address: u64) -> String;

    /// A wide number that ends the instruction, if the instruction does the same with any value of it.
    /// One compiled program then serves code that keeps changing the number.
    fn immediate(&self, _bytes: &[u8; MAX_INSTRUCTION_LENGTH]) -> Option<Immediate> {
        None
    }

    /// The same for the offset of an address. It may stand right before an [`immediate`](Self::immediate)
    /// of up to four bytes, or be that number. If it is not signed, it is a whole address before an
    /// immediate, and only the bits below its highest may change.
    fn address_offset(&self, _bytes: &[u8; MAX_INSTRUCTION_LENGTH]) -> Option<Immediate> {
        None
    }

    /// The same for numbers that are not whole bytes at the end. The first form that fits counts.
    fn number_forms(&self) -> &'static [NumberForm] {
        &[]
    }
}

/// Instructions that have a number in some bits of their first four bytes, read as a little-endian word.
#[derive(Clone, Copy, Debug)]
pub struct NumberForm {
    /// Their word has `opcode` in the bits of `opcode_mask`.
    pub opcode_mask: u32,
    pub opcode: u32,
    pub number_mask: u32,
    /// From the word to the number as it stands in the ESIL.
    pub value: fn(u32) -> u64,
}

impl NumberForm {
    pub const fn new(
        (opcode_mask, opcode): (u32, u32),
        number_mask: u32,
        value: fn(u32) -> u64,
    ) -> Self {
        NumberForm {
            opcode_mask,
            opcode,
            number_mask,
            value,
        }
    }
}

/// A little-endian number in an instruction's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Immediate {
    pub offset: u8,
    pub size: u8,
    /// Whether ESIL has it with its sign extended to 64 bits.
    pub is_signed: bool,
}

impl Immediate {
    /// The number as it stands in the instruction's ESIL.
    #[inline]
    pub fn value(self, bytes: &[u8; MAX_INSTRUCTION_LENGTH]) -> u64 {
        let (bits, value) = (
            8 * self.size,
            (u128::from_le_bytes(*bytes) >> (8 * self.offset)) as u64,
        );
        match self.is_signed {
            true => sign_extend(value, bits.into()),
            false => value & low_bits(bits),
        }
    }
}

/// One instruction's meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lifted {
    pub length: u8,
    /// Cycles to wait before it runs.
    pub cost: u8,
    pub esil: String,
    pub lookahead: Option<Lookahead>,
    /// Whether the next instruction may have to be read in another mode, as after ARM's `bx`.
    pub changes_mode: bool,
}

impl Lifted {
    /// An instruction that depends on no bytes but its own.
    pub fn new(length: u8, cost: u8, esil: String) -> Self {
        Lifted {
            length,
            cost,
            esil,
            lookahead: None,
            changes_mode: false,
        }
    }

    /// Bytes that are no instruction.
    pub fn invalid(length: u8, cost: u8) -> Self {
        Lifted::new(length, cost, format!("0,{},TRAP", Stop::INVALID_TRAP))
    }
}

/// Other code that changes an instruction's meaning: the little-endian word `offset` bytes from
/// the instruction's start, when it equals `pattern` in the bits of `mask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lookahead {
    pub offset: i64,
    pub mask: u32,
    pub pattern: u32,
}

impl Lookahead {
    /// Where the word is, for an instruction at `address`.
    pub fn address(self, address: u64) -> u64 {
        address.wrapping_add_signed(self.offset)
    }

    /// Whether `word` changes the meaning.
    pub fn matches(self, word: u32) -> bool {
        word & self.mask == self.pattern
    }
}
