//! Expressions, with C's precedence, except that bitwise operators bind tighter than comparisons.

use super::Parser;
use crate::fault::{Result, fault};
use crate::lexer::Kind;
use crate::syntax::{Expr, ExprKind, Word};

fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "&&" => 2,
        "==" | "!=" => 3,
        "<" | "<=" | ">" | ">=" | "in" | "not" => 4,
        "|" => 5,
        "^" => 6,
        "&" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => return None,
    })
}

impl<'s> Parser<'s> {
    pub(super) fn expression(&mut self) -> Result<Expr<'s>> {
        self.tighter_than(0)
    }

    /// The next operator. A shift is two tokens, since `>>` also ends `list<list<uint>>`.
    fn operator(&self) -> &'s str {
        let (first, second) = (self.peek(), self.ahead(1));
        match (first.text, second.text) {
            ("<", "<") if second.at == first.at + 1 => "<<",
            (">", ">") if second.at == first.at + 1 => ">>",
            (text, _) => text,
        }
    }

    fn tighter_than(&mut self, floor: u8) -> Result<Expr<'s>> {
        let first = self.nested(Self::unary)?;
        let mut rest = Vec::new();
        while let Some(level) = precedence(self.operator()).filter(|&level| level > floor) {
            let text = self.operator();
            let mut operator = self.take();
            if text != operator.text {
                operator.text = text;
                self.take();
            }
            if operator.text == "not" {
                self.expect("in")?;
                operator.text = "not in";
            }
            rest.push((operator, self.nested(|parser| parser.tighter_than(level))?));
        }
        Ok(match rest.is_empty() {
            true => first,
            false => Expr {
                at: first.at,
                kind: ExprKind::Chain(Box::new(first), rest),
            },
        })
    }

    fn unary(&mut self) -> Result<Expr<'s>> {
        let operator = match self.peek().text {
            "!" => ExprKind::Not,
            "-" => ExprKind::Negate,
            "~" => ExprKind::Complement,
            "*" => ExprKind::Dereference,
            _ => return self.postfix(),
        };
        let Word { text, at } = self.take();
        let operand = self.nested(Self::unary)?;
        let kind = match (text, &operand.kind) {
            ("-", &ExprKind::Uint(size)) => {
                let too_small = || fault(at, "this number does not fit in a sint");
                ExprKind::Sint(0i64.checked_sub_unsigned(size).ok_or_else(too_small)?)
            }
            _ => operator(Box::new(operand)),
        };
        Ok(Expr { at, kind })
    }

    fn postfix(&mut self) -> Result<Expr<'s>> {
        let mut expr = self.primary()?;
        while self.sees("[") || self.sees(".") {
            self.deepen()?;
            let (at, owner) = (expr.at, Box::new(expr));
            let kind = if self.take().text == "[" {
                let key = self.expression()?;
                self.expect("]")?;
                ExprKind::Index(owner, Box::new(key))
            } else if matches!(self.peek().kind, Kind::Name | Kind::Keyword) {
                let name = self.take();
                match self.eat("(") {
                    true => ExprKind::Method(owner, name, self.list(Self::expression)?),
                    false => ExprKind::Field(owner, name),
                }
            } else {
                return Err(self.expected("a field or a method"));
            };
            expr = Expr { at, kind };
        }
        Ok(expr)
    }

    fn primary(&mut self) -> Result<Expr<'s>> {
        let token = self.peek().clone();
        let (text, at) = (token.text, token.at);
        let called = self.ahead(1).text == "(";
        let kind = match (token.kind, text) {
            (Kind::Name, _) | (_, "uint" | "sint" | "float" | "string") if called => {
                self.next += 2;
                let kind = ExprKind::Call(Word { text, at }, self.list(Self::expression)?);
                return Ok(Expr { at, kind });
            }
            (_, "(") => {
                self.take();
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(inner);
            }
            (_, "len" | "append" | "remove" | "pop" | "read" | "write") => {
                return Err(fault(at, format!("`{text}` is a method"))
                    .help(format!("write `name.{text}(…)`")));
            }
            (Kind::Integer(value), _) => ExprKind::Uint(value),
            (Kind::Float(value), _) => ExprKind::Float(value),
            (Kind::String(value), _) => ExprKind::String(value),
            (Kind::Name, _) => ExprKind::Name(text),
            (Kind::Special, _) => ExprKind::Special(&text[1..]),
            _ => return Err(self.expected("an expression")),
        };
        self.take();
        Ok(Expr { at, kind })
    }
}
