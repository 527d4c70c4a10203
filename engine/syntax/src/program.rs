//! A parsed source: statements whose expressions have yet to be given values.

use crate::errors::Faults;
use crate::held::Block;
use crate::limits::MAX_WARNINGS;
use crate::symbols::Symbol;
use crate::{Conventions, Dialect, Expression, Fault, Instruction, Padding};

pub(crate) struct Program {
    pub conventions: &'static Conventions,
    pub dialect: Dialect,
    pub bits: u32,
    /// The address that labels count from.
    pub origin: u32,
    /// In the order written.
    pub statements: Vec<Statement>,
    /// The statements' indices in the order of their bytes.
    pub order: Vec<usize>,
    /// How many of those are in the warrior. The rest only reserve room after it.
    pub emitted: usize,
    pub symbols: Vec<Symbol>,
    pub blocks: Vec<Block>,
    pub faults: Faults,
    /// The label at which its author starts it, and the warning for when that is not the first byte.
    pub entry: Option<(usize, Fault)>,
    pub warnings: Warnings,
    pub cautions: Warnings,
    /// The work of layout that has been done already.
    pub steps: usize,
}

pub(crate) struct Statement {
    pub at: usize,
    /// How often the body is emitted, if not once.
    pub count: Option<Expression>,
    pub body: Body,
}

pub(crate) enum Body {
    /// No bytes: a place for labels to point at.
    Mark,
    Instruction(Box<dyn Instruction>),
    Data(Vec<Datum>),
    Align {
        boundary: Expression,
        fill: Fill,
        /// If more padding than this is needed, there is none.
        most: Option<Expression>,
    },
    /// Pads up to an address, or to an offset from the statement that starts the section.
    PadTo {
        place: Expression,
        section: usize,
        fill: Expression,
    },
    /// Pads up to the address at which a section must start.
    Place(i128),
    /// The expression must not be 0, or else this is the error.
    Assert(Expression, Fault),
    /// The source was read in the belief that the expression has this value.
    Assume(Expression, i128),
}

pub(crate) enum Fill {
    Value { size: usize, value: Expression },
    Code(Padding),
}

pub(crate) enum Datum {
    Bytes(Vec<u8>),
    Integer {
        size: usize,
        value: Expression,
    },
    /// NASM's `count dup (…)`.
    Repeated(Expression, Vec<Datum>),
}

impl Datum {
    /// Its length as far as that needs no values.
    pub fn least_length(&self) -> usize {
        match self {
            Datum::Bytes(bytes) => bytes.len(),
            Datum::Integer { size, .. } => *size,
            Datum::Repeated(..) => 0,
        }
    }
}

/// The first few different warnings.
#[derive(Clone, Default)]
pub(crate) struct Warnings(Vec<Fault>);

impl Warnings {
    pub fn is_full(&self) -> bool {
        self.0.len() == MAX_WARNINGS
    }

    pub fn add(&mut self, warning: Fault) {
        if !self.is_full() && !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    pub fn add_all(&mut self, warnings: impl IntoIterator<Item = Fault>) {
        warnings.into_iter().for_each(|warning| self.add(warning));
    }

    pub fn into_sorted(mut self) -> Vec<Fault> {
        self.0.sort_by_key(|warning| warning.at);
        self.0
    }
}
