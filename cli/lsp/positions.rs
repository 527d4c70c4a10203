//! The protocol counts columns in UTF-16 units, messages in characters, and documents in bytes.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Span {
    pub start: Position,
    pub end: Position,
}

/// A text's lines. A position past the end of a line, or of the text, means that end.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Self {
        let later = text.match_indices('\n').map(|(at, _)| at + 1);
        Lines {
            text,
            starts: std::iter::once(0).chain(later).collect(),
        }
    }

    /// Without its line end.
    pub fn line(&self, line: usize) -> Range<usize> {
        let start = self.starts.get(line).copied().unwrap_or(self.text.len());
        let next = self.starts.get(line.saturating_add(1));
        start..next.map_or(self.text.len(), |next| next - 1)
    }

    /// The offset of a column, where each character is so many columns wide.
    fn find(&self, line: usize, column: usize, width: fn(char) -> usize) -> usize {
        let (line, mut passed) = (self.line(line), 0);
        let found = self.text[line.clone()].char_indices().find(|&(_, c)| {
            passed += width(c);
            passed > column
        });
        found.map_or(line.end, |(at, _)| line.start + at)
    }

    pub fn offset(&self, position: Position) -> usize {
        self.find(position.line, position.character, char::len_utf16)
    }

    pub fn offset_of_character(&self, line: usize, column: usize) -> usize {
        self.find(line, column, |_| 1)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position {
            line,
            character: self.text[self.starts[line]..offset].encode_utf16().count(),
        }
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span {
            start: self.position(range.start),
            end: self.position(range.end),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_emoji_is_two_units_and_positions_past_an_end_stop_there() {
        let (lines, at) = (Lines::of("a\n汉😀x\n"), |line, character| Position {
            line,
            character,
        });
        assert_eq!(
            (lines.position(9), lines.offset_of_character(1, 2)),
            (at(1, 3), 9)
        );
        let places = [at(1, 3), at(1, 2), at(1, 99), at(usize::MAX, 0)];
        assert_eq!(places.map(|place| lines.offset(place)), [9, 5, 10, 11]);
    }
}
