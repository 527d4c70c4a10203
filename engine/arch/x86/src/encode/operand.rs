//! A parsed instruction.

use esilwars_syntax::{Checked, Dialect, Expression, Site};
use iced_x86::{Register, RoundingControl};

use super::names::Spelling;

/// A number plus multiples of registers, as in `ebx + ecx*4 + 8`.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Value {
    pub number: i128,
    pub registers: Vec<(Register, i128)>,
    is_address: bool,
}

impl Value {
    pub fn of(number: i128) -> Self {
        Self {
            number,
            ..Self::default()
        }
    }

    pub fn register(register: Register) -> Self {
        Self {
            registers: vec![(register, 1)],
            ..Self::default()
        }
    }

    /// Whether it is a place in the warrior, as opposed to a number or a distance.
    pub fn is_address(&self) -> bool {
        self.is_address
    }

    fn at(site: &mut Site, expression: &Expression) -> Checked<Self> {
        let value = site.value(expression)?;
        let register = |&(id, scale): &(u16, i128)| {
            (
                Register::try_from(usize::from(id)).unwrap_or_default(),
                scale,
            )
        };
        Ok(Self {
            number: value.number,
            registers: value.registers.iter().map(register).collect(),
            is_address: value.is_address(),
        })
    }
}

impl Operand<Expression> {
    pub fn evaluate(&self, site: &mut Site) -> Checked<Operand<Value>> {
        let mut value = |expression| Value::at(site, expression);
        let kind = match &self.kind {
            OperandKind::Register(register) => OperandKind::Register(*register),
            OperandKind::Immediate(number) => OperandKind::Immediate(value(number)?),
            OperandKind::Memory(address) => OperandKind::Memory(value(address)?),
            OperandKind::FarPointer(selector, offset) => {
                OperandKind::FarPointer(value(selector)?, value(offset)?)
            }
        };
        Ok(Operand {
            at: self.at,
            kind,
            marks: self.marks,
        })
    }
}

/// All of an instruction but its operands.
pub(super) struct Head {
    pub at: usize,
    pub name: String,
    pub spelling: Spelling,
    /// Bytes that go before the encoded instruction, in the order written.
    pub prefixes: Vec<u8>,
    pub mask: Register,
    pub zeroing: bool,
    pub rounding: RoundingControl,
    pub suppress_exceptions: bool,
    pub dialect: Dialect,
}

/// An operand, holding an expression or, later, its value.
#[derive(Clone, PartialEq)]
pub(super) struct Operand<V> {
    pub at: usize,
    pub kind: OperandKind<V>,
    pub marks: Marks,
}

#[derive(Clone, PartialEq)]
pub(super) enum OperandKind<V> {
    Register(Register),
    Immediate(V),
    Memory(V),
    /// A selector and an offset.
    FarPointer(V, V),
}

/// The keywords and decorations on an operand.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Marks {
    /// In bytes.
    pub size: Option<usize>,
    /// The size is that of the encoded field, which may not shrink.
    pub strict: bool,
    pub reach: Option<Reach>,
    pub segment: Register,
    /// NASM's `[byte ebx + 1]`: the size of the displacement's field.
    pub displacement_size: Option<usize>,
    pub anchor: Option<Anchor>,
    /// The N of `{1toN}`, or 0 for a broadcast that leaves it unsaid.
    pub broadcast: Option<usize>,
    /// GNU syntax: a label without `offset` stands for the memory there.
    pub label_is_memory: bool,
    /// GNU as would not know the value on reading it, and so would leave a full field.
    pub is_late: bool,
    /// NASM's `default rel` is in force.
    pub label_is_relative: bool,
    /// NASM's `[nosplit eax*2]`.
    pub keeps_scale: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Short,
    Near,
    Far,
}

/// How an address without registers is encoded in 64-bit mode.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Absolute,
    Relative,
}
