//! What the assembler hands back.

use std::fmt;

use crate::{Diagnostic, Label, Line};

/// The mode that a warrior runs in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Bits {
    #[default]
    B32,
    B64,
}

impl Bits {
    /// The mode of that many bits, if it is 32 or 64.
    pub fn new(bits: u32) -> Option<Self> {
        match bits {
            32 => Some(Self::B32),
            64 => Some(Self::B64),
            _ => None,
        }
    }

    /// 32 or 64.
    pub fn get(self) -> u32 {
        match self {
            Self::B32 => 32,
            Self::B64 => 64,
        }
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// An assembled warrior.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assembly {
    pub bits: Bits,
    /// Never empty.
    pub bytes: Vec<u8>,
    /// Where each byte came from, in order and without gaps.
    pub lines: Vec<Line>,
    /// The named labels, in order.
    pub labels: Vec<Label>,
    pub warnings: Vec<Diagnostic>,
}

impl Assembly {
    pub(crate) fn new(assembly: esilwars_syntax::Assembly) -> Self {
        Self {
            bits: Bits::new(assembly.bits).unwrap_or_default(),
            bytes: assembly.bytes,
            lines: assembly.lines,
            labels: assembly.labels,
            warnings: assembly.warnings,
        }
    }
}
