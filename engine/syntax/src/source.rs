//! A source text, and faults that point into it.

use std::ops::Range;

use esilwars_text::Diagnostic;

use crate::Line;
use crate::limits::{MAX_SHOWN, MAX_SOURCE_BYTES};

const MAX_COMPARED_LETTERS: usize = 1_000_000;

/// A diagnostic in the making: it knows only its byte offset in the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub at: usize,
    pub cause: String,
    pub help: Option<String>,
    pub(crate) reach: Reach,
}

/// What an error means for the reading of the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reach {
    /// Reading goes on at the next statement.
    Statement,
    /// Reading ends.
    Source,
    /// It may only follow from another error, so it is shown only if there is no other.
    Consequence,
}

/// A result whose error points into the source.
pub type Checked<T> = Result<T, Fault>;

impl Fault {
    /// `at` is a byte offset, such as [`Token::at`](crate::Token::at).
    pub fn new(at: usize, cause: impl Into<String>) -> Self {
        Self {
            at,
            cause: cause.into(),
            help: None,
            reach: Reach::Statement,
        }
    }

    /// Makes it end the reading, as passing a limit does.
    pub(crate) fn fatal(self) -> Self {
        Self {
            reach: Reach::Source,
            ..self
        }
    }

    /// Hides it behind any earlier error.
    pub(crate) fn consequence(self) -> Self {
        Self {
            reach: Reach::Consequence,
            ..self
        }
    }

    /// Adds advice on how to mend the fault.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers the known name nearest to a mistyped `word`, if one is near enough.
    pub fn suggest<'a>(self, word: &str, known: impl Iterator<Item = &'a str>) -> Self {
        let word = clip(word).to_lowercase();
        let reach = 1 + word.len().min(12) / 6;
        let sorted = |text: &str| {
            let mut letters: Vec<char> = text.chars().collect();
            letters.sort_unstable();
            letters
        };
        let nearest = known
            .filter(|name| name.len().abs_diff(word.len()) <= reach)
            // Each comparison takes time in the square of the length.
            .take(MAX_COMPARED_LETTERS / word.len().pow(2).max(1))
            .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name))
            .filter(|&(edits, _)| edits <= reach)
            // Swapped letters are the likeliest slip, then a doubled or dropped one.
            .min_by_key(|&(edits, name)| {
                let foreign = name.chars().filter(|&c| !word.contains(c)).count();
                (edits, sorted(name) != sorted(&word), foreign, name)
            });
        match nearest {
            Some((_, name)) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }
}

/// A source text with its lines indexed. It turns a [`Fault`] into a [`Diagnostic`] whose fields
/// are safe to print.
pub struct Source<'a> {
    file: &'a str,
    pub text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    /// Refuses a text that is too long.
    pub fn new(file: &'a str, text: &'a str) -> Result<Self, Box<Diagnostic>> {
        if text.len() > MAX_SOURCE_BYTES {
            let cause = format!("the source is longer than the limit of {MAX_SOURCE_BYTES} bytes");
            return Err(file_error(file, &cause));
        }
        let after_newlines = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(after_newlines).collect();
        Ok(Self {
            file,
            text,
            line_starts,
        })
    }

    /// The number, start and text of the line that holds a byte offset.
    fn line_at(&self, at: usize) -> (usize, usize, &'a str) {
        let number = self.line_starts.partition_point(|&start| start <= at);
        let start = self.line_starts[number - 1];
        let end = self
            .line_starts
            .get(number)
            .map_or(self.text.len(), |next| next - 1);
        (number, start, &self.text[start..end])
    }

    /// The listing's entry for bytes that came from the statement at byte offset `at`.
    pub fn line(&self, at: usize, bytes: Range<usize>, is_code: bool, bits: u32) -> Line {
        let (number, start, text) = self.line_at(at);
        // Bounded on both sides before trimming, since one huge line may be repeated many times.
        let from = text.floor_char_boundary((at - start).saturating_sub(MAX_SHOWN / 2));
        let text = &text[from..text.floor_char_boundary(from + 4 * MAX_SHOWN)];
        Line {
            offset: bytes.start,
            length: bytes.len(),
            number,
            text: clip(text.trim()),
            is_code,
            bits,
            at,
        }
    }

    pub fn error(&self, fault: Fault) -> Box<Diagnostic> {
        let (number, start, line) = self.line_at(fault.at);
        let (before, after) = line.split_at(line.floor_char_boundary(fault.at - start));
        let indented = visible(
            &before[before.floor_char_boundary(before.len().saturating_sub(4 * MAX_SHOWN))..],
        );
        let shown = indented.trim_start().to_owned() + &visible(&clip(after.trim_end()));
        let caret = indented.trim_start().chars().count() + 1;
        let cause = visible(&clip(&fault.cause));
        let mut error = Diagnostic::new(visible(self.file), &shown, 1, caret, cause);
        (error.line, error.column) = (number, before.chars().count() + 1);
        error.help = fault.help.map(|help| visible(&clip(&help)));
        Box::new(error)
    }

    pub fn warning(&self, fault: Fault) -> Diagnostic {
        let mut warning = *self.error(fault);
        warning.is_warning = true;
        warning
    }
}

/// An error about a file as a whole, whose fields are safe to print.
pub fn file_error(file: &str, cause: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::of_file(visible(file), visible(&clip(cause))))
}

pub(crate) fn clip(text: &str) -> String {
    match (text.len() > MAX_SHOWN)
        .then(|| text.char_indices().nth(MAX_SHOWN))
        .flatten()
    {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Escapes whatever Rust does not count as printable, which takes in control and bidi characters.
fn visible(text: &str) -> String {
    let shown = |c: char| match c {
        '\t' | '\u{a0}' => " ".to_owned(),
        '\\' | '\'' | '"' => c.to_string(),
        _ if c.is_alphabetic() || ('\u{300}'..='\u{36f}').contains(&c) => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    text.chars().map(shown).collect()
}
