//! What an expression does, found without running it.

mod symbol;
mod walk;

use std::collections::BTreeSet;

use crate::{Error, Expression, Profile, Register};
use walk::Walk;

/// The main thing that an instruction does, the most telling last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    #[default]
    Nop,
    Compute,
    Compare,
    Load,
    Store,
    Jump,
    ConditionalJump,
    Return,
    Call,
    Syscall,
    Interrupt,
    Trap,
    Unimplemented,
}

impl Kind {
    /// In lower case, with hyphens.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Nop => "nop",
            Kind::Compute => "compute",
            Kind::Compare => "compare",
            Kind::Load => "load",
            Kind::Store => "store",
            Kind::Jump => "jump",
            Kind::ConditionalJump => "conditional-jump",
            Kind::Return => "return",
            Kind::Call => "call",
            Kind::Syscall => "syscall",
            Kind::Interrupt => "interrupt",
            Kind::Trap => "trap",
            Kind::Unimplemented => "unimplemented",
        }
    }
}

/// Where a jump leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Absolute(u64),
    /// From the program counter as the expression finds it: the next instruction's address.
    Relative(i64),
    /// A formula, as in [`Access`].
    Computed(String),
}

/// A read or write of memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// An infix formula over the registers as the expression finds them, such as `esp - 0x4`.
    pub address: String,
    pub size: u8,
}

/// Everything that an expression may do, on any of its paths.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Analysis {
    pub kind: Kind,
    pub target: Option<Target>,
    /// The registers that its conditions depend on.
    pub condition: BTreeSet<Register>,
    /// The registers whose earlier value it uses.
    pub reads: BTreeSet<Register>,
    pub writes: BTreeSet<Register>,
    pub loads: Vec<Access>,
    pub stores: Vec<Access>,
}

impl Analysis {
    /// Reads the words once, in order. A loop counts as one pass.
    pub fn of(expression: &Expression, profile: &Profile) -> Result<Analysis, Error> {
        let mut walk = Walk::new(profile);
        for (index, &word) in expression.words.iter().enumerate() {
            walk.word(word, &expression.spelling(index))
                .map_err(|problem| expression.error(index, problem))?;
        }
        Ok(walk.found)
    }
}
