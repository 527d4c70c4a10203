//! Where an instruction's word holds its operands.

use crate::profile::{SP, ZERO};

/// What an instruction works on, compressed or not. What it does not use is 0.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Operands {
    pub rd: u8,
    pub rs1: u8,
    pub rs2: u8,
    pub number: i64,
}

/// Which of the [`Operands`] a register is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Rd,
    Rs1,
    Rs2,
    RdAndRs1,
}

impl Operands {
    pub fn get(&self, role: Role) -> u8 {
        match role {
            Role::Rd | Role::RdAndRs1 => self.rd,
            Role::Rs1 => self.rs1,
            Role::Rs2 => self.rs2,
        }
    }

    pub fn set(&mut self, role: Role, register: u8) {
        match role {
            Role::Rd => self.rd = register,
            Role::Rs1 => self.rs1 = register,
            Role::Rs2 => self.rs2 = register,
            Role::RdAndRs1 => (self.rd, self.rs1) = (register, register),
        }
    }
}

/// The registers that can stand in a place. Each holds the place's first bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Choice {
    Any(u8),
    Except(u8, u8),
    /// x8 to x15, in three bits.
    Popular(u8),
    StackPointer,
}

impl Choice {
    pub fn mask(self) -> u32 {
        match self {
            Choice::Any(start) | Choice::Except(start, _) => 31 << start,
            Choice::Popular(start) => 7 << start,
            Choice::StackPointer => 0,
        }
    }

    pub fn read(self, word: u32) -> Option<u8> {
        match self {
            Choice::Any(start) => Some((word >> start & 31) as u8),
            Choice::Except(start, other) => Choice::Any(start)
                .read(word)
                .filter(|&found| found != other),
            Choice::Popular(start) => Some(8 + (word >> start & 7) as u8),
            Choice::StackPointer => Some(SP),
        }
    }

    pub fn write(self, register: u8) -> Option<u32> {
        let bits = u32::from(register).unbounded_shl(self.mask().trailing_zeros()) & self.mask();
        (self.read(bits) == Some(register)).then_some(bits)
    }

    /// For a message.
    pub fn wanted(self) -> &'static str {
        match self {
            Choice::Any(_) => "a register",
            Choice::Except(_, ZERO) => "any register but `zero`",
            Choice::Except(..) => "any register but `sp`",
            Choice::Popular(_) => "one of s0, s1 and a0 to a5",
            Choice::StackPointer => "`sp`",
        }
    }
}

/// A number that lies scattered over the word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Layout {
    /// Runs of bits: the first in the word, the first in the number, and how many.
    pub runs: &'static [(u8, u8, u8)],
    pub is_signed: bool,
    pub may_be_zero: bool,
}

impl Layout {
    pub const fn unsigned(runs: &'static [(u8, u8, u8)]) -> Self {
        Layout {
            runs,
            is_signed: false,
            may_be_zero: true,
        }
    }

    pub const fn signed(runs: &'static [(u8, u8, u8)]) -> Self {
        Layout {
            is_signed: true,
            ..Self::unsigned(runs)
        }
    }

    pub const fn not_zero(self) -> Self {
        Layout {
            may_be_zero: false,
            ..self
        }
    }

    fn scatter(self, number: i64) -> u32 {
        let run = |&(in_word, in_number, count): &(u8, u8, u8)| {
            ((number >> in_number) as u32 & ((1 << count) - 1)) << in_word
        };
        self.runs.iter().map(run).sum()
    }

    pub fn mask(self) -> u32 {
        self.scatter(-1)
    }

    fn width(self) -> u8 {
        self.runs.iter().map(|run| run.1 + run.2).max().unwrap_or(0)
    }

    /// The least and the greatest number, and what all are multiples of.
    pub fn range(self) -> (i64, i64, i64) {
        let step = 1 << self.runs.iter().map(|run| run.1).min().unwrap_or(0);
        let end = 1 << (self.width() - u8::from(self.is_signed));
        (if self.is_signed { -end } else { 0 }, end - step, step)
    }

    pub fn read(self, word: u32) -> Option<i64> {
        let run = |&(in_word, in_number, count): &(u8, u8, u8)| {
            i64::from(word >> in_word & ((1 << count) - 1)) << in_number
        };
        let number: i64 = self.runs.iter().map(run).sum();
        let spare = if self.is_signed { 64 - self.width() } else { 0 };
        Some(number << spare >> spare).filter(|&number| number != 0 || self.may_be_zero)
    }

    pub fn write(self, number: i64) -> Option<u32> {
        Some(self.scatter(number)).filter(|&bits| self.read(bits) == Some(number))
    }
}

/// One operand, as it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    Register(Role, Choice),
    Number(Layout),
    /// A number that is written without its low 12 bits, and without a sign.
    Upper(Layout),
    /// An address, held as its distance from the instruction.
    Target(Layout),
    /// An offset from rs1.
    Memory(Layout, Choice),
    /// A number from 0 to 31 in the place of rs1.
    Small,
    /// The two sets of accesses that a fence orders.
    Sets,
}

/// The bits of a fence that name its sets.
const SETS: Layout = Layout::unsigned(&[(20, 0, 8)]);

impl Field {
    /// The register and the number that it holds.
    pub fn parts(self) -> (Option<(Role, Choice)>, Option<Layout>) {
        match self {
            Field::Register(role, choice) => (Some((role, choice)), None),
            Field::Number(layout) | Field::Upper(layout) | Field::Target(layout) => {
                (None, Some(layout))
            }
            Field::Memory(layout, choice) => (Some((Role::Rs1, choice)), Some(layout)),
            Field::Small => (Some((Role::Rs1, Choice::Any(15))), None),
            Field::Sets => (None, Some(SETS)),
        }
    }

    pub fn mask(self) -> u32 {
        let (register, number) = self.parts();
        register.map_or(0, |(_, choice)| choice.mask()) | number.map_or(0, Layout::mask)
    }
}
