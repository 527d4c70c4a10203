//! A parsed source: statements whose expressions have yet to be given values.

use iced_x86::{Register, RoundingControl};

use crate::Bits;
use crate::diagnostic::Fault;
use crate::encode::Spelling;

#[derive(Default)]
pub(crate) struct Program {
    pub bits: Bits,
    /// The address that labels count from.
    pub origin: u32,
    pub statements: Vec<Statement>,
    /// Indexed by [`Term::Symbol`].
    pub symbols: Vec<Symbol>,
    pub warnings: Vec<Fault>,
}

pub(crate) struct Symbol {
    pub name: String,
    /// Where it is defined, or else first used.
    pub at: usize,
    pub meaning: Meaning,
}

pub(crate) enum Meaning {
    Undefined,
    /// The address of the statement with this index, or of the end if there is none.
    Label(usize),
    Constant(Expression),
}

pub(crate) struct Statement {
    pub at: usize,
    /// How often the body is emitted, if not once.
    pub count: Option<Expression>,
    pub body: Body,
}

pub(crate) enum Body {
    Instruction(Head, Vec<Operand<Expression>>),
    Data(Vec<Datum>),
    Align {
        boundary: Expression,
        fill: Expression,
    },
}

pub(crate) enum Datum {
    Bytes(Vec<u8>),
    Integer { size: usize, value: Expression },
}

/// An expression in postfix order, so that a long one needs no recursion.
#[derive(Clone)]
pub(crate) struct Expression {
    pub at: usize,
    pub terms: Vec<Term>,
}

impl Expression {
    pub fn number(at: usize, value: i128) -> Self {
        Self {
            at,
            terms: vec![Term::Number(value)],
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Term {
    Number(i128),
    Symbol(usize),
    /// The address of the statement with this index.
    Address(usize),
    Register(Register),
    Apply(Operator),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

/// All of an instruction but its operands.
pub(crate) struct Head {
    pub at: usize,
    pub name: String,
    pub spelling: Spelling,
    /// Bytes that go before the encoded instruction, in the order written.
    pub prefixes: Vec<u8>,
    pub mask: Register,
    pub zeroing: bool,
    pub rounding: RoundingControl,
    pub suppress_exceptions: bool,
}

/// An operand, holding an [`Expression`] or, later, its value.
#[derive(Clone, PartialEq)]
pub(crate) struct Operand<V> {
    pub at: usize,
    pub kind: OperandKind<V>,
    pub marks: Marks,
}

#[derive(Clone, PartialEq)]
pub(crate) enum OperandKind<V> {
    Register(Register),
    Immediate(V),
    Memory(V),
    /// A selector and an offset.
    FarPointer(V, V),
}

/// The keywords and decorations on an operand.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Marks {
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
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reach {
    Short,
    Near,
    Far,
}

/// How an address without registers is encoded in 64-bit mode.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    Absolute,
    Relative,
}
