//! Splits source into lines of tokens, without comments.

use crate::diagnostic::{Fault, Outcome, clip};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// A name, keyword or number.
    Word,
    /// Text in quotes, quotes included.
    Quoted,
    Punctuation,
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The byte offsets in the source where it starts and ends.
    pub at: usize,
    pub end: usize,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn lower(&self) -> String {
        self.text.to_ascii_lowercase()
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn is_name(&self) -> bool {
        self.kind == Kind::Word && !self.is_number()
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.at, cause)
    }
}

/// The lines that hold any tokens.
pub(crate) fn tokenize(source: &str) -> Outcome<Vec<Vec<Token<'_>>>> {
    let mut lines = Vec::new();
    let mut line = Vec::new();
    let mut at = 0;
    while let Some(first) = source[at..].chars().next() {
        let rest = &source[at..];
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let (kind, length) = match first {
            ';' | '#' => (None, run(|c| c != '\n')),
            '/' if rest.starts_with("//") => (None, run(|c| c != '\n')),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(inside) => (None, inside + 4),
                None => return Err(Fault::new(at, "this comment is never closed with `*/`")),
            },
            '"' | '\'' | '`' => match quoted_length(rest, first) {
                Some(length) => (Some(Kind::Quoted), length),
                None => return Err(Fault::new(at, "this quote is never closed")),
            },
            '<' | '>' if rest[1..].starts_with(first) => (Some(Kind::Punctuation), 2),
            '\0' => {
                let fault = Fault::new(at, "this is not text: it holds a zero byte");
                return Err(fault.help("a file of machine code must end in `.bin`"));
            }
            _ if is_space(first) => (None, first.len_utf8()),
            _ if is_word(first) => (Some(Kind::Word), run(is_word)),
            _ => (Some(Kind::Punctuation), first.len_utf8()),
        };
        let text = &rest[..length];
        match kind {
            Some(kind) => line.push(Token {
                kind,
                text,
                at,
                end: at + length,
            }),
            None if text.contains('\n') && !line.is_empty() => lines.push(line.split_off(0)),
            None => {}
        }
        at += length;
    }
    lines.extend((!line.is_empty()).then_some(line));
    Ok(lines)
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '$' | '@' | '?')
}

fn quoted_length(text: &str, quote: char) -> Option<usize> {
    // NASM has no escapes in single quotes, so its backslash is written '\'.
    if text.starts_with(r"'\'") && !text.starts_with(r"'\''") {
        return Some(3);
    }
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1).take_while(|&(_, c)| c != '\n') {
        if c == quote && !escaped {
            return Some(at + 1);
        }
        escaped = c == '\\' && !escaped;
    }
    None
}

/// The unread tokens of one line.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'t, 'a> {
    pub rest: &'t [Token<'a>],
    end: usize,
}

impl<'t, 'a> Cursor<'t, 'a> {
    pub fn new(line: &'t [Token<'a>]) -> Self {
        Self {
            rest: line,
            end: line.last().map_or(0, |last| last.end),
        }
    }

    pub fn at(&self) -> usize {
        self.peek().map_or(self.end, |token| token.at)
    }

    pub fn peek(&self) -> Option<Token<'a>> {
        self.rest.first().copied()
    }

    /// Whether the token that many places ahead is `text`.
    pub fn sees(&self, ahead: usize, text: &str) -> bool {
        self.rest.get(ahead).is_some_and(|token| token.is(text))
    }

    pub fn skip(&mut self, count: usize) {
        self.rest = &self.rest[count.min(self.rest.len())..];
    }

    pub fn skip_rest(&mut self) {
        self.rest = &[];
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(0, text);
        self.skip(usize::from(found));
        found
    }

    pub fn take(&mut self, wanted: &str, accept: fn(&Token<'a>) -> bool) -> Outcome<Token<'a>> {
        let token = self
            .peek()
            .filter(accept)
            .ok_or_else(|| self.expected(wanted))?;
        self.skip(1);
        Ok(token)
    }

    pub fn expect(&mut self, text: &str) -> Outcome<()> {
        self.eat(text)
            .then_some(())
            .ok_or_else(|| self.expected(&format!("`{text}`")))
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        let found = match self.peek() {
            Some(token) => format!("`{}`", clip(token.text)),
            None => "the end of the line".to_owned(),
        };
        Fault::new(self.at(), format!("expected {wanted}, found {found}"))
    }
}
