//! What the assembler hands back.

use std::fmt;
use std::ops::Range;

use crate::diagnostic::{Diagnostic, Source, clip};
use crate::limits::MAX_SHOWN;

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

/// One instruction, or the bytes of one data directive. A repeated instruction has one per copy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// From the warrior's first byte.
    pub offset: usize,
    pub length: usize,
    /// The source line, counted from 1.
    pub number: usize,
    /// That line as written, trimmed, and clipped if very long. Not escaped for a terminal.
    pub text: String,
    /// An instruction, as opposed to data or padding.
    pub is_code: bool,
}

impl Line {
    /// The bytes that came from the statement at byte offset `at` of the source.
    pub(crate) fn new(source: &Source, at: usize, bytes: Range<usize>, is_code: bool) -> Self {
        let (number, start, text) = source.line_at(at);
        // Bounded on both sides before trimming, since one huge line may be repeated many times.
        let from = text.floor_char_boundary((at - start).saturating_sub(MAX_SHOWN / 2));
        let text = &text[from..text.floor_char_boundary(from + 4 * MAX_SHOWN)];
        Self {
            offset: bytes.start,
            length: bytes.len(),
            number,
            text: clip(text.trim()),
            is_code,
        }
    }
}

/// A named place in a warrior.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    pub name: String,
    /// From the warrior's first byte.
    pub offset: usize,
}
