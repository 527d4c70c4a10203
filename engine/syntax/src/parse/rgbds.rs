//! What only RGBDS has: `def`, `for`, `assert`, and macros whose arguments are `\1`, `\2` and so on.

use std::collections::HashMap;
use std::rc::Rc;

use super::block::Flow;
use super::{Line, Parser, size_of, split_at_commas};
use crate::expression::Term;
use crate::limits::repeat_count;
use crate::program::Body;
use crate::{Checked, Cursor, Dialect, Expression, Kind, Token, joined, literal};

#[derive(Default)]
pub(super) struct State<'a> {
    /// By name in lower case.
    pub macros: HashMap<String, Rc<Vec<Line<'a>>>>,
    /// The arguments of each open call, less those that `shift` has dropped.
    calls: Vec<Vec<String>>,
    /// The number in `\@`, for each open call and repeat block.
    serials: Vec<usize>,
    last_serial: usize,
    /// The offset that `rb` gives next.
    counter: i128,
}

impl State<'_> {
    pub fn enter(&mut self) {
        self.last_serial += 1;
        self.serials.push(self.last_serial);
    }

    pub fn leave(&mut self) {
        self.serials.pop();
    }
}

impl<'a> Parser<'a> {
    pub(super) fn define_rgbds_macro(
        &mut self,
        head: &[Token<'a>],
        body: Vec<Line<'a>>,
    ) -> Checked<()> {
        let mut line = Cursor::new(head);
        let name = line.take("the macro's name", Token::is_name)?;
        match self.rgbds.macros.insert(name.lower(), Rc::new(body)) {
            Some(_) => Err(name.fault(format!("the macro `{}` is defined twice", name.text))),
            None => line.expect_end(),
        }
    }

    /// Expands the line if it calls a macro.
    pub(super) fn call_rgbds_macro(
        &mut self,
        line: &mut Cursor<'_, 'a>,
        depth: usize,
    ) -> Checked<Option<Flow>> {
        let (name, macros) = (line.rest[0], &self.rgbds.macros);
        let Some(body) = (!macros.is_empty())
            .then(|| macros.get(&name.lower()).cloned())
            .flatten()
        else {
            return Ok(None);
        };
        self.reader.count_expansion(size_of(&body), name.at)?;
        let arguments = split_at_commas(&line.rest[1..], &[("(", ")")]);
        self.rgbds
            .calls
            .push(arguments.into_iter().map(joined).collect());
        let flow = self.turn(&body, depth)?;
        self.rgbds.calls.pop();
        Ok(Some(if flow == Flow::End { flow } else { Flow::Next }))
    }

    pub(super) fn shift(&mut self, name: Token, line: &mut Cursor) -> Checked<()> {
        let count = if line.rest.is_empty() {
            1
        } else {
            self.reader.constant(line)?
        };
        let arguments = self
            .rgbds
            .calls
            .last_mut()
            .ok_or_else(|| name.fault("`shift` belongs inside a macro"))?;
        let count = usize::try_from(count)
            .ok()
            .filter(|&count| count <= arguments.len());
        arguments
            .drain(..count.ok_or_else(|| name.fault("there are not that many arguments to drop"))?);
        let moved = arguments.len();
        self.reader.count_expansion(moved / 16, name.at)
    }

    /// A line with `\1`, `\#`, `\@`, `_NARG` and `{name}` replaced.
    pub(super) fn interpolate(&mut self, line: &[Token<'a>]) -> Checked<Line<'a>> {
        let is_marked = |token: &Token| token.text.contains(['\\', '{']) || token.text == "_NARG";
        let is_open = !self.rgbds.serials.is_empty() || self.reader.dialect() == Dialect::Rgbds;
        if self.reader.rules() != Dialect::Rgbds || !is_open || !line.iter().any(is_marked) {
            return Ok(line.to_vec());
        }
        let (first, arguments) = (
            line[0],
            self.rgbds.calls.last().map_or(&[][..], Vec::as_slice),
        );
        let (written, mut made) = (
            joined(line).replace("_NARG", &arguments.len().to_string()),
            String::new(),
        );
        let mut rest = written.as_str();
        while let Some((before, after)) = rest.split_once('\\') {
            let length = after.chars().next().map_or(0, char::len_utf8);
            let value = match (&after[..length], self.rgbds.serials.last()) {
                ("@", Some(serial)) => format!("_u{serial}"),
                ("#", _) => arguments.join(", "),
                (digit, _) if let Ok(number @ 1..) = digit.parse::<usize>() => {
                    let missing = || first.fault(format!("there is no argument `\\{number}` here"));
                    arguments.get(number - 1).ok_or_else(missing)?.clone()
                }
                (other, _) => format!("\\{other}"),
            };
            self.reader.count_expansion(value.len(), first.at)?;
            made.extend([before, &value]);
            rest = &after[length..];
        }
        let (written, mut made) = (made + rest, String::new());
        let mut rest = written.as_str();
        while let Some((before, after)) = rest.split_once('{')
            && let Some((inside, after)) = after.split_once('}')
        {
            let value = if before.ends_with('\\') {
                format!("{{{inside}}}")
            } else {
                self.printed(inside, first)?
            };
            self.reader.count_expansion(value.len(), first.at)?;
            made.extend([before, &value]);
            rest = after;
        }
        Ok(self.lines_of(&(made + rest), first)?.concat())
    }

    /// The text that `{name}` or `{d:name}` stands for.
    fn printed(&mut self, inside: &str, place: Token<'a>) -> Checked<String> {
        let (format, name) = inside.split_once(':').unwrap_or(("", inside));
        let name = self.word(name, place);
        if self.text(name.text).is_some() {
            return Ok(joined(&self.expand(&[name])?));
        }
        let number = self.constant_argument(place, &[name])? as i32;
        Ok(match format {
            "" => format!("${number:X}"),
            "d" => number.to_string(),
            "u" => (number as u32).to_string(),
            "x" => format!("{number:x}"),
            "X" => format!("{number:X}"),
            _ => return Err(place.fault(format!("the format `{format}` is not supported"))),
        })
    }

    /// Reads what follows the name in `def name equ 1` and its like.
    pub(super) fn define_any(
        &mut self,
        name: Token<'a>,
        written: &mut Cursor<'_, 'a>,
        may_replace: bool,
    ) -> Checked<()> {
        let word = written.take("`equ`, `=` or `equs`", |_| true)?;
        let tokens = self.expand(std::mem::take(&mut written.rest))?;
        let line = &mut Cursor::new(&tokens);
        if tokens.is_empty() && !word.lower().starts_with('r') {
            return Err(word.fault("expected a value after this"));
        }
        match word.lower().as_str() {
            "equ" => self.define_constant(name, line, may_replace)?,
            "=" | "set" => self.define_constant(name, line, true)?,
            "equs" => {
                let text = line.take("a quoted string", |token| token.kind == Kind::Quoted)?;
                let bytes = literal::string(text, Dialect::Rgbds)?;
                let lines = self.lines_of(&String::from_utf8_lossy(&bytes), text)?;
                if lines.len() > 1 {
                    return Err(text
                        .fault("a text of several statements is not supported")
                        .help("write a macro"));
                }
                self.define_text(name, &lines.concat());
            }
            unit @ ("rb" | "rw" | "rl") => {
                let count = if tokens.is_empty() {
                    1
                } else {
                    self.reader.constant(line)?
                };
                let (offset, size) = (
                    self.rgbds.counter,
                    match unit {
                        "rb" => 1,
                        "rw" => 2,
                        _ => 4,
                    },
                );
                self.reader
                    .define_constant(name, Expression::number(name.at, offset), false)?;
                self.move_counter(offset + count * size, name)?;
            }
            mark => {
                let operator =
                    crate::operator::operator(mark, Dialect::Rgbds).filter(|_| line.eat("="));
                let (operator, _) =
                    operator.ok_or_else(|| word.fault("expected `equ`, `=` or `equs`"))?;
                let old = Expression::of(name.at, Term::Symbol(self.reader.symbols.refer(name)?));
                let value = old.combined(operator, &self.reader.expression(line)?);
                self.reader.define_constant(name, value, true)?;
            }
        }
        line.expect_end()
    }

    /// `rsset` or `rsreset`.
    pub(super) fn set_counter(&mut self, name: Token<'a>, line: &mut Cursor) -> Checked<()> {
        let value = if name.is("rsset") {
            self.reader.constant(line)?
        } else {
            0
        };
        self.move_counter(value, name)
    }

    fn move_counter(&mut self, value: i128, place: Token) -> Checked<()> {
        self.rgbds.counter = (value as i32).into();
        let name = Token {
            text: "_RS",
            ..place
        };
        self.reader
            .define_constant(name, Expression::number(place.at, self.rgbds.counter), true)
    }

    pub(super) fn assert(&mut self, name: Token, line: &mut Cursor) -> Checked<()> {
        let severity = line.eat_any(&["warn", "fail", "fatal"]);
        if severity.is_some() {
            line.expect(",")?;
        }
        let condition = self.reader.expression(line)?;
        let message = if line.eat(",") {
            format!(": {}", joined(std::mem::take(&mut line.rest)))
        } else {
            String::new()
        };
        let fault = name.fault(format!("this assertion does not hold{message}"));
        if severity != Some("warn") {
            return self
                .reader
                .push(name.at, None, Body::Assert(condition, fault));
        } else if self.reader.known(&condition) == Some(0) {
            self.reader.warn(fault);
        }
        Ok(())
    }

    /// `for name, [start,] stop[, step]`
    pub(super) fn count(
        &mut self,
        word: Token,
        head: &[Token<'a>],
        body: &[Line<'a>],
        depth: usize,
    ) -> Checked<Flow> {
        let mut line = Cursor::new(head);
        let name = line
            .take("a name", Token::is_name)
            .map_err(|_| word.fault("expected a name after this"))?;
        line.expect(",")?;
        let limits = split_at_commas(line.rest, &[("(", ")")])
            .into_iter()
            .map(|limit| self.constant_argument(word, limit));
        let (start, stop, step) = match limits.collect::<Checked<Vec<_>>>()?[..] {
            [stop] => (0, stop, 1),
            [start, stop] => (start, stop, 1),
            [start, stop, step] if step != 0 => (start, stop, step),
            _ => {
                return Err(
                    word.fault("write `for NAME, START, STOP, STEP`, with a step that is not 0")
                );
            }
        };
        let count = repeat_count(
            ((stop - start + step - step.signum()) / step).max(0),
            word.at,
        )?;
        for turn in 0..=count {
            let value = Expression::number(name.at, start + step * turn as i128);
            self.reader.define_constant(name, value, true)?;
            self.reader.count_expansion(size_of(body), word.at)?;
            // The name is left at the first value that gets no turn.
            match if turn < count {
                self.turn(body, depth)?
            } else {
                Flow::Next
            } {
                Flow::Next => {}
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Next)
    }
}
