//! Tokens, and a cursor to read them with.

use std::borrow::Cow;

use crate::source::{Checked, Fault, clip};

/// What sort of token it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A name, keyword or number.
    Word,
    /// Text in quotes, quotes included.
    Quoted,
    Punctuation,
}

/// A word, a string or a mark.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The byte offsets in the source where it starts and ends.
    pub at: usize,
    pub end: usize,
    /// A space or a comment comes before it.
    pub is_spaced: bool,
    /// In a string, a backslash starts an escape.
    pub(crate) has_escapes: bool,
}

impl Token<'_> {
    /// Compares in either case.
    #[inline]
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    /// The text in lower case.
    pub fn lower(&self) -> String {
        self.text.to_ascii_lowercase()
    }

    /// Whether it starts with a digit.
    pub fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Whether it is a word and no number.
    pub fn is_name(&self) -> bool {
        self.kind == Kind::Word && !self.is_number()
    }

    /// A fault that points here.
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.at, cause)
    }
}

/// The unread tokens of one statement.
#[derive(Clone, Copy)]
pub struct Cursor<'t, 'a> {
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

    /// Where the next token starts, or the statement ends.
    pub fn at(&self) -> usize {
        self.peek().map_or(self.end, |token| token.at)
    }

    /// The next token, left unread.
    pub fn peek(&self) -> Option<Token<'a>> {
        self.rest.first().copied()
    }

    /// Whether the token that many places ahead is `text`.
    #[inline]
    pub fn sees(&self, ahead: usize, text: &str) -> bool {
        self.rest.get(ahead).is_some_and(|token| token.is(text))
    }

    /// Whether the next operand is all within one pair of parentheses, unlike `(1 + 2) * 3`.
    pub fn is_enclosed(&self) -> bool {
        let mut depth = 0;
        let close = self.rest.iter().position(|token| {
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            depth <= 0
        });
        self.sees(0, "(")
            && close.is_some_and(|close| close + 1 == self.rest.len() || self.sees(close + 1, ","))
    }

    pub fn skip(&mut self, count: usize) {
        self.rest = &self.rest[count.min(self.rest.len())..];
    }

    pub fn skip_rest(&mut self) {
        self.rest = &[];
    }

    /// Reads the next token if it is `text`, in either case.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.sees(0, text);
        self.skip(usize::from(found));
        found
    }

    /// Reads the next token if it is one of `names`, and says which.
    pub fn eat_any(&mut self, names: &[&'static str]) -> Option<&'static str> {
        names.iter().copied().find(|name| self.eat(name))
    }

    /// Reads the items of a list with commas between them, which may be empty.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while !self.rest.is_empty() && (items.is_empty() || self.eat(",")) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads the items of a list in which commas may be left out or doubled, as in MARS.
    pub fn loose_list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        loop {
            while self.eat(",") {}
            if self.rest.is_empty() {
                return Ok(items);
            }
            items.push(item(self)?);
        }
    }

    /// Reads the next token if it is accepted, or else says what was `wanted`.
    pub fn take(&mut self, wanted: &str, accept: fn(&Token<'a>) -> bool) -> Checked<Token<'a>> {
        let token = self
            .peek()
            .filter(accept)
            .ok_or_else(|| self.expected(wanted))?;
        self.skip(1);
        Ok(token)
    }

    /// Reads the next token, which must be `text`.
    pub fn expect(&mut self, text: &str) -> Checked<()> {
        self.eat(text)
            .then_some(())
            .ok_or_else(|| self.expected(&format!("`{text}`")))
    }

    /// The fault "expected `wanted`, found …".
    pub fn expected(&self, wanted: &str) -> Fault {
        let found = match self.peek() {
            Some(token) => format!("`{}`", clip(token.text)),
            None => "the end of the line".to_owned(),
        };
        Fault::new(self.at(), format!("expected {wanted}, found {found}"))
    }

    /// Refuses any tokens that are left.
    pub fn expect_end(&self) -> Checked<()> {
        self.peek()
            .map_or(Ok(()), |_| Err(self.expected("the end of the line")))
    }
}

/// The tokens as written, with one plain space for each gap or comment.
pub fn joined(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.is_spaced && !text.is_empty() {
            text.push(' ');
        }
        text += token.text;
    }
    text
}

/// A statement without the `name:` labels that start it.
pub fn without_labels<'t, 'a>(mut line: &'t [Token<'a>]) -> &'t [Token<'a>] {
    while let [name, colon, rest @ ..] = line
        && name.kind == Kind::Word
        && colon.is(":")
    {
        line = rest;
    }
    line
}

/// Whether a token can be the last of an operand, so that no value is due after it.
pub(crate) fn ends_value(token: &Token) -> bool {
    token.kind != Kind::Punctuation || [")", "]", "}"].contains(&token.text)
}

/// The text in lower case. Most words are so already, and need no copy.
pub(crate) fn folded(text: &str) -> Cow<'_, str> {
    match text.bytes().any(|byte| byte.is_ascii_uppercase()) {
        true => text.to_ascii_lowercase().into(),
        false => text.into(),
    }
}
