//! Literals, variables and operators.

use std::ops::Range;

use super::Checker;
use crate::code::{Arithmetic, Bitwise, Comparison, Label, Op};
use crate::fault::{Result, fault};
use crate::field::look_up;
use crate::syntax::{Expr, ExprKind, Type, Word};

const ARITHMETIC: [(&str, Arithmetic); 5] = [
    ("+", Arithmetic::Add),
    ("-", Arithmetic::Subtract),
    ("*", Arithmetic::Multiply),
    ("/", Arithmetic::Divide),
    ("%", Arithmetic::Remainder),
];
const BITWISE: [(&str, Bitwise); 5] = [
    ("&", Bitwise::And),
    ("|", Bitwise::Or),
    ("^", Bitwise::Xor),
    ("<<", Bitwise::ShiftLeft),
    (">>", Bitwise::ShiftRight),
];
const COMPARISONS: [(&str, Comparison); 6] = [
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
    ("<", Comparison::Less),
    ("<=", Comparison::AtMost),
    (">", Comparison::Greater),
    (">=", Comparison::AtLeast),
];
const BOOLEANS: [(&str, bool); 4] = [
    ("True", true),
    ("False", false),
    ("true", true),
    ("false", false),
];

impl<'s> Checker<'s> {
    pub(super) fn expression(&mut self, expr: &Expr<'s>) -> Result<Type> {
        let (op, ty) = match &expr.kind {
            ExprKind::Uint(value) => (Op::Uint(*value), Type::Uint),
            ExprKind::Sint(value) => (Op::Sint(*value), Type::Sint),
            ExprKind::Float(value) => (Op::Float(*value), Type::Float),
            ExprKind::String(text) => {
                self.code.strings.push(text.clone());
                (Op::String(self.code.strings.len() - 1), Type::String)
            }
            ExprKind::Name(name) => match look_up(&BOOLEANS, name) {
                Some(truth) if !self.scopes.iter().any(|scope| scope.contains_key(name)) => {
                    (Op::Bool(truth), Type::Bool)
                }
                _ => self
                    .variable(name, expr.at)
                    .map(|(slot, ty)| (Op::Load(slot), ty))?,
            },
            ExprKind::Not(operand) => {
                self.expect(operand, &Type::Bool, "the operand of `!`")?;
                (Op::Not, Type::Bool)
            }
            ExprKind::Negate(operand) => (Op::Negate, self.signed(operand)?),
            ExprKind::Complement(operand) => match self.value(operand)? {
                ty @ (Type::Uint | Type::Sint) => (Op::Complement, ty),
                ty => {
                    return Err(fault(
                        operand.at,
                        format!("`~` needs a uint or a sint, not {ty}"),
                    ));
                }
            },
            ExprKind::Dereference(address) => {
                self.address(address, expr.at)?;
                (Op::Memory, Type::Uint)
            }
            ExprKind::Index(owner, key) => {
                let container = self.value(owner)?;
                (Op::Index, self.key(&container, key)?)
            }
            ExprKind::Chain(first, rest) => return self.chain(first, rest),
            ExprKind::Special(name) => return self.special(name, expr.at),
            ExprKind::Field(owner, name) => return self.field(owner, *name),
            ExprKind::Method(owner, name, arguments) => {
                return self.method(owner, *name, arguments);
            }
            ExprKind::Call(name, arguments) => return self.call(*name, arguments),
        };
        self.emit(expr.at, op);
        Ok(ty)
    }

    /// An expression that must give something.
    pub(super) fn value(&mut self, expr: &Expr<'s>) -> Result<Type> {
        match self.expression(expr)? {
            Type::Nothing => Err(fault(expr.at, "this call returns no value")),
            ty => Ok(ty),
        }
    }

    pub(super) fn expect(&mut self, expr: &Expr<'s>, wanted: &Type, role: &str) -> Result<()> {
        let start = self.here();
        let found = self.value(expr)?;
        if self.adapt(start..self.here(), &found, wanted) {
            return Ok(());
        }
        let mismatch = fault(expr.at, format!("{role} must be {wanted}, not {found}"));
        let converts = *wanted == Type::String
            || (wanted.is_number() && (found.is_number() || found == Type::String));
        Err(if converts {
            mismatch.help(format!("convert it with `{wanted}(…)`"))
        } else {
            mismatch
        })
    }

    /// Whether the value that `ops` compute can be a `wanted`. A literal without a sign is both
    /// a uint and a sint, so arithmetic on literals alone is rewritten to suit.
    fn adapt(&mut self, ops: Range<Label>, found: &Type, wanted: &Type) -> bool {
        let is_literal = |op: &Op| match op {
            Op::Uint(value) => i64::try_from(*value).is_ok(),
            _ => matches!(op, Op::Arithmetic(_) | Op::Bitwise(_) | Op::Complement),
        };
        match (found, wanted, &mut self.code.ops[ops]) {
            _ if found == wanted => {}
            (Type::Uint, Type::Float, [op]) if let Op::Uint(value) = *op => {
                *op = Op::Float(value as f64)
            }
            (Type::Sint, Type::Float, [op]) if let Op::Sint(value) = *op => {
                *op = Op::Float(value as f64)
            }
            (Type::Uint, Type::Sint, ops) if ops.iter().all(is_literal) => {
                for op in ops {
                    if let Op::Uint(value) = *op {
                        *op = Op::Sint(value as i64);
                    }
                }
            }
            _ => return false,
        }
        true
    }

    fn signed(&mut self, operand: &Expr<'s>) -> Result<Type> {
        let start = self.here();
        match self.value(operand)? {
            Type::Float => Ok(Type::Float),
            ty if self.adapt(start..self.here(), &ty, &Type::Sint) => Ok(Type::Sint),
            ty => Err(fault(
                operand.at,
                format!("only sint and float can be negated, not {ty}"),
            )),
        }
    }

    /// Checks a key or index, and gives the type of the element.
    pub(super) fn key(&mut self, container: &Type, key: &Expr<'s>) -> Result<Type> {
        let (wanted, element, role) = match container {
            Type::Map(wanted, element) => (&**wanted, element, "the key"),
            Type::List(element) => (&Type::Uint, element, "the index"),
            _ => {
                return Err(fault(
                    key.at,
                    format!("`[]` needs a map or a list, not {container}"),
                ));
            }
        };
        self.expect(key, wanted, role)?;
        Ok(Type::clone(element))
    }

    fn chain(&mut self, first: &Expr<'s>, rest: &[(Word<'s>, Expr<'s>)]) -> Result<Type> {
        let start = self.here();
        let mut ty = self.value(first)?;
        for (operator, right) in rest {
            let middle = self.here();
            ty = match operator.text {
                "&&" | "||" => self.logic(&ty, *operator, right)?,
                "in" | "not in" => self.membership(start..middle, &ty, *operator, right)?,
                _ => {
                    let mut other = self.value(right)?;
                    let is_shift = ["<<", ">>"].contains(&operator.text);
                    if other == Type::Sint && !is_shift && self.adapt(start..middle, &ty, &other) {
                        ty = Type::Sint;
                    } else if ty == Type::Sint && self.adapt(middle..self.here(), &other, &ty) {
                        other = Type::Sint;
                    }
                    self.binary(ty, *operator, &other)?
                }
            };
        }
        Ok(ty)
    }

    fn logic(&mut self, left: &Type, operator: Word, right: &Expr<'s>) -> Result<Type> {
        let role = format!("each side of `{}`", operator.text);
        if *left != Type::Bool {
            return Err(fault(
                operator.at,
                format!("{role} must be bool, not {left}"),
            ));
        }
        let skip = self.emit(operator.at, Op::ShortCircuit(operator.text == "||", 0));
        self.expect(right, &Type::Bool, &role)?;
        self.land(skip);
        Ok(Type::Bool)
    }

    fn membership(
        &mut self,
        ops: Range<Label>,
        left: &Type,
        operator: Word,
        right: &Expr<'s>,
    ) -> Result<Type> {
        let container = self.value(right)?;
        let (Type::List(wanted) | Type::Map(wanted, _)) = &container else {
            return Err(fault(
                right.at,
                format!("`{}` needs a list or a map, not {container}", operator.text),
            ));
        };
        if !self.adapt(ops, left, wanted) {
            return Err(fault(
                operator.at,
                format!("cannot look for {left} in {container}"),
            ));
        }
        self.emit(operator.at, Op::Contains);
        if operator.text == "not in" {
            self.emit(operator.at, Op::Not);
        }
        Ok(Type::Bool)
    }

    fn binary(&mut self, left: Type, Word { text, at }: Word, right: &Type) -> Result<Type> {
        let same = left == *right;
        let numbers = left.is_number() && right.is_number();
        let integers = numbers && left != Type::Float && *right != Type::Float;
        let allowed = match text {
            "<<" | ">>" => integers,
            "&" | "|" | "^" => integers && same,
            _ if numbers => same || left == Type::Float || *right == Type::Float,
            "==" | "!=" => same,
            "+" => same && left == Type::String,
            _ => false,
        };
        if let Some(bitwise) = look_up(&BITWISE, text).filter(|_| allowed) {
            self.emit(at, Op::Bitwise(bitwise));
            return Ok(left);
        }
        match (look_up(&ARITHMETIC, text), look_up(&COMPARISONS, text)) {
            (Some(arithmetic), _) if allowed => {
                self.emit(at, Op::Arithmetic(arithmetic));
                Ok(left)
            }
            (_, Some(comparison)) if allowed => {
                self.emit(at, Op::Compare(comparison));
                Ok(Type::Bool)
            }
            _ => {
                let mismatch = fault(
                    at,
                    format!("`{text}` cannot be applied to {left} and {right}"),
                );
                Err(if numbers {
                    mismatch.help("convert one side with `uint(…)` or `sint(…)`")
                } else if ["&", "|"].contains(&text) && left == Type::Bool {
                    mismatch.help(format!("for booleans, write `{text}{text}`"))
                } else if text == "+" && [&left, right].contains(&&Type::String) {
                    mismatch.help("convert the other side with `string(…)` or `hex(…)`")
                } else {
                    mismatch
                })
            }
        }
    }
}
