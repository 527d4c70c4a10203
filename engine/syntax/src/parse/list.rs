//! The items of a list of data.

use super::Parser;
use crate::expression::Operator;
use crate::limits::MAX_NESTING;
use crate::program::Datum;
use crate::{Checked, Cursor, Dialect, Expression, Fault, Kind, Token, float, literal};

impl Parser<'_> {
    pub(super) fn data(
        &mut self,
        size: usize,
        is_float: bool,
        line: &mut Cursor,
        depth: usize,
    ) -> Checked<Vec<Datum>> {
        let (mut data, before) = (Vec::new(), self.reader.listed_bytes);
        // MARS needs no commas, so `1 -2` is two numbers.
        let is_spaced = self.reads(Dialect::Mars) && is_spaced_list(line.rest);
        loop {
            let length = is_spaced
                .then(|| line.rest.iter().skip(1).position(|token| token.is_spaced))
                .flatten()
                .map_or(line.rest.len(), |gap| gap + 1);
            let mut item = *line;
            item.rest = &line.rest[..length];
            let datum = self.datum(size, is_float, &mut item, depth)?;
            line.skip(length - item.rest.len());
            let datum = match self.reads(Dialect::Mars) && line.eat(":") {
                true => Datum::Repeated(self.reader.expression(line)?, vec![datum]),
                false => datum,
            };
            self.reader.listed_bytes += datum.least_length();
            data.push(datum);
            let goes_on = line.eat(",")
                || (self.reads(Dialect::Mars)
                    && line
                        .peek()
                        .is_some_and(|next| next.kind != Kind::Punctuation || is_spaced));
            if !goes_on || line.rest.is_empty() {
                self.reader.listed_bytes = before;
                return Ok(data);
            }
        }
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
            let conventions = self.reader.conventions;
            if self.reader.dialect() == Dialect::Rgbds || bytes.len() == 1 {
                bytes = bytes
                    .into_iter()
                    .flat_map(|byte| conventions.bytes(byte.into(), size))
                    .collect();
            }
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

/// Whether the tokens are only literals with spaces between them, each perhaps with a sign that touches it.
fn is_spaced_list(tokens: &[Token]) -> bool {
    let is_literal = |token: &Token| token.is_number() || token.kind == Kind::Quoted;
    tokens.windows(2).all(|pair| match pair[0].is("-") {
        true => is_literal(&pair[1]) && !pair[1].is_spaced,
        false => {
            is_literal(&pair[0]) && pair[1].is_spaced && (is_literal(&pair[1]) || pair[1].is("-"))
        }
    })
}

/// `count` bytes that repeat a pattern, whose last copy may be cut short.
pub(super) fn pattern_of(count: Expression, pattern: Vec<Expression>) -> Vec<Datum> {
    let number = |value: usize| Expression::number(count.at, value as i128);
    let byte = |value: &Expression| Datum::Integer {
        size: 1,
        value: value.clone(),
    };
    let length = number(pattern.len());
    let whole = count.clone().combined(Operator::FloorDivide, &length);
    let left = count.clone().combined(Operator::Modulo, &length);
    let is_more = Operator::Compare {
        holds: [false, false, true],
        truth: 1,
    };
    let last = pattern.iter().enumerate().map(|(index, value)| {
        Datum::Repeated(
            left.clone().combined(is_more, &number(index)),
            vec![byte(value)],
        )
    });
    [Datum::Repeated(whole, pattern.iter().map(byte).collect())]
        .into_iter()
        .chain(last)
        .collect()
}

pub(super) fn leb128(number: i128, is_signed: bool) -> Vec<u8> {
    let (mut rest, mut bytes) = (
        if is_signed {
            number
        } else {
            (number as u64).into()
        },
        Vec::new(),
    );
    while !(if is_signed { -64..64 } else { 0..128 }).contains(&rest) {
        bytes.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    bytes.push(rest as u8 & 0x7f);
    bytes
}
