//! Parses expressions into postfix order.

use super::lexer::{Cursor, Kind, Token};
use super::{Parser, literal};
use crate::diagnostic::{Fault, Outcome};
use crate::encode::register;
use crate::evaluate::Evaluator;
use crate::limits::MAX_NESTING;
use crate::program::{Expression, Operator, Term};

impl Parser<'_> {
    /// An expression without registers.
    pub(super) fn expression(&mut self, line: &mut Cursor) -> Outcome<Expression> {
        let start = *line;
        let expression = self.address_expression(line)?;
        let read = &start.rest[..start.rest.len() - line.rest.len()];
        match read.iter().find(|token| register(token.text).is_some()) {
            Some(token) => Err(token
                .fault(format!(
                    "the register `{}` cannot be part of a constant",
                    token.text
                ))
                .help("an address goes in brackets, as in `[eax + 4]`")),
            None => Ok(expression),
        }
    }

    pub(super) fn address_expression(&mut self, line: &mut Cursor) -> Outcome<Expression> {
        let mut expression = Expression {
            at: line.at(),
            terms: Vec::new(),
        };
        self.binary(line, &mut expression.terms, 0, 0)?;
        Ok(expression)
    }

    /// The value of an expression that may use only the constants defined so far.
    pub(super) fn constant(&mut self, line: &mut Cursor) -> Outcome<i128> {
        let expression = self.expression(line)?;
        let mut evaluator = Evaluator::new(&self.symbols.all);
        let number = evaluator.number(&expression, &|_| None)?;
        self.count_expansion(evaluator.steps, expression.at)?;
        Ok(number)
    }

    /// An operator and how tightly it binds: as in C, or as GNU has it after `.intel_syntax`.
    fn operator(&self, token: Token) -> Option<(Operator, u8)> {
        let (operator, c, gnu) = match token.text {
            "|" => (Operator::Or, 1, 2),
            "^" => (Operator::Xor, 2, 2),
            "&" => (Operator::And, 3, 2),
            "<<" => (Operator::ShiftLeft, 4, 3),
            ">>" => (Operator::ShiftRight, 4, 3),
            "+" => (Operator::Add, 5, 1),
            "-" => (Operator::Subtract, 5, 1),
            "*" => (Operator::Multiply, 6, 3),
            "/" => (Operator::Divide, 6, 3),
            "%" => (Operator::Remainder, 6, 3),
            _ => return None,
        };
        Some((operator, if self.is_gnu { gnu } else { c }))
    }

    fn binary(
        &mut self,
        line: &mut Cursor,
        terms: &mut Vec<Term>,
        above: u8,
        depth: usize,
    ) -> Outcome<()> {
        self.unary(line, terms, depth)?;
        while let Some((operator, binding)) = line.peek().and_then(|token| self.operator(token))
            && binding > above
        {
            line.skip(1);
            self.binary(line, terms, binding, depth)?;
            terms.push(Term::Apply(operator));
        }
        Ok(())
    }

    fn unary(&mut self, line: &mut Cursor, terms: &mut Vec<Term>, depth: usize) -> Outcome<()> {
        if depth > MAX_NESTING {
            let cause = format!("the expression nests deeper than the limit of {MAX_NESTING}");
            return Err(Fault::new(line.at(), cause));
        }
        if line.eat("(") {
            self.binary(line, terms, 0, depth + 1)?;
            return line.expect(")");
        }
        let signs = [
            ("+", 0, Operator::Add),
            ("-", 0, Operator::Subtract),
            ("~", -1, Operator::Xor),
        ];
        if let Some((_, left, operator)) = signs.into_iter().find(|(sign, ..)| line.eat(sign)) {
            terms.push(Term::Number(left));
            self.unary(line, terms, depth + 1)?;
            terms.push(Term::Apply(operator));
            return Ok(());
        }
        let token = line.take("a value", |token| token.kind != Kind::Punctuation)?;
        terms.push(self.atom(token)?);
        Ok(())
    }

    fn atom(&mut self, token: Token) -> Outcome<Term> {
        if token.kind == Kind::Quoted {
            let bytes = literal::string(token)?;
            if !(1..=8).contains(&bytes.len()) {
                return Err(token.fault("a character constant holds 1 to 8 bytes"));
            }
            let little_endian = bytes
                .iter()
                .rev()
                .fold(0, |high, &low| high << 8 | i128::from(low));
            return Ok(Term::Number(little_endian));
        }
        if token.is_number() {
            if let Some(label) = self.symbols.refer_numeric(token) {
                return Ok(Term::Symbol(label));
            }
            let (number, warning) = literal::number(token)?;
            warning.into_iter().for_each(|warning| self.warn(warning));
            return Ok(Term::Number(number.into()));
        }
        Ok(match (token.text, register(token.text)) {
            ("$" | ".", _) => Term::Address(self.program.statements.len()),
            ("$$", _) => Term::Address(0),
            (_, Some(register)) => Term::Register(register),
            (_, None) => Term::Symbol(self.symbols.refer(token)?),
        })
    }
}
