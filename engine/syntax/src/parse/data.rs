//! Directives that make bytes: data, padding and `times`.

use super::Parser;
use super::list::{leb128, pattern_of};
use super::names::{Directive, Emit};
use crate::expression::Operator;

use crate::program::{Body, Datum, Fill};
use crate::section::Content;
use crate::{Checked, Cursor, Dialect, Expression, Fault, Kind, Token, literal};

/// A repeat count, and what is repeated.
type Emission = (Option<Expression>, Body);

impl Parser<'_> {
    /// Adds a statement that makes bytes, or inside a structure only counts them.
    pub(super) fn emit(&mut self, at: usize, count: Option<Expression>, body: Body) -> Checked<()> {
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
            Body::Data(data)
                if data
                    .iter()
                    .all(|datum| self.is_zero(datum) && !matches!(datum, Datum::Repeated(..))) =>
            {
                count * data.iter().map(Datum::least_length).sum::<usize>() as i128
            }
            Body::Align { boundary, .. } => {
                (-offset).rem_euclid(self.reader.settle(boundary)?.max(1))
            }
            _ => {
                return Err(Fault::new(
                    at,
                    match self.reader.rooms.current() {
                        Some(room) => format!(
                            "{} is outside the warrior, so it can only have room reserved in it",
                            room.name
                        ),
                        None => "a structure only reserves room, as `resb` does".into(),
                    },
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

    /// Obeys a directive that makes bytes, with the alignment that MIPS and MARS give data unasked.
    pub(super) fn data_directive(
        &mut self,
        emit: Emit,
        name: Token,
        line: &mut Cursor,
    ) -> Checked<()> {
        const ALIGNED: [&str; 11] = [
            ".half", ".hword", ".short", ".word", ".int", ".long", ".dword", ".quad", ".float",
            ".single", ".double",
        ];
        let aligns = self.reader.conventions.aligns_data || self.reader.shows_mars();
        if aligns && name.is(".align") {
            let labels = std::mem::take(&mut self.reader.fresh_labels);
            let (count, body) = self.emission(emit, name, line)?;
            self.reader.fresh_labels = labels;
            self.is_packed = matches!(&body, Body::Align { boundary, .. } if self.reader.known(boundary) == Some(1));
            return self
                .reader
                .align_labels(|reader| reader.push(name.at, count, body));
        } else if aligns
            && !self.is_packed
            && self.reader.offset.is_none()
            && ALIGNED.iter().any(|each| name.is(each))
        {
            let size = match emit {
                Emit::Data(size) | Emit::Floats(size) => size,
                _ => self.word_size(name),
            };
            self.reader
                .align_labels(|reader| reader.align(size, name.at))?;
        }
        let (count, body) = self.emission(emit, name, line)?;
        self.emit(name.at, count, body)
    }

    fn word_size(&self, name: Token) -> usize {
        self.reader.conventions.word_size << usize::from(name.is(".dword"))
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
            // In RGBDS a `db` alone reserves a byte, and in GNU as a `.byte` alone gives none.
            Emit::Data(size)
                if line.rest.is_empty()
                    && self.reads(Dialect::Rgbds)
                    && !name.text.starts_with('.') =>
            {
                (None, Body::Data(vec![Datum::Bytes(vec![0; size])]))
            }
            Emit::Data(_) | Emit::Words | Emit::Floats(_) | Emit::Text { .. }
                if line.rest.is_empty()
                    && (self.reads(Dialect::Mars) || self.reader.dialect() == Dialect::Gnu) =>
            {
                (None, Body::Mark)
            }
            Emit::Pattern => {
                let count = self.reader.expression(line)?;
                let pattern = if line.eat(",") {
                    line.list(|line| self.reader.expression(line))?
                } else {
                    Vec::new()
                };
                self.reader
                    .count_expansion(pattern.len() * count.terms.len(), name.at)?;
                match &pattern[..] {
                    [] => (Some(count), Body::Data(vec![Datum::Bytes(vec![0])])),
                    _ => (None, Body::Data(pattern_of(count, pattern))),
                }
            }
            Emit::Leb { is_signed } => {
                let numbers = line.list(|line| self.reader.constant(line))?;
                let bytes = numbers
                    .into_iter()
                    .flat_map(|number| leb128(number, is_signed));
                (None, Body::Data(vec![Datum::Bytes(bytes.collect())]))
            }
            Emit::Parity { is_odd } => {
                let gap = self
                    .reader
                    .address(name.at)
                    .plus(&Expression::number(name.at, is_odd.into()));
                self.reader.sections.note_inner_alignment(2);
                (
                    Some(gap.combined(Operator::And, &Expression::number(name.at, 1))),
                    Body::Data(vec![Datum::Bytes(vec![0])]),
                )
            }
            Emit::Data(size) => (None, Body::Data(self.data(size, false, line, 0)?)),
            Emit::Floats(size) => (None, Body::Data(self.data(size, true, line, 0)?)),
            Emit::Words => {
                let size = self.word_size(name);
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
                    by_exponent.unwrap_or(conventions.aligns_by_exponent)
                        || (name.is("align") && self.reader.dialect() == Dialect::Rgbds),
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
        let mut boundary = match line.rest {
            [] if name.text.starts_with('.') => Expression::number(name.at, 0),
            _ => self.reader.expression(line)?,
        };
        if name.is("align") && by_exponent && !line.rest.is_empty() {
            return Err(name.fault("an alignment with an offset is not supported"));
        }
        if by_exponent {
            boundary = Expression::number(boundary.at, 1).combined(Operator::ShiftLeft, &boundary);
        }
        match self.reader.known(&boundary) {
            Some(1) if name.is(".align") => {
                let bare = self.reader.conventions.bare_alignment;
                self.reader.sections.note_inner_alignment(bare);
                boundary = Expression::number(boundary.at, bare);
            }
            Some(0) if name.text.starts_with('.') => boundary = Expression::number(boundary.at, 1),
            Some(known) => self.reader.sections.note_inner_alignment(known),
            None => {}
        }
        // NASM pads with an instruction: `align 4, db 0xcc` or `align 4, int3`.
        let is_nasm = !name.text.starts_with('.');
        if let [comma, next, ..] = line.rest
            && is_nasm
            && comma.is(",")
            && (self.is_mnemonic(*next) || self.find(&line.rest[1..]).is_some())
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
        match self.find(line.rest) {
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
}
