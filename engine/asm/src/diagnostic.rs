//! Errors and warnings, and how they are shown.

use std::{error, fmt};

use crate::limits::{MAX_SHOWN, MAX_SOURCE_BYTES};

const MAX_COMPARED_LETTERS: usize = 1_000_000;

/// Why a source was refused.
pub type Error = Box<Diagnostic>;

/// An error or a warning. It displays as `file:line:column: cause`, then the line with a caret and
/// any help. Its fields are safe to print to a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub file: String,
    /// Counted from 1; 0 if the fault is with the file as a whole.
    pub line: usize,
    /// Counted from 1, in characters; 0 when `line` is.
    pub column: usize,
    /// The source line, clipped around the column if it is long.
    pub text: String,
    pub cause: String,
    pub help: Option<String>,
    pub is_warning: bool,
    caret: usize,
}

impl Diagnostic {
    pub(crate) fn of_file(file: &str, cause: &str) -> Error {
        Box::new(Self {
            file: visible(file),
            line: 0,
            column: 0,
            text: String::new(),
            cause: visible(&clip(cause)),
            help: None,
            is_warning: false,
            caret: 0,
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = if self.is_warning { "warning: " } else { "" };
        f.write_str(&self.file)?;
        if self.line == 0 {
            write!(f, ": {severity}{}", self.cause)?;
        } else {
            writeln!(
                f,
                ":{}:{}: {severity}{}",
                self.line, self.column, self.cause
            )?;
            write!(f, "    {}\n    {}^", self.text, " ".repeat(self.caret))?;
        }
        self.help
            .iter()
            .try_for_each(|help| write!(f, "\n    help: {help}"))
    }
}

impl error::Error for Diagnostic {}

/// A diagnostic in the making: it knows only its byte offset in the source.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    pub at: usize,
    pub cause: String,
    pub help: Option<String>,
}

pub(crate) type Outcome<T> = Result<T, Fault>;

impl Fault {
    pub fn new(at: usize, cause: impl Into<String>) -> Self {
        Self {
            at,
            cause: cause.into(),
            help: None,
        }
    }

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

/// A source text with its lines indexed.
pub(crate) struct Source<'a> {
    file: &'a str,
    pub text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    pub fn new(file: &'a str, text: &'a str) -> Result<Self, Error> {
        if text.len() > MAX_SOURCE_BYTES {
            let cause = format!("the source is longer than the limit of {MAX_SOURCE_BYTES} bytes");
            return Err(Diagnostic::of_file(file, &cause));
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
    pub fn line_at(&self, at: usize) -> (usize, usize, &'a str) {
        let number = self.line_starts.partition_point(|&start| start <= at);
        let start = self.line_starts[number - 1];
        let end = self
            .line_starts
            .get(number)
            .map_or(self.text.len(), |next| next - 1);
        (number, start, &self.text[start..end])
    }

    pub fn error(&self, fault: Fault) -> Error {
        let (number, start, line) = self.line_at(fault.at);
        let (before, after) = line.split_at(fault.at - start);
        let column = before.chars().count();
        let hidden = column.saturating_sub(MAX_SHOWN / 2);
        let mut before = visible(&before.chars().skip(hidden).collect::<String>());
        if hidden > 0 {
            before.insert(0, '…');
        }
        let before = before.trim_start();
        let mut error = Diagnostic::of_file(self.file, &fault.cause);
        (error.line, error.column) = (number, column + 1);
        error.text = format!("{before}{}", visible(&clip(after.trim_end())));
        error.caret = before.chars().count();
        error.help = fault.help.map(|help| visible(&clip(&help)));
        error
    }

    pub fn warning(&self, fault: Fault) -> Diagnostic {
        Diagnostic {
            is_warning: true,
            ..*self.error(fault)
        }
    }
}

pub(crate) fn clip(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN) {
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
