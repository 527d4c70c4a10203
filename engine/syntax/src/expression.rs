//! Parses expressions into postfix order, by the rules of the source's dialect.

use std::rc::Rc;

use crate::limits::MAX_NESTING;
pub(crate) use crate::operator::Operator;
use crate::operator::{Function, IS_EQUAL, keil_mark, operator};
use crate::{Checked, Cursor, Dialect, Fault, Kind, Reader, Token, float};

/// An expression that gets its value from [`Site::value`](crate::Site::value). It is cheap to clone.
#[derive(Clone)]
pub struct Expression {
    /// Its byte offset in the source.
    pub at: usize,
    /// In postfix order, so that a long one needs no recursion.
    pub(crate) terms: Rc<Vec<Term>>,
}

impl Expression {
    pub fn number(at: usize, value: i128) -> Self {
        Self::of(at, Term::Number(value))
    }

    pub(crate) fn of(at: usize, term: Term) -> Self {
        Self {
            at,
            terms: Rc::new(vec![term]),
        }
    }

    /// The sum of the two.
    pub fn plus(self, other: &Self) -> Self {
        self.combined(Operator::Add, other)
    }

    /// What `function` makes of the two values, or else the cause of an error.
    pub fn through(
        self,
        function: fn(i64, i64) -> Result<i64, &'static str>,
        other: &Self,
    ) -> Self {
        self.combined(Operator::Custom(Function(function)), other)
    }

    pub(crate) fn combined(mut self, operator: Operator, other: &Self) -> Self {
        let terms = Rc::make_mut(&mut self.terms);
        terms.extend(other.terms.iter().cloned());
        terms.push(Term::Apply(operator));
        self
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Number(i128),
    Symbol(usize),
    /// The address of the statement with this index.
    Address(usize),
    Register(u16),
    Apply(Operator),
    /// Some bytes of a block, from its start, its size, an offset and a count.
    Bytes,
    /// The dialect of the value just made, another, and how that reads it. A different answer gets a warning.
    OtherReading([Dialect; 2], Rc<Vec<Term>>),
}

impl Term {
    /// Every dialect agrees on sums and products.
    fn depends_on_dialect(&self) -> bool {
        use Operator::{Add, Multiply, Subtract};
        matches!(self, Term::Apply(operator) if ![Add, Subtract, Multiply].contains(operator))
    }
}

/// The terms that take the low or the high byte of a 16-bit value.
fn byte_of(is_high: bool) -> [Term; 4] {
    [
        Term::Number(8 * i128::from(is_high)),
        Term::Apply(Operator::ShiftRight { signed: false }),
        Term::Number(0xff),
        Term::Apply(Operator::And),
    ]
}

/// The terms that extend the sign of a 32-bit value.
fn signed_32() -> [Term; 4] {
    [
        Term::Number(32),
        Term::Apply(Operator::ShiftLeft),
        Term::Number(32),
        Term::Apply(Operator::ShiftRight { signed: true }),
    ]
}

/// One reading of an expression, in the making.
struct Reading {
    dialect: Dialect,
    terms: Vec<Term>,
}

impl Reader {
    /// Reads an expression. It ends at the first token that cannot go on with it.
    pub fn expression(&mut self, line: &mut Cursor) -> Checked<Expression> {
        let start = *line;
        let expression = self.address_expression(line)?;
        let read = &start.rest[..start.rest.len() - line.rest.len()];
        match read
            .iter()
            .find(|token| self.register_of(token.text).is_some())
        {
            Some(token) => {
                let fault = token.fault(format!(
                    "the register `{}` cannot be part of a constant",
                    token.text
                ));
                Err(fault.help("an address that is made from registers goes in brackets"))
            }
            None => Ok(expression),
        }
    }

    /// Reads an expression that may add and scale registers: see [`Value::registers`](crate::Value::registers).
    pub fn address_expression(&mut self, line: &mut Cursor) -> Checked<Expression> {
        let start = *line;
        let dialect = self.rules();
        let mut terms = self.reading(line, dialect)?;
        if let [Term::Symbol(id)] = terms[..] {
            self.references
                .push((id, start.at(), self.program.statements.len()));
        } else if self.dialect() == Dialect::Unknown
            && dialect != Dialect::Gnu
            && terms.iter().any(Term::depends_on_dialect)
        {
            let mut others = Vec::new();
            let rivals = match dialect {
                Dialect::Unknown => &[Dialect::Nasm, Dialect::Gnu],
                // Only the `#` of sdcc's syntax sets aside the usual rules, and it leaves no doubt.
                _ if dialect != self.conventions.usual_rules => &[][..],
                _ => self.conventions.dialects,
            };
            for &other in rivals {
                let mut again = start;
                if let Ok(read) = self.reading(&mut again, other)
                    && read != terms
                    && again.rest.len() == line.rest.len()
                {
                    others.push(Term::OtherReading([dialect, other], Rc::new(read)));
                }
            }
            terms.extend(others);
        }
        Ok(Expression {
            at: start.at(),
            terms: Rc::new(terms),
        })
    }

    fn reading(&mut self, line: &mut Cursor, dialect: Dialect) -> Checked<Vec<Term>> {
        let mut reading = Reading {
            dialect,
            terms: Vec::new(),
        };
        self.binary(line, &mut reading, 0, 0)?;
        Ok(reading.terms)
    }

    fn binary<'a>(
        &mut self,
        line: &mut Cursor<'_, 'a>,
        reading: &mut Reading,
        above: u8,
        depth: usize,
    ) -> Checked<()> {
        self.unary(line, reading, depth)?;
        let has_words = self.conventions.reads(Dialect::Keil);
        let mark = |token: Token<'a>| {
            has_words
                .then(|| keil_mark(token.text))
                .flatten()
                .unwrap_or(token.text)
        };
        while let Some((operator, binding)) = line
            .peek()
            .and_then(|token| operator(mark(token), reading.dialect))
            && binding > above
        {
            line.skip(1);
            let mask = operator
                .mask(reading.dialect)
                .map(|mask| [Term::Number(mask), Term::Apply(Operator::And)]);
            reading.terms.extend(mask.clone().into_iter().flatten());
            self.binary(line, reading, binding, depth)?;
            reading.terms.extend(mask.into_iter().flatten());
            reading.terms.push(Term::Apply(operator));
            if reading.dialect == Dialect::Rgbds && operator == Operator::ShiftLeft {
                reading.terms.extend(signed_32());
            }
        }
        Ok(())
    }

    /// A value with its signs, and in RGBDS any power of it.
    fn unary(&mut self, line: &mut Cursor, reading: &mut Reading, depth: usize) -> Checked<()> {
        self.signed(line, reading, depth)?;
        if reading.dialect == Dialect::Rgbds && line.sees(0, "*") && line.sees(1, "*") {
            line.skip(2);
            self.unary(line, reading, depth + 1)?;
            reading.terms.push(Term::Apply(Operator::Power));
        }
        Ok(())
    }

    fn signed(&mut self, line: &mut Cursor, reading: &mut Reading, depth: usize) -> Checked<()> {
        if depth > MAX_NESTING {
            let cause = format!("the expression nests deeper than the limit of {MAX_NESTING}");
            return Err(Fault::new(line.at(), cause));
        }
        if self.rules() == Dialect::Rgbds {
            if line.eat("@") {
                self.push_here(&mut reading.terms);
                return Ok(());
            } else if let Some(term) = self.rgbds_value(line)? {
                reading.terms.push(term);
                return Ok(());
            }
        } else if self.rules() == Dialect::Sdcc {
            line.eat("#");
        }
        let is_word = |word| {
            self.conventions.reads(Dialect::Keil) && line.sees(0, word) && !self.defines(word)
        };
        if let Some(word) = ["not", "low", "high"]
            .into_iter()
            .find(|word| is_word(word))
        {
            line.skip(1);
            self.unary(line, reading, depth + 1)?;
            match word {
                "not" => reading
                    .terms
                    .extend([Term::Number(-1), Term::Apply(Operator::Xor)]),
                _ => reading.terms.extend(byte_of(word == "high")),
            }
            return Ok(());
        }
        if line.eat("(") {
            self.binary(line, reading, 0, depth + 1)?;
            return line.expect(")");
        }
        let signs = [
            ("+", 0, Operator::Add),
            ("-", 0, Operator::Subtract),
            ("~", -1, Operator::Xor),
            ("!", 0, IS_EQUAL),
        ];
        if let Some((_, left, operator)) = signs.into_iter().find(|(sign, ..)| line.eat(sign)) {
            reading.terms.push(Term::Number(left));
            self.unary(line, reading, depth + 1)?;
            reading.terms.push(Term::Apply(operator));
            return Ok(());
        }
        if let Some(sign) = ["<", ">"].into_iter().find(|sign| line.eat(sign)) {
            self.unary(line, reading, depth + 1)?;
            reading.terms.extend(byte_of(sign == ">"));
            return Ok(());
        }
        let token = line.take("a value", |token| token.kind != Kind::Punctuation)?;
        if (token.is("low") || token.is("high")) && !self.defines(token.text) && line.sees(0, "(") {
            self.unary(line, reading, depth + 1)?;
            reading.terms.extend(byte_of(token.is("high")));
            return Ok(());
        } else if token.is("bytes") && !self.defines(token.text) && line.eat("(") {
            let name = line.take("the name of a block", Token::is_name)?;
            reading.terms.extend(self.block_terms(name)?);
            for _ in ["offset", "count"] {
                line.expect(",")
                    .map_err(|fault| fault.help("write `bytes(NAME, OFFSET, COUNT)`"))?;
                self.binary(line, reading, 0, depth + 1)?;
            }
            reading.terms.push(Term::Bytes);
            return line.expect(")");
        }
        let float_size = match token
            .text
            .strip_prefix("__")
            .map(|name| name.trim_matches(['_', '?']))
        {
            Some("float16") => 2,
            Some("float32") => 4,
            Some("float64") => 8,
            _ => return self.atom(token, &mut reading.terms),
        };
        line.expect("(")?;
        reading
            .terms
            .push(Term::Number((float::read(line, float_size)? as i64).into()));
        line.expect(")")
    }
}
