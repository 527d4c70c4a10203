//! Parses expressions into postfix order, by the rules of the source's dialect.

use std::rc::Rc;

use crate::limits::MAX_NESTING;
use crate::{Checked, Cursor, Dialect, Fault, Kind, Reader, Token, float, literal};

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
    /// How another dialect reads the value just made. A different answer gets a warning.
    OtherReading(Dialect, Rc<Vec<Term>>),
}

impl Term {
    /// Every dialect agrees on sums and products.
    fn depends_on_dialect(&self) -> bool {
        use Operator::{Add, Multiply, Subtract};
        matches!(self, Term::Apply(operator) if ![Add, Subtract, Multiply].contains(operator))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide {
        signed: bool,
    },
    Remainder {
        signed: bool,
    },
    ShiftLeft,
    ShiftRight {
        signed: bool,
    },
    And,
    Or,
    OrNot,
    Xor,
    /// Which of less, equal and greater give `truth` rather than 0.
    Compare {
        holds: [bool; 3],
        truth: i8,
    },
    BothTrue,
    EitherTrue,
    OneTrue,
}

const IS_EQUAL: Operator = Operator::Compare {
    holds: [false, true, false],
    truth: 1,
};

/// An operator, and how tightly it binds. An unknown dialect has NASM's order and C's division.
fn operator(text: &str, dialect: Dialect) -> Option<(Operator, u8)> {
    let (is_gnu, signed) = (dialect == Dialect::Gnu, dialect != Dialect::Nasm);
    let compare = |holds| {
        (
            Operator::Compare {
                holds,
                truth: if is_gnu { -1 } else { 1 },
            },
            4,
            3,
        )
    };
    let (operator, nasm, gnu) = match text {
        "||" => (Operator::EitherTrue, 1, 1),
        "^^" => (Operator::OneTrue, 2, 1),
        "&&" => (Operator::BothTrue, 3, 2),
        "==" | "=" => compare([false, true, false]),
        "!=" | "<>" => compare([true, false, true]),
        "<" => compare([true, false, false]),
        "<=" => compare([true, true, false]),
        ">" => compare([false, false, true]),
        ">=" => compare([false, true, true]),
        "|" => (Operator::Or, 5, 5),
        "!" if is_gnu => (Operator::OrNot, 5, 5),
        "^" => (Operator::Xor, 6, 5),
        "&" => (Operator::And, 7, 5),
        "<<" | "<<<" => (Operator::ShiftLeft, 8, 6),
        ">>" => (Operator::ShiftRight { signed: false }, 8, 6),
        ">>>" => (Operator::ShiftRight { signed: true }, 8, 6),
        "+" => (Operator::Add, 9, 4),
        "-" => (Operator::Subtract, 9, 4),
        "*" => (Operator::Multiply, 10, 6),
        "/" => (Operator::Divide { signed }, 10, 6),
        "%" => (Operator::Remainder { signed }, 10, 6),
        "//" => (Operator::Divide { signed: true }, 10, 6),
        "%%" => (Operator::Remainder { signed: true }, 10, 6),
        _ => return None,
    };
    Some((operator, if is_gnu { gnu } else { nasm }))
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
            .find(|token| self.conventions.register_of(token.text).is_some())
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
        } else if dialect == Dialect::Unknown && terms.iter().any(Term::depends_on_dialect) {
            let mut others = Vec::new();
            for other in [Dialect::Nasm, Dialect::Gnu] {
                let mut again = start;
                if let Ok(read) = self.reading(&mut again, other)
                    && read != terms
                    && again.rest.len() == line.rest.len()
                {
                    others.push(Term::OtherReading(other, Rc::new(read)));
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

    fn binary(
        &mut self,
        line: &mut Cursor,
        reading: &mut Reading,
        above: u8,
        depth: usize,
    ) -> Checked<()> {
        self.unary(line, reading, depth)?;
        while let Some((operator, binding)) = line
            .peek()
            .and_then(|token| operator(token.text, reading.dialect))
            && binding > above
        {
            line.skip(1);
            self.binary(line, reading, binding, depth)?;
            reading.terms.push(Term::Apply(operator));
        }
        Ok(())
    }

    fn unary(&mut self, line: &mut Cursor, reading: &mut Reading, depth: usize) -> Checked<()> {
        if depth > MAX_NESTING {
            let cause = format!("the expression nests deeper than the limit of {MAX_NESTING}");
            return Err(Fault::new(line.at(), cause));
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

    fn atom(&mut self, token: Token, terms: &mut Vec<Term>) -> Checked<()> {
        let after_dollar = token.text.strip_prefix('$').filter(|rest| !rest.is_empty());
        let is_hex = after_dollar.is_some_and(|digits| match self.conventions.has_nasm {
            true => digits.starts_with(|c: char| c.is_ascii_digit()),
            false => {
                self.conventions.dollar_is_hex && digits.chars().all(|c| c.is_ascii_hexdigit())
            }
        });
        let term = if token.kind == Kind::Quoted {
            Term::Number(self.character_constant(token)?)
        } else if let Some(label) = token
            .is_number()
            .then(|| self.symbols.refer_numeric(token))
            .flatten()
        {
            Term::Symbol(label)
        } else if token.is_number() || is_hex {
            let (number, warning) = literal::number(token, self.dialect())?;
            warning.into_iter().for_each(|warning| self.warn(warning));
            Term::Number((number as i64).into())
        } else if let Some(register) = self.conventions.register_of(token.text) {
            Term::Register(register)
        } else {
            // gcc finds its data from a table's address. With no table, the first byte stands in.
            let from = |term, base| [term, Term::Address(base), Term::Apply(Operator::Subtract)];
            match (token.text, token.text.rsplit_once('@')) {
                ("$" | ".", _) => self.here(),
                ("$$", _) => Term::Address(self.sections.start()),
                ("_GLOBAL_OFFSET_TABLE_", _) => {
                    terms.extend(from(Term::Address(0), self.program.statements.len()));
                    return Ok(());
                }
                (_, Some((text, "GOTOFF"))) => {
                    terms.extend(from(
                        Term::Symbol(self.symbols.refer(Token { text, ..token })?),
                        0,
                    ));
                    return Ok(());
                }
                (_, Some((text, "PLT" | "plt"))) => {
                    Term::Symbol(self.symbols.refer(Token { text, ..token })?)
                }
                _ => Term::Symbol(self.symbols.refer(self.unescaped(token))?),
            }
        };
        terms.push(term);
        Ok(())
    }

    fn character_constant(&mut self, token: Token) -> Checked<i128> {
        let bytes = literal::string(token, self.rules())?;
        if !(1..=8).contains(&bytes.len()) {
            return Err(token.fault("a character constant holds 1 to 8 bytes"));
        }
        let is_escaped =
            bytes != literal::unquoted(token).as_bytes() && !token.text.starts_with('`');
        if is_escaped && self.rules() == Dialect::Unknown {
            let fault = token
                .fault("the backslash is taken as an escape, as in GNU as; NASM would keep it");
            self.warn(fault.help("write the number, or use backquotes"));
        }
        Ok(bytes
            .iter()
            .rev()
            .fold(0, |high, &low| high << 8 | i64::from(low))
            .into())
    }
}
