//! Names that stand for text: `%define`, `%assign`, `.req`, and `.equ` of a register.

use std::borrow::Cow;
use std::rc::Rc;

use super::names::{Define, Directive};
use super::{Line, Parser, split_at_commas};
use crate::limits::MAX_NESTING;
use crate::{Checked, Cursor, Dialect, Kind, Token, float, joined, literal, without_labels};

#[derive(Clone)]
pub(super) struct Text<'a> {
    parameters: Option<Rc<[&'a str]>>,
    tokens: Rc<[Token<'a>]>,
    ignores_case: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn text(&self, name: &str) -> Option<&Text<'a>> {
        let any_case = || {
            self.texts
                .get(&name.to_lowercase())
                .filter(|text| text.ignores_case)
        };
        self.texts.get(name).or_else(any_case)
    }

    /// Obeys a directive whose arguments have not been expanded.
    pub(super) fn define(&mut self, define: Define, line: &mut Cursor<'_, 'a>) -> Checked<()> {
        let name = line.take("a name", Token::is_name)?;
        let number = match define {
            Define::Equivalent => return self.define_equivalent(name, line),
            Define::Any { may_replace } => return self.define_any(name, line, may_replace),
            Define::Purge => {
                for name in [&[name], line.rest].concat() {
                    self.texts.remove(name.text);
                    self.rgbds.macros.remove(&name.lower());
                    self.reader.symbols.forget(name.text);
                }
                line.skip_rest();
                return Ok(());
            }
            Define::Forget => {
                self.texts.remove(name.text);
                return Ok(());
            }
            Define::Text {
                is_eager,
                ignores_case,
            } => {
                let parameters = parameters(line)?;
                // Expanded in any case, so that a chain that would explode is refused where it is.
                let expanded = self.expand_within(line.rest, &mut Vec::new(), 0, is_eager)?;
                let tokens = if is_eager {
                    expanded.into()
                } else {
                    line.rest.into()
                };
                let key = if ignores_case {
                    name.text.to_lowercase()
                } else {
                    name.text.to_owned()
                };
                self.texts.insert(
                    key,
                    Text {
                        parameters,
                        tokens,
                        ignores_case,
                    },
                );
                line.skip_rest();
                return Ok(());
            }
            Define::Number => {
                line.eat(",");
                self.constant_argument(name, line.rest)?
            }
            Define::Length => match self.expand(line.rest)?[..] {
                [text] if text.kind == Kind::Quoted => {
                    literal::string(text, self.reader.rules())?.len() as i128
                }
                _ => return Err(line.expected("a quoted string")),
            },
        };
        let tokens = self.lines_of(&number.to_string(), name)?.concat();
        self.define_text(name, &tokens);
        line.skip_rest();
        Ok(())
    }

    pub(super) fn define_text(&mut self, name: Token, tokens: &[Token<'a>]) {
        let ignores_case = self.reads(Dialect::Keil);
        let key = if ignores_case {
            name.text.to_lowercase()
        } else {
            name.text.to_owned()
        };
        self.texts.insert(
            key,
            Text {
                parameters: None,
                tokens: tokens.into(),
                ignores_case,
            },
        );
    }

    /// MARS's `.eqv` names any text. That of GNU as names an expression, which is worked out at each use.
    fn define_equivalent(&mut self, name: Token<'a>, line: &mut Cursor<'_, 'a>) -> Checked<()> {
        line.eat(",");
        let written = std::mem::take(&mut line.rest);
        let tokens = self.expand(written)?;
        let mut value = Cursor::new(&tokens);
        let is_text = |token: &Token| {
            token.is(",")
                || token.is("#")
                || token.text.starts_with('"')
                || self.reader.register_of(token.text).is_some()
        };
        let is_word = |first: &Token| {
            (self.is_mnemonic(*first) && !self.reader.defines(first.text))
                || self.find(&tokens).is_some()
        };
        if tokens.iter().any(is_text) || tokens.first().is_none_or(is_word) || float::is_next(value)
        {
            self.define_text(name, &tokens);
            return Ok(());
        }
        self.define_constant(name, &mut value, true)?;
        if tokens.iter().any(Token::is_name) {
            let [open, close] = ["(", ")"].map(|text| Token {
                kind: Kind::Punctuation,
                text,
                ..name
            });
            self.define_text(name, &[&[open], &tokens[..], &[close]].concat());
        }
        value.expect_end()
    }

    /// Expands a statement, but for a name that it defines.
    pub(super) fn expand_statement<'l>(
        &mut self,
        line: &'l [Token<'a>],
    ) -> Checked<Cow<'l, [Token<'a>]>> {
        if self.texts.is_empty() && !line.iter().any(|token| token.is("%")) {
            return Ok(line.into());
        }
        let line = self.paste_bracketed(line)?;
        let statement = without_labels(&line);
        let kept = match self.find(statement) {
            Some((Directive::Define(_), _)) => return Ok(line.into()),
            Some((Directive::Constant { .. }, length)) => line.len() - statement.len() + length + 1,
            _ => usize::from(
                line.get(1)
                    .is_some_and(|next| next.is(".req") || next.is("equs")),
            ),
        };
        let (kept, rest) = line.split_at(kept.min(line.len()));
        Ok([kept, &self.expand(rest)?].concat().into())
    }

    /// Replaces the names that stand for text.
    pub(super) fn expand(&mut self, tokens: &[Token<'a>]) -> Checked<Line<'a>> {
        self.expand_within(tokens, &mut Vec::new(), 0, true)
    }

    /// A name is not expanded inside its own text, and `open` holds those names. Without
    /// `is_strict`, a wrong count of arguments leaves a name as it is.
    fn expand_within(
        &mut self,
        mut rest: &[Token<'a>],
        open: &mut Vec<&'a str>,
        depth: usize,
        is_strict: bool,
    ) -> Checked<Line<'a>> {
        let mut tokens = Vec::with_capacity(rest.len());
        while let Some(&token) = rest.split_off_first() {
            let may_expand = !self.texts.is_empty() && token.is_name();
            // RGBDS's `def(name)` asks about the name, not about its text.
            if let [open, name, close, after @ ..] = rest
                && may_expand
                && token.is("def")
                && open.is("(")
                && close.is(")")
                && self.text(name.text).is_some()
            {
                tokens.push(self.word("1", token));
                rest = after;
                continue;
            }
            let text = may_expand.then(|| self.text(token.text)).flatten();
            let Some(text) = text.filter(|_| !open.contains(&token.text)).cloned() else {
                tokens.push(token);
                continue;
            };
            if depth == MAX_NESTING {
                return Err(token
                    .fault(format!(
                        "definitions nest deeper than the limit of {MAX_NESTING}"
                    ))
                    .fatal());
            }
            let (mut names, mut values): (&[&str], _) = (&[], Vec::new());
            if let Some(parameters) = &text.parameters {
                let Some(inside) = parenthesised(rest) else {
                    let searched = rest
                        .first()
                        .filter(|next| next.is("("))
                        .map_or(0, |_| rest.len());
                    self.reader.count_expansion(searched, token.at)?;
                    tokens.push(token);
                    continue;
                };
                self.reader.count_expansion(inside.len(), token.at)?;
                let arguments = split_at_commas(inside, &[("(", ")"), ("{", "}")]);
                if arguments.len() != parameters.len() && is_strict {
                    return Err(token.fault(format!(
                        "`{}` takes {} arguments, not {}",
                        token.text,
                        parameters.len(),
                        arguments.len()
                    )));
                }
                for argument in arguments {
                    values.push(self.expand_within(argument, open, depth + 1, is_strict)?);
                }
                (names, rest) = (parameters, &rest[inside.len() + 2..]);
            }
            let mut replacement = Vec::new();
            for part in text.tokens.iter() {
                let value = names
                    .iter()
                    .position(|name| *name == part.text)
                    .and_then(|index| values.get(index));
                let parts = value.map_or(std::slice::from_ref(part), Vec::as_slice);
                self.reader.count_expansion(
                    names.len() / 8 + parts.iter().map(|each| each.text.len()).sum::<usize>(),
                    token.at,
                )?;
                // Messages point at the use.
                replacement.extend(parts.iter().map(|&each| Token {
                    at: token.at,
                    end: token.end,
                    ..each
                }));
            }
            if let Some(first) = replacement.first_mut() {
                first.is_spaced = token.is_spaced;
            }
            open.push(token.text);
            tokens.extend(self.expand_within(&replacement, open, depth + 1, is_strict)?);
            open.pop();
        }
        if is_strict {
            self.paste(tokens, open, depth)
        } else {
            Ok(tokens)
        }
    }

    /// Joins the words on either side of each `%+`.
    fn paste(
        &mut self,
        tokens: Line<'a>,
        open: &mut Vec<&'a str>,
        depth: usize,
    ) -> Checked<Line<'a>> {
        let mut pasted: Line = Vec::with_capacity(tokens.len());
        let mut is_changed = false;
        for token in tokens {
            pasted.push(token);
            if let [.., left, percent, plus, right] = pasted[..]
                && (percent.is("%") && plus.is("+") && !plus.is_spaced)
                && (left.kind == Kind::Word
                    && right.kind == Kind::Word
                    && (right.is_spaced || !right.is_number()))
            {
                self.reader
                    .count_expansion(left.text.len() + right.text.len(), left.at)?;
                pasted.truncate(pasted.len() - 4);
                pasted.push(self.word(&[left.text, right.text].concat(), left));
                is_changed = true;
            }
        }
        if is_changed && depth < MAX_NESTING {
            self.expand_within(&pasted, open, depth + 1, true)
        } else {
            Ok(pasted)
        }
    }

    /// Expands each `%[…]`, and joins it to the words that touch it.
    fn paste_bracketed(&mut self, line: &[Token<'a>]) -> Checked<Line<'a>> {
        let opens = |pair: &[Token]| pair[0].is("%") && pair[1].is("[");
        if !line.windows(2).any(opens) {
            return Ok(line.to_vec());
        }
        let (mut tokens, mut rest) = (Vec::new(), line);
        while let Some(start) = rest.windows(2).position(opens) {
            let inside = &rest[start + 2..];
            let length = inside
                .iter()
                .position(|token| token.is("]"))
                .ok_or_else(|| rest[start].fault("this `%[` is never closed"))?;
            let text = joined(&self.expand(&inside[..length])?);
            tokens.extend(&rest[..start]);
            tokens.push(self.word(&text, rest[start]));
            rest = &inside[length + 1..];
        }
        tokens.extend(rest);
        Ok(self.lines_of(&joined(&tokens), line[0])?.concat())
    }
}

/// Reads the `(a, b)` that touches the name of a definition.
fn parameters<'a>(line: &mut Cursor<'_, 'a>) -> Checked<Option<Rc<[&'a str]>>> {
    if line.peek().is_none_or(|next| next.is_spaced) || !line.eat("(") {
        return Ok(None);
    }
    let mut names = Vec::new();
    while !line.eat(")") {
        if !names.is_empty() {
            line.expect(",")?;
        }
        names.push(line.take("the name of a parameter", Token::is_name)?.text);
    }
    Ok(Some(names.into()))
}

/// What is inside the parentheses that the tokens start with.
fn parenthesised<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    tokens.first().filter(|open| open.is("("))?;
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    })?;
    Some(&tokens[1..close])
}
