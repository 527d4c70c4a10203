//! Messages that point into a user's file.

use std::{error, fmt};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::printable;

/// How many characters of a line are shown on either side of the caret.
const CONTEXT: usize = 80;

/// An error or a warning about a file. It displays as `file:line:column: cause`, the line with a
/// caret, and any help, all safe for a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub file: String,
    /// Counted from 1; 0 if the fault is with the file as a whole.
    pub line: usize,
    /// Counted from 1, in characters; 0 when `line` is.
    pub column: usize,
    /// The source line, printable, and clipped around the column if it is long.
    pub text: String,
    pub cause: String,
    pub help: Option<String>,
    pub is_warning: bool,
    /// A byte offset in `text`.
    caret: usize,
}

impl Diagnostic {
    /// Points at a line and column of `source`, the whole file.
    pub fn new(
        file: impl Into<String>,
        source: &str,
        line: usize,
        column: usize,
        cause: impl Into<String>,
    ) -> Self {
        let whole = source.lines().nth(line.saturating_sub(1)).unwrap_or("");
        let byte = |index| whole.char_indices().nth(index).map_or(whole.len(), |c| c.0);
        let index = column.saturating_sub(1);
        let start = byte(index.saturating_sub(CONTEXT));
        let end = byte(index.saturating_add(CONTEXT));
        let ellipsis = |clipped| if clipped { "…" } else { "" };
        let before = ellipsis(start > 0).to_owned() + &printable(&whole[start..byte(index)]);
        let after = printable(&whole[byte(index)..end]);
        Self {
            file: file.into(),
            line,
            column,
            text: format!("{before}{after}{}", ellipsis(end < whole.len())),
            cause: cause.into(),
            help: None,
            is_warning: false,
            caret: before.len(),
        }
    }

    /// Finds fault with a file as a whole.
    pub fn of_file(file: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::new(file, "", 0, 0, cause)
    }

    /// Points at a byte offset of `source`, as parsers' spans give it.
    pub fn at_offset(
        file: impl Into<String>,
        source: &str,
        offset: usize,
        cause: impl Into<String>,
    ) -> Self {
        let before = &source[..source.floor_char_boundary(offset)];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Self::new(file, source, line, column, cause)
    }

    /// Adds advice on how to mend the fault.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, cause) = (printable(&self.file), printable(&self.cause));
        let severity = if self.is_warning { "warning: " } else { "" };
        match self.line {
            0 => write!(f, "{file}: {severity}{cause}")?,
            line => write!(f, "{file}:{line}:{}: {severity}{cause}", self.column)?,
        }
        if !self.text.trim().is_empty() {
            let caret = AnnotationKind::Primary.span(self.caret..self.caret);
            let line = Snippet::source(&self.text)
                .line_start(self.line)
                .annotation(caret);
            let renderer = Renderer::plain().term_width(10_000);
            write!(
                f,
                "\n{}",
                renderer.render(&[Group::with_level(Level::ERROR).element(line)])
            )?;
        }
        match &self.help {
            Some(help) => write!(f, "\n    help: {}", printable(help)),
            None => Ok(()),
        }
    }
}

impl error::Error for Diagnostic {}

/// The candidate that `word` is most likely a mistyping of, ignoring case. The first wins a tie.
pub fn closest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    // No name worth suggesting is this long, and comparing takes quadratic time.
    if length > 64 {
        return None;
    }
    let allowed = (length / 3).max(1);
    candidates
        .into_iter()
        .filter(|name| name.as_ref().chars().count().abs_diff(length) <= allowed)
        .map(|name| {
            (
                strsim::osa_distance(&word, &name.as_ref().to_lowercase()),
                name,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_follows_escaped_text() {
        let shown = Diagnostic::at_offset("r.toml", "a\n\x1bé x\n", 6, "bad").with_help("mend it");
        assert_eq!(
            shown.to_string(),
            "r.toml:2:4: bad\n  |\n2 | \\u{1b}é x\n  |         ^\n    help: mend it"
        );
        let wide = Diagnostic::new("f", "db '战士', x", 1, 10, "bad").to_string();
        assert!(
            wide.ends_with("1 | db '战士', x\n  |            ^"),
            "{wide}"
        );
    }

    #[test]
    fn a_huge_line_is_clipped() {
        let shown = Diagnostic::new("f", &"é".repeat(100_000), 1, 5000, "bad");
        assert_eq!(shown.text.chars().count(), 2 * CONTEXT + 2);
    }

    #[test]
    fn only_near_words_are_suggested() {
        assert_eq!(closest("Tikcs", ["arena", "ticks"]), Some("ticks"));
        assert_eq!(closest("colour", ["arena", "ticks"]), None);
    }
}
