//! What the assembler hands back.

use esilwars_text::Diagnostic;

/// An assembled warrior.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assembly {
    /// The width that the warrior starts in, as in a file's name.
    pub bits: u32,
    /// Never empty.
    pub bytes: Vec<u8>,
    /// Where each byte came from, in order and without gaps. Empty if the assembler does not say.
    pub lines: Vec<Line>,
    /// The named labels, in order.
    pub labels: Vec<Label>,
    /// Where the bytes may not be what the author meant.
    pub warnings: Vec<Diagnostic>,
    /// Where the bytes are what the text says, but may surprise in battle. These are for the
    /// author, and tournaments do not show them.
    pub cautions: Vec<Diagnostic>,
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
    /// The width that it was assembled for, which a directive may have switched.
    pub bits: u32,
    /// The statement's byte offset in the source.
    pub at: usize,
}

/// A named place in a warrior.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    pub name: String,
    /// From the warrior's first byte.
    pub offset: usize,
}

impl Label {
    pub fn new(name: String, offset: usize) -> Self {
        Self { name, offset }
    }
}
