//! Which lines are read, and how often: conditionals, repeat blocks and macros' definitions.

use super::names::{Block, Directive, find};
use super::{Line, Parser, size_of};
use crate::limits::{MAX_NESTING, repeat_count};
use crate::{Checked, Conventions, Cursor, Dialect, Fault, Token, without_labels};

/// Where reading goes on after a line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    Next,
    ExitRepeat,
    ExitMacro,
    End,
}

/// An open conditional.
struct Conditional {
    at: usize,
    is_active: bool,
    /// No later branch can be taken.
    is_decided: bool,
    has_else: bool,
}

/// The block directive of a line, and how many tokens come before its arguments.
fn block_directive(line: &[Token], conventions: &Conventions) -> Option<(Block, usize)> {
    let mut statement = without_labels(line);
    // A label that is yet to be put together, such as `%%again:` or `again\@:`.
    if let Some(colon) = statement.iter().take(8).position(|token| token.is(":"))
        && statement[..colon]
            .iter()
            .skip(1)
            .all(|token| !token.is_spaced)
    {
        statement = &statement[colon + 1..];
    }
    if conventions.reads(Dialect::Keil)
        && statement.get(1).is_some_and(|next| next.is("macro"))
        && find(statement, conventions).is_none()
        && !(conventions.is_mnemonic)(&statement[0].lower())
    {
        statement = &statement[1..];
    }
    match find(statement, conventions)? {
        (Directive::Block(block), length) => Some((block, line.len() - statement.len() + length)),
        _ => None,
    }
}

/// Splits off the body of a block that has just been opened, and the line that closes it.
fn body<'l, 'a>(
    lines: &mut &'l [Line<'a>],
    end: Block,
    at: usize,
    parser: &Parser,
) -> Checked<(&'l [Line<'a>], &'l Line<'a>)> {
    let cause = match end {
        Block::EndMacro => "this macro is never ended, as by `.endm`",
        _ => "this repeat block is never ended, as by `.endr`",
    };
    // Keil and sdcc end both kinds of block with one word.
    let is_shared = parser.reads(Dialect::Keil) || parser.reader.dialect() == Dialect::Sdcc;
    let mut open = 1;
    let length = lines.iter().position(|line| {
        let (kind, change) = match block_directive(line, parser.lexer.conventions) {
            Some((Block::Macro, _)) => (Block::EndMacro, 1),
            Some((
                Block::Repeat | Block::Count | Block::EachArgument | Block::EachCharacter,
                _,
            )) => (Block::EndRepeat, 1),
            Some((kind @ (Block::EndMacro | Block::EndRepeat), _)) => (kind, -1),
            _ => (end, 0),
        };
        if kind == end || is_shared {
            open += change;
        }
        open == 0
    });
    let (body, rest) = lines.split_at(length.ok_or_else(|| Fault::new(at, cause).fatal())?);
    *lines = &rest[1..];
    Ok((body, &rest[0]))
}

impl<'a> Parser<'a> {
    pub(super) fn block(&mut self, mut lines: &[Line<'a>], depth: usize) -> Checked<Flow> {
        if let Some(token) = lines
            .iter()
            .flatten()
            .next()
            .filter(|_| depth > MAX_NESTING)
        {
            return Err(token
                .fault(format!(
                    "blocks and macros nest deeper than the limit of {MAX_NESTING}"
                ))
                .fatal());
        }
        let mut open: Vec<Conditional> = Vec::new();
        while let Some(written) = lines.split_off_first() {
            let is_active = open.last().is_none_or(|innermost| innermost.is_active);
            let outcome = match block_directive(written, self.lexer.conventions) {
                Some((block @ (Block::If | Block::ElseIf | Block::Else | Block::EndIf), _)) => self
                    .conditional(block, written, &mut open)
                    .map(|()| Flow::Next),
                _ if !is_active => Ok(Flow::Next),
                Some((block, _)) => self.open_block(block, written, &mut lines, depth),
                None if self.calls.is_empty() && self.reader.rules() != Dialect::Rgbds => {
                    self.statement(written, depth)
                }
                None => self
                    .substitute_arguments(written)
                    .and_then(|line| self.statement(&line, depth)),
            };
            let flow = outcome.unwrap_or_else(|fault| {
                self.reader.listed_bytes = 0;
                self.reader.refuse(fault);
                Flow::Next
            });
            if self.reader.program.faults.is_final {
                return Ok(Flow::End);
            } else if flow != Flow::Next {
                return Ok(flow);
            }
        }
        for unclosed in open {
            self.reader.refuse(Fault::new(
                unclosed.at,
                "this conditional has no `.endif` or `%endif`",
            ));
        }
        Ok(Flow::Next)
    }

    /// Reads one turn of a repeat block. After an error there is no other, as it would only repeat that.
    pub(super) fn turn(&mut self, body: &[Line<'a>], depth: usize) -> Checked<Flow> {
        let failures = self.reader.program.faults.failures;
        self.rgbds.enter();
        let flow = self.block(body, depth + 1)?;
        self.rgbds.leave();
        let has_failed = self.reader.program.faults.failures > failures;
        Ok(if has_failed && flow == Flow::Next {
            Flow::ExitRepeat
        } else {
            flow
        })
    }

    /// Defines the labels before a block directive, and gives its name and arguments.
    fn head(&mut self, written: &[Token<'a>]) -> Checked<(Token<'a>, Line<'a>)> {
        let tokens = self.substitute_arguments(written)?;
        let mut line = Cursor::new(&tokens);
        while line.sees(1, ":") {
            self.reader.define_label(line.rest[0])?;
            line.skip(2);
        }
        let (_, length) = self
            .find(line.rest)
            .ok_or_else(|| line.expected("a label or a directive"))?;
        Ok((line.rest[length - 1], line.rest[length..].to_vec()))
    }

    fn conditional(
        &mut self,
        block: Block,
        written: &[Token<'a>],
        open: &mut Vec<Conditional>,
    ) -> Checked<()> {
        let at = written[0].at;
        let is_active = open.last().is_none_or(|innermost| innermost.is_active);
        if block == Block::If {
            open.push(Conditional {
                at,
                is_active: false,
                is_decided: !is_active,
                has_else: false,
            });
        }
        let Some(innermost) = open.last_mut() else {
            return Err(Fault::new(
                at,
                "there is no `.if` or `%if` for this to belong to",
            ));
        };
        if innermost.has_else && block != Block::EndIf {
            return Err(Fault::new(
                at,
                "this conditional has had its `else` already",
            ));
        }
        let is_tested = !innermost.is_decided && matches!(block, Block::If | Block::ElseIf);
        // If the test has an error, no branch is read.
        let was_decided = std::mem::replace(&mut innermost.is_decided, true);
        innermost.is_active = false;
        let head = (is_active || is_tested)
            .then(|| self.head(written))
            .transpose()?;
        innermost.is_active = match head {
            Some((name, arguments)) if is_tested => self.condition(name, &arguments)?,
            _ if matches!(block, Block::Else | Block::EndIf) => {
                let length = block_directive(written, self.lexer.conventions)
                    .map_or(0, |(_, length)| length);
                if let Err(fault) = Cursor::new(&written[length..]).expect_end() {
                    self.reader.refuse(fault);
                }
                !was_decided
            }
            _ => false,
        };
        innermost.is_decided = was_decided || innermost.is_active;
        innermost.has_else |= block == Block::Else;
        if block == Block::EndIf {
            open.pop();
        }
        Ok(())
    }

    /// The value of a directive's only argument.
    pub(super) fn constant_argument(
        &mut self,
        name: Token,
        arguments: &[Token<'a>],
    ) -> Checked<i128> {
        let tokens = self.expand(arguments)?;
        if tokens.is_empty() {
            return Err(name.fault("expected a value after this"));
        }
        let mut line = Cursor::new(&tokens);
        let number = self.reader.constant(&mut line)?;
        line.expect_end()?;
        Ok(number)
    }

    fn open_block(
        &mut self,
        block: Block,
        written: &[Token<'a>],
        lines: &mut &[Line<'a>],
        depth: usize,
    ) -> Checked<Flow> {
        let (name, arguments) = match *written {
            // Keil, and old versions of RGBDS, put a macro's name first.
            [name, word, ref rest @ ..] | [name, Token { text: ":", .. }, word, ref rest @ ..]
                if block == Block::Macro && name.is_name() && word.is("macro") =>
            {
                (word, [&[name], rest].concat())
            }
            _ => self.head(written)?,
        };
        match block {
            Block::Repeat | Block::Count | Block::EachArgument | Block::EachCharacter => {
                let (body, closing) = body(lines, Block::EndRepeat, name.at, self)?;
                self.reader.count_expansion(size_of(body), name.at)?;
                let flow = match block {
                    Block::Repeat => self.repeat(name, &arguments, body, depth)?,
                    Block::Count => self.count(name, &arguments, body, depth)?,
                    _ => {
                        self.for_each(block == Block::EachCharacter, name, &arguments, body, depth)?
                    }
                };
                Cursor::new(&self.head(closing)?.1).expect_end()?;
                return Ok(if flow == Flow::ExitRepeat {
                    Flow::Next
                } else {
                    flow
                });
            }
            Block::Macro => {
                let (body, closing) = body(lines, Block::EndMacro, name.at, self)?;
                let mut body = body.to_vec();
                let labels = closing.iter().rposition(|token| token.is(":"));
                body.extend(labels.map(|colon| closing[..=colon].to_vec()));
                self.reader.count_expansion(size_of(&body), name.at)?;
                let is_bare = name.is("macro") && !written.iter().any(|token| token.is("%"));
                if arguments.is_empty() {
                    return Err(name.fault("expected the macro's name after this"));
                } else if is_bare && self.reads(Dialect::Rgbds) {
                    self.define_rgbds_macro(&arguments, body)?;
                } else if closing.iter().any(|token| token.is(".end_macro")) {
                    self.define_word_macro(&arguments, body, true)?;
                } else if is_bare
                    || (self.reads(Dialect::Sdcc)
                        && name.text.starts_with('.')
                        && !body
                            .iter()
                            .flatten()
                            .any(|token| token.text.starts_with('\\')))
                {
                    self.define_word_macro(&arguments, body, false)?;
                } else if name.text.starts_with('.') {
                    self.define_gnu_macro(&arguments, body)?;
                } else {
                    self.define_nasm_macro(&arguments, body, name.is("imacro"))?;
                }
            }
            Block::ForgetMacro => {
                let forgotten = arguments.first().map(Token::lower).unwrap_or_default();
                self.gnu_macros.remove(&forgotten);
                self.word_macros.remove(&forgotten);
                self.nasm_macros.remove(&forgotten);
            }
            Block::Rotate => {
                let count = self.constant_argument(name, &arguments)?;
                self.rotate_arguments(name, count)?;
            }
            Block::ExitRepeat if depth > 0 => return Ok(Flow::ExitRepeat),
            Block::ExitMacro if depth > 0 => return Ok(Flow::ExitMacro),
            Block::EndRepeat | Block::ExitRepeat => {
                return Err(name.fault("there is no repeat block to end"));
            }
            _ => return Err(name.fault("there is no macro to end")),
        }
        Ok(Flow::Next)
    }

    fn repeat(
        &mut self,
        name: Token,
        arguments: &[Token<'a>],
        body: &[Line<'a>],
        depth: usize,
    ) -> Checked<Flow> {
        let count = repeat_count(self.constant_argument(name, arguments)?, name.at)?;
        let size = size_of(body);
        for _ in 0..count {
            self.reader.count_expansion(size, name.at)?;
            match self.turn(body, depth)? {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }
}
