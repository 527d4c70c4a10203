//! Directives that make bytes: data, padding and `times`.

use super::Parser;
use super::names::{Directive, Emit, find};
use crate::expression::Operator;
use crate::limits::MAX_NESTING;
use crate::program::{Body, Datum, Fill};
use crate::section::Content;
use crate::{Checked, Cursor, Dialect, Expression, Fault, Kind, Token, float, literal};

/// A repeat count, and what is repeated.
type Emission = (Option<Expression>, Body);

impl Parser<'_> {
    /// Adds a statement that makes bytes, or inside a structure only counts them.
    pub(super) fn emit(&mut self, at: usize, count: Option<Expression>, body: Body) -> Checked<()> {
        let is_room = |datum: &Datum| matches!(datum, Datum::Bytes(bytes) if bytes.iter().all(|&byte| byte == 0));
        let Some(offset) = self.reader.offset else {
            if self.reader.sections.content() == Content::Reserved {
                match &body {
                    Body::Data(data) if data.iter().all(|datum| self.is_zero(datum)) => {}
                    Body::Data(_) | Body::Instruction(_) => {
                        let fault = Fault::new(
                            at,
                            "this section only reserves room, so these bytes would be lost",
                        );
                        return Err(fault.help("put them in `.data`"));
                    }
                    _ => {}
                }
            }
            return self.reader.push(at, count, body);
        };
        let count = count.map_or(Ok(1), |count| self.reader.settle(count))?;
        let length = match body {
            Body::Data(data) if data.iter().all(is_room) => {
                let size = |datum: &Datum| {
                    if let Datum::Bytes(bytes) = datum {
                        bytes.len() as i128
                    } else {
                        0
                    }
                };
                count * data.iter().map(size).sum::<i128>()
            }
            Body::Align { boundary, .. } => {
                (-offset).rem_euclid(self.reader.settle(boundary)?.max(1))
            }
            _ => {
                return Err(Fault::new(
                    at,
                    "a structure only reserves room, as `resb` does",
                ));
            }
        };
        self.reader.offset = Some(((offset + length) as i64).into());
        Ok(())
    }

    fn is_zero(&mut self, datum: &Datum) -> bool {
        match datum {
            Datum::Bytes(bytes) => bytes.iter().all(|&byte| byte == 0),
            Datum::Integer { value, .. } => self.reader.known(value) == Some(0),
            Datum::Repeated(_, data) => data.iter().all(|datum| self.is_zero(datum)),
        }
    }

    pub(super) fn emission(
        &mut self,
        emit: Emit,
        name: Token,
        line: &mut Cursor,
    ) -> Checked<Emission> {
        let integer = |size, value| Body::Data(vec![Datum::Integer { size, value }]);
        let conventions = self.reader.conventions;
        Ok(match emit {
            Emit::Data(size) => (None, Body::Data(self.data(size, false, line, 0)?)),
            Emit::Floats(size) => (None, Body::Data(self.data(size, true, line, 0)?)),
            Emit::Words => {
                let size = conventions.word_size << usize::from(name.is(".dword"));
                (None, Body::Data(self.data(size, false, line, 0)?))
            }
            Emit::Text { terminated } => {
                let mut bytes = Vec::new();
                while bytes.is_empty() || line.eat(",") || !line.rest.is_empty() {
                    let text = line.take("a quoted string", |token| token.kind == Kind::Quoted)?;
                    bytes.push(Datum::Bytes(literal::string(text, self.reader.rules())?));
                    let ends = line.peek().is_none_or(|next| next.is(","));
                    bytes.extend((terminated && ends).then(|| Datum::Bytes(vec![0])));
                }
                (None, Body::Data(bytes))
            }
            Emit::Hex => {
                let mut bytes = Vec::new();
                while bytes.is_empty() || !line.rest.is_empty() {
                    bytes.extend(literal::hex_bytes(line.take("hex digits", |_| true)?)?);
                    line.eat(",");
                }
                (None, Body::Data(vec![Datum::Bytes(bytes)]))
            }
            Emit::Reserve(size) => (
                Some(self.reader.expression(line)?),
                Body::Data(vec![Datum::Bytes(vec![0; size])]),
            ),
            Emit::Space => (
                Some(self.reader.expression(line)?),
                integer(1, self.optional_or_zero(line)?),
            ),
            Emit::Fill => {
                let count = self.reader.expression(line)?;
                let size = self
                    .optional(line)?
                    .map_or(Ok(1), |size| self.reader.settle(size))?;
                if !(1..=8).contains(&size) {
                    return Err(name.fault("the size in `.fill count, size, value` must be 1 to 8"));
                }
                let (size, value) = (size as usize, self.optional_or_zero(line)?);
                // GNU takes only the low four bytes of the value.
                let kept = if self.reader.rules() == Dialect::Gnu {
                    size.min(4)
                } else {
                    size
                };
                let mut data = vec![
                    Datum::Integer { size: kept, value },
                    Datum::Bytes(vec![0; size - kept]),
                ];
                data.rotate_left(usize::from(conventions.is_big_endian));
                (Some(count), Body::Data(data))
            }
            Emit::Align(by_exponent, size) => (
                None,
                self.alignment(
                    name,
                    by_exponent.unwrap_or(conventions.aligns_by_exponent),
                    size,
                    line,
                )?,
            ),
            Emit::AlignWithZeros => (None, self.alignment(name, false, 1, line)?),
            Emit::Times => {
                let count = self.reader.expression(line)?;
                let (inner, body) = self.repeated(line)?;
                let product = inner.iter().fold(count, |count, inner| {
                    count.combined(Operator::Multiply, inner)
                });
                (Some(product), body)
            }
        })
    }

    fn alignment(
        &mut self,
        name: Token,
        by_exponent: bool,
        size: usize,
        line: &mut Cursor,
    ) -> Checked<Body> {
        let mut boundary = self.reader.expression(line)?;
        if by_exponent {
            boundary = Expression::number(boundary.at, 1).combined(Operator::ShiftLeft, &boundary);
        }
        match self.reader.known(&boundary) {
            Some(0) if name.text.starts_with('.') => boundary = Expression::number(boundary.at, 1),
            Some(known) => self.reader.sections.note_inner_alignment(known),
            None => {}
        }
        // NASM pads with an instruction: `align 4, db 0xcc` or `align 4, int3`.
        let is_nasm = !name.text.starts_with('.');
        if let [comma, next, ..] = line.rest
            && is_nasm
            && comma.is(",")
            && (self.is_mnemonic(*next) || find(&line.rest[1..]).is_some())
        {
            line.skip(1);
            let (_, body) = self.repeated(line)?;
            let here = Expression::of(name.at, self.reader.here());
            let start = Expression::of(
                name.at,
                crate::expression::Term::Address(self.reader.sections.start()),
            );
            let length = start
                .combined(Operator::Subtract, &here)
                .combined(Operator::Remainder { signed: false }, &boundary);
            self.emit(name.at, Some(length), body)?;
            return Ok(Body::Align {
                boundary,
                fill: Fill::Code(|length| vec![0; length]),
                most: None,
            });
        }
        let is_code = [Content::Code, Content::Held].contains(&self.reader.sections.content());
        let is_reserved = self.reader.sections.content() == Content::Reserved;
        let value = self.optional(line)?;
        let dialect = if is_nasm {
            Dialect::Nasm
        } else {
            self.reader.dialect()
        };
        let fill = match value {
            Some(value) => Fill::Value { size, value },
            None if !name.is("alignb")
                && (is_code || (self.reader.dialect() == Dialect::Nasm && !is_reserved)) =>
            {
                Fill::Code(self.encoder.padding(dialect))
            }
            None => Fill::Value {
                size: 1,
                value: Expression::number(name.at, 0),
            },
        };
        Ok(Body::Align {
            boundary,
            fill,
            most: self.optional(line)?,
        })
    }

    /// The instruction or data after `times`, `align` or `at`.
    pub(super) fn repeated(&mut self, line: &mut Cursor) -> Checked<Emission> {
        match find(line.rest) {
            None => Ok((None, self.instruction(line)?)),
            Some((Directive::Emit(emit), 1))
                if !matches!(emit, Emit::Align(..) | Emit::AlignWithZeros | Emit::Times) =>
            {
                let name = line.rest[0];
                line.skip(1);
                self.emission(emit, name, line)
            }
            _ => Err(Fault::new(
                line.at(),
                "only an instruction or a list of data can be repeated here",
            )),
        }
    }

    /// The next argument, which may be left empty.
    pub(super) fn optional(&mut self, line: &mut Cursor) -> Checked<Option<Expression>> {
        let is_given = line.eat(",") && !line.sees(0, ",") && !line.rest.is_empty();
        is_given.then(|| self.reader.expression(line)).transpose()
    }

    pub(super) fn optional_or_zero(&mut self, line: &mut Cursor) -> Checked<Expression> {
        Ok(self
            .optional(line)?
            .unwrap_or_else(|| Expression::number(line.at(), 0)))
    }

    fn data(
        &mut self,
        size: usize,
        is_float: bool,
        line: &mut Cursor,
        depth: usize,
    ) -> Checked<Vec<Datum>> {
        let mut data = vec![self.datum(size, is_float, line, depth)?];
        while line.eat(",") && !line.rest.is_empty() {
            data.push(self.datum(size, is_float, line, depth)?);
        }
        Ok(data)
    }

    fn datum(
        &mut self,
        size: usize,
        is_float: bool,
        line: &mut Cursor,
        depth: usize,
    ) -> Checked<Datum> {
        if depth > MAX_NESTING {
            return Err(Fault::new(
                line.at(),
                format!("`dup` nests deeper than the limit of {MAX_NESTING}"),
            ));
        }
        let is_alone = line.rest.len() == 1 || line.sees(1, ",") || line.sees(1, ")");
        if is_alone && line.eat("?") {
            return Ok(Datum::Bytes(vec![0; size]));
        } else if let Some(text) = line
            .peek()
            .filter(|token| token.kind == Kind::Quoted && is_alone)
        {
            line.skip(1);
            let mut bytes = literal::string(text, self.reader.rules())?;
            bytes.resize(bytes.len().next_multiple_of(size), 0);
            return Ok(Datum::Bytes(bytes));
        } else if (is_float || float::is_next(*line)) && !line.sees(1, "dup") {
            return Ok(Datum::Bytes(
                self.reader
                    .conventions
                    .bytes(float::read(line, size)?, size),
            ));
        }
        let value = self.reader.expression(line)?;
        if !line.eat("dup") {
            return Ok(Datum::Integer { size, value });
        } else if !line.eat("(") {
            return Ok(Datum::Repeated(
                value,
                vec![self.datum(size, is_float, line, depth + 1)?],
            ));
        }
        let data = self.data(size, is_float, line, depth + 1)?;
        line.expect(")")?;
        Ok(Datum::Repeated(value, data))
    }
}
