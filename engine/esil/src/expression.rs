//! The parser: text to words, with blocks matched.

use std::borrow::Cow;
use std::ops::Range;

use crate::word::Word;
use crate::{Error, Problem, Profile};

/// Parsed ESIL. It belongs to the profile that it was parsed with.
#[derive(Clone, Debug)]
pub struct Expression {
    text: String,
    pub(crate) words: Vec<Word>,
    spans: Vec<Range<usize>>,
    /// It is ASCII without white space, as all that lifters write is.
    is_plain: bool,
}

impl Expression {
    /// Parses comma-separated words. White space and empty words are ignored.
    pub fn parse(text: &str, profile: &Profile) -> Result<Expression, Error> {
        Self::parse_with(text, profile, &[])
    }

    /// Also accepts `custom_words`, which [`Hooks::word`](crate::Hooks::word) must then run.
    pub fn parse_with(
        text: &str,
        profile: &Profile,
        custom_words: &[&str],
    ) -> Result<Expression, Error> {
        let is_plain = (text.bytes()).fold(true, |all, byte| all & byte.is_ascii_graphic());
        let spans = split(text, is_plain);
        let words = Vec::with_capacity(spans.len());
        let mut expression = Expression {
            text: text.into(),
            words,
            spans,
            is_plain,
        };
        for index in 0..expression.spans.len() {
            let spelling = expression.spelling(index);
            let word = match Word::parse(&spelling, profile) {
                _ if custom_words.contains(&&*spelling) => Word::Host,
                parsed => parsed.map_err(|problem| expression.error(index, problem))?,
            };
            expression.words.push(word);
        }
        expression.match_blocks()?;
        Ok(expression)
    }

    /// The text as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where each word stands in the text, in bytes.
    pub fn spans(&self) -> &[Range<usize>] {
        &self.spans
    }

    #[inline(always)]
    pub(crate) fn spelling(&self, index: usize) -> Cow<'_, str> {
        let word = &self.text[self.spans[index].clone()];
        if self.is_plain || word.starts_with("#!") {
            word.into()
        } else {
            without_white_space(word).into()
        }
    }

    pub(crate) fn error(&self, index: usize, problem: Problem) -> Error {
        let word = self.spelling(index).into_owned();
        Error {
            problem,
            index,
            word,
            span: self.spans[index].clone(),
        }
    }

    /// Where `GOTO`, `SKIP` or `LOOP` at `index` leads, given its operand.
    pub(crate) fn jump_target(&self, index: usize, operand: u64) -> Result<usize, Problem> {
        let target = match self.words[index] {
            Word::Skip => operand.wrapping_add(index as u64 + 1),
            _ => operand,
        };
        usize::try_from(target)
            .ok()
            .filter(|&target| target <= self.words.len())
            .ok_or(Problem::BadJump)
    }

    fn match_blocks(&mut self) -> Result<(), Error> {
        let mut open: Vec<usize> = Vec::new();
        for index in 0..self.words.len() {
            let word = self.words[index];
            if matches!(word, Word::Else(_) | Word::EndIf) {
                match open.pop().map(|start| &mut self.words[start]) {
                    Some(Word::If(next)) => *next = index + 1,
                    Some(Word::Else(next)) if word == Word::EndIf => *next = index + 1,
                    _ => return Err(self.error(index, Problem::UnopenedBlock)),
                }
            }
            if matches!(word, Word::If(_) | Word::Else(_)) {
                open.push(index);
            }
        }
        open.pop().map_or(Ok(()), |start| {
            Err(self.error(start, Problem::UnclosedBlock))
        })
    }
}

#[cold]
fn without_white_space(word: &str) -> String {
    word.split_whitespace().collect()
}

/// A command takes the rest of the text, and what follows a `TODO` outside blocks is a remark.
fn split(text: &str, is_plain: bool) -> Vec<Range<usize>> {
    let mut spans = Vec::with_capacity(text.len() / 2);
    let (mut offset, mut depth) = (0, 0usize);
    for piece in text.as_bytes().split(|&byte| byte == b',') {
        let (mut start, mut word) = (offset, &text[offset..offset + piece.len()]);
        offset += piece.len() + 1;
        if !is_plain {
            start += word.len() - word.trim_start().len();
            word = word.trim();
        }
        if word.starts_with("#!") {
            spans.push(start..text.len());
            break;
        }
        if !word.is_empty() {
            spans.push(start..start + word.len());
        }
        match word {
            "?{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            "TODO" if depth == 0 => break,
            _ => {}
        }
    }
    spans
}
