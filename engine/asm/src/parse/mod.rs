//! From source text to a [`Program`]: lines, labels, constants and repeat blocks.

mod directive;
mod expression;
mod instruction;
pub(crate) mod lexer;
pub(crate) mod literal;
mod symbols;

use std::collections::HashMap;

use crate::Bits;
use crate::diagnostic::{Fault, Outcome};
use crate::encode::{Spelling, Wanted, register};
use crate::layout::{repeat_count, too_many_statements};
use crate::limits::{MAX_EXPANDED_BYTES, MAX_NESTING, MAX_STATEMENTS, MAX_WARNINGS};
use crate::program::{Anchor, Body, Expression, Meaning, Program, Statement};
use directive::Directive;
use lexer::{Cursor, Kind, Token};
use symbols::Symbols;

#[derive(Default)]
struct Parser<'a> {
    program: Program,
    symbols: Symbols,
    /// Names that stand for tokens rather than numbers.
    texts: HashMap<&'a str, Vec<Token<'a>>>,
    expanded_bytes: usize,
    named_bits: Option<Bits>,
    declared_bits: Option<Bits>,
    default_anchor: Option<Anchor>,
    /// The first statement of the data section, while in one.
    data_section: Option<usize>,
    is_gnu: bool,
    has_ended: bool,
}

pub(crate) fn parse(source: &str, named_bits: Option<Bits>) -> Outcome<Program> {
    let mut parser = Parser {
        named_bits,
        ..Parser::default()
    };
    parser.block(&lexer::tokenize(source)?, 0)?;
    Ok(Program {
        bits: named_bits.or(parser.declared_bits).unwrap_or_default(),
        symbols: parser.symbols.resolve()?,
        ..parser.program
    })
}

pub(crate) fn no_includes(token: Token) -> Fault {
    let fault = token.fault("a warrior is one file, and may not include others");
    fault.help("paste in the text, or the bytes with `.byte`")
}

fn at_and_t(token: Token) -> Fault {
    token
        .fault("this is AT&T syntax, and the assembler reads Intel syntax")
        .help("write `movl $1, (%eax)` as `mov dword [eax], 1`, or use `--assembler keystone`")
}

/// The first token of a line that only AT&T syntax would write: `%eax` or `$1`.
pub(crate) fn at_and_t_token<'a>(line: &[Token<'a>]) -> Option<Token<'a>> {
    line.windows(2).find_map(|pair| {
        let (first, second) = (pair[0], pair[1]);
        let is_immediate = second
            .text
            .strip_prefix('$')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_alphanumeric() || c == '_'));
        if first.is("%") && register(second.text).is_some() {
            Some(first)
        } else {
            is_immediate.then_some(second)
        }
    })
}

pub(crate) fn without_labels<'t, 'a>(mut line: &'t [Token<'a>]) -> &'t [Token<'a>] {
    while let [name, colon, rest @ ..] = line
        && name.kind == Kind::Word
        && colon.is(":")
    {
        line = rest;
    }
    line
}

/// How many lines lie between the start of a repeat block and its end.
fn block_length(lines: &[Vec<Token>]) -> Option<usize> {
    let mut open = 1;
    lines.iter().position(|line| {
        match directive::find(without_labels(line)) {
            Some((Directive::Repeat, _)) => open += 1,
            Some((Directive::EndRepeat, _)) => open -= 1,
            _ => {}
        }
        open == 0
    })
}

impl<'a> Parser<'a> {
    fn block(&mut self, mut lines: &[Vec<Token<'a>>], depth: usize) -> Outcome<()> {
        while let Some(written) = lines.split_off_first()
            && !self.has_ended
        {
            let tokens = self.expand(written)?;
            if let Some(token) = at_and_t_token(&tokens) {
                return Err(at_and_t(token));
            }
            let mut line = Cursor::new(match tokens.as_slice() {
                // NASM's `[bits 32]`.
                [open, inside @ .., close]
                    if open.is("[") && close.is("]") && directive::find(inside).is_some() =>
                {
                    inside
                }
                all => all,
            });
            self.labels(&mut line)?;
            match directive::find(line.rest) {
                Some((Directive::Repeat, length)) => {
                    line.skip(length);
                    self.repeat(&mut line, &mut lines, depth)?;
                }
                Some((directive, length)) => {
                    let name = line.rest[length - 1];
                    line.skip(length);
                    self.directive(directive, name, &mut line)?;
                }
                None if line.rest.is_empty() => {}
                None => {
                    let at = line.at();
                    let body = self.instruction(&mut line)?;
                    self.push(at, None, body)?;
                }
            }
            if !line.rest.is_empty() {
                return Err(line.expected("the end of the line"));
            }
        }
        Ok(())
    }

    /// Reads the definitions that start a line: `name:`, `name equ 1` and the `name` of `name db 1`.
    fn labels(&mut self, line: &mut Cursor<'_, 'a>) -> Outcome<()> {
        while let Some(name) = line.peek().filter(|token| token.kind == Kind::Word) {
            let colon = usize::from(line.sees(1, ":"));
            let may_replace = line.sees(1, "=");
            if may_replace || line.sees(1 + colon, "equ") {
                line.skip(2 + colon);
                self.define_constant(name, line, may_replace)?;
                return line
                    .peek()
                    .map_or(Ok(()), |_| Err(line.expected("the end of the line")));
            }
            let names_data = matches!(
                directive::find(&line.rest[1..]),
                Some((
                    Directive::Data(_) | Directive::Reserve(_) | Directive::Times,
                    _
                ))
            ) && directive::find(line.rest).is_none()
                && Spelling::of(&name.lower(), Wanted::default()).is_none();
            if colon == 0 && !names_data {
                break;
            }
            self.symbols
                .define_label(name, self.program.statements.len())?;
            line.skip(1 + colon);
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        line: &mut Cursor,
        lines: &mut &[Vec<Token<'a>>],
        depth: usize,
    ) -> Outcome<()> {
        let at = line.at();
        if depth == MAX_NESTING {
            let cause = format!("repeat blocks nest deeper than the limit of {MAX_NESTING}");
            return Err(Fault::new(at, cause));
        }
        let count = repeat_count(self.constant(line)?, at)?;
        let unclosed = || Fault::new(at, "this repeat block has no `.endr` or `%endrep`");
        let (body, rest) = lines.split_at(block_length(lines).ok_or_else(unclosed)?);
        let size: usize = body.iter().flatten().map(|token| token.text.len()).sum();
        self.count_expansion((size + 1).saturating_mul(count.max(1)), at)?;
        (0..count).try_for_each(|_| self.block(body, depth + 1))?;
        let mut closing = Cursor::new(&rest[0]);
        self.labels(&mut closing)?;
        closing.skip(directive::find(closing.rest).map_or(0, |(_, length)| length));
        *lines = &rest[1..];
        closing
            .peek()
            .map_or(Ok(()), |_| Err(closing.expected("the end of the line")))
    }

    fn define_constant(
        &mut self,
        name: Token<'a>,
        line: &mut Cursor<'_, 'a>,
        may_replace: bool,
    ) -> Outcome<()> {
        // rasm2's `.equ` replaces text, so it can name a register or an address too.
        if line
            .rest
            .iter()
            .any(|token| token.is("[") || register(token.text).is_some())
        {
            return self.define_text(name, line);
        }
        let value = self.expression(line)?;
        self.symbols
            .define(name, Meaning::Constant(value), may_replace)
    }

    fn define_text(&mut self, name: Token<'a>, line: &mut Cursor<'_, 'a>) -> Outcome<()> {
        if line.sees(0, "(") && line.at() == name.end {
            return Err(name.fault("a definition cannot take parameters"));
        }
        self.texts.insert(name.text, line.rest.to_vec());
        line.skip_rest();
        Ok(())
    }

    /// Replaces the names that stand for text. Each was expanded when defined, so this never loops.
    fn expand(&mut self, line: &[Token<'a>]) -> Outcome<Vec<Token<'a>>> {
        let kept = match directive::find(line) {
            Some((Directive::Define | Directive::Constant, length)) => length + 1,
            _ => 0,
        };
        let mut tokens = Vec::with_capacity(line.len());
        for (index, token) in line.iter().enumerate() {
            let Some(text) = self.texts.get(token.text).filter(|_| index >= kept) else {
                tokens.push(*token);
                continue;
            };
            // Messages point at the use.
            tokens.extend(text.iter().map(|part| Token {
                at: token.at,
                end: token.end,
                ..*part
            }));
            let size = text.iter().map(|part| part.text.len()).sum();
            self.count_expansion(size, token.at)?;
        }
        Ok(tokens)
    }

    fn count_expansion(&mut self, bytes: usize, at: usize) -> Outcome<()> {
        self.expanded_bytes = self.expanded_bytes.saturating_add(bytes);
        if self.expanded_bytes > MAX_EXPANDED_BYTES {
            let cause =
                format!("this expands past the limit of {MAX_EXPANDED_BYTES} bytes of text");
            return Err(Fault::new(at, cause));
        }
        Ok(())
    }

    fn push(&mut self, at: usize, count: Option<Expression>, body: Body) -> Outcome<()> {
        if self.program.statements.len() == MAX_STATEMENTS {
            return Err(too_many_statements(at));
        }
        self.program.statements.push(Statement { at, count, body });
        Ok(())
    }

    fn warn(&mut self, warning: Fault) {
        let warnings = &mut self.program.warnings;
        if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}
