//! Gives expressions their values.

use std::collections::HashMap;

use iced_x86::Register;

use crate::diagnostic::{Fault, Outcome};
use crate::limits::MAX_NESTING;
use crate::program::{Expression, Meaning, Operand, OperandKind, Operator, Symbol, Term};

/// A number plus multiples of registers, as in `ebx + ecx*4 + 8`.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Value {
    pub number: i128,
    pub registers: Vec<(Register, i128)>,
    /// Labels added less labels subtracted: 1 for an address, 0 for a distance or plain number.
    labels: i32,
}

impl Value {
    pub fn of(number: i128) -> Self {
        Self {
            number,
            ..Self::default()
        }
    }

    pub fn register(register: Register) -> Self {
        Self {
            registers: vec![(register, 1)],
            ..Self::default()
        }
    }

    pub fn is_address(&self) -> bool {
        self.labels == 1
    }

    fn times(mut self, factor: i128) -> Option<Self> {
        self.number = self.number.checked_mul(factor)?;
        for (_, scale) in &mut self.registers {
            *scale = scale.checked_mul(factor)?;
        }
        self.labels = self.labels.saturating_mul(factor.clamp(-2, 2) as i32);
        Some(self)
    }

    fn plus(mut self, other: Self) -> Option<Self> {
        self.number = self.number.checked_add(other.number)?;
        self.registers.extend(other.registers);
        self.labels = self.labels.saturating_add(other.labels);
        Some(self)
    }
}

/// Whether a number can be stored in `size` bytes, as either signed or unsigned.
pub(crate) fn fits(number: i128, size: usize) -> bool {
    let end = 1i128 << (8 * size);
    (-end / 2..end).contains(&number)
}

pub(crate) fn does_not_fit(number: i128, size: usize) -> String {
    format!("{} does not fit in {} bits", shown(number), 8 * size)
}

pub(crate) fn shown(number: i128) -> String {
    match number {
        -9999..=9999 => number.to_string(),
        ..-9999 => format!("-{:#x}", number.unsigned_abs()),
        _ => format!("{number:#x}"),
    }
}

/// The address of a statement by its index, if that is known yet.
pub(crate) type Addresses<'a> = &'a dyn Fn(usize) -> Option<i128>;

/// Evaluates expressions, working out each named constant once.
pub(crate) struct Evaluator<'a> {
    symbols: &'a [Symbol],
    constants: HashMap<usize, Outcome<Value>>,
    open: Vec<usize>,
    /// Terms evaluated so far.
    pub steps: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(symbols: &'a [Symbol]) -> Self {
        Self {
            symbols,
            constants: HashMap::new(),
            open: Vec::new(),
            steps: 0,
        }
    }

    pub fn number(&mut self, expression: &Expression, addresses: Addresses) -> Outcome<i128> {
        Ok(self.value(expression, addresses)?.number)
    }

    pub fn operand(
        &mut self,
        operand: &Operand<Expression>,
        addresses: Addresses,
    ) -> Outcome<Operand<Value>> {
        let mut value = |expression| self.value(expression, addresses);
        let kind = match &operand.kind {
            OperandKind::Register(register) => OperandKind::Register(*register),
            OperandKind::Immediate(number) => OperandKind::Immediate(value(number)?),
            OperandKind::Memory(address) => OperandKind::Memory(value(address)?),
            OperandKind::FarPointer(selector, offset) => {
                OperandKind::FarPointer(value(selector)?, value(offset)?)
            }
        };
        Ok(Operand {
            at: operand.at,
            kind,
            marks: operand.marks,
        })
    }

    fn value(&mut self, expression: &Expression, addresses: Addresses) -> Outcome<Value> {
        self.steps += expression.terms.len();
        let mut stack = Vec::new();
        for &term in &expression.terms {
            let value = match term {
                Term::Number(number) => Value::of(number),
                Term::Register(register) => Value::register(register),
                Term::Address(statement) => address(statement, expression.at, addresses)?,
                Term::Symbol(symbol) => self.symbol(symbol, expression.at, addresses)?,
                Term::Apply(operator) => {
                    let right = stack.pop().unwrap_or_default();
                    let left = stack.pop().unwrap_or_default();
                    apply(operator, left, right)
                        .map_err(|cause| Fault::new(expression.at, cause))?
                }
            };
            stack.push(value);
        }
        Ok(stack.pop().unwrap_or_default())
    }

    pub fn symbol(&mut self, id: usize, at: usize, addresses: Addresses) -> Outcome<Value> {
        let Symbol { name, meaning, .. } = &self.symbols[id];
        let fault = |problem: &str| Fault::new(at, format!("`{}` {problem}", name));
        let definition = match meaning {
            Meaning::Undefined => return Err(fault("must be defined before this line")),
            Meaning::Label(statement) => return address(*statement, at, addresses),
            Meaning::Constant(definition) => definition,
        };
        if let Some(known) = self.constants.get(&id) {
            return known.clone();
        }
        if self.open.contains(&id) {
            return Err(fault(
                "is defined in terms of itself: the definitions form a cycle",
            ));
        }
        if self.open.len() == MAX_NESTING {
            return Err(fault(&format!(
                "nests constants deeper than the limit of {MAX_NESTING}"
            )));
        }
        self.open.push(id);
        let value = self.value(definition, addresses);
        self.open.pop();
        self.constants.insert(id, value.clone());
        value
    }
}

fn address(statement: usize, at: usize, addresses: Addresses) -> Outcome<Value> {
    let unknown = || Fault::new(at, "this must be a constant, not an address");
    Ok(Value {
        labels: 1,
        ..Value::of(addresses(statement).ok_or_else(unknown)?)
    })
}

fn apply(operator: Operator, left: Value, right: Value) -> Result<Value, &'static str> {
    let (a, b) = (left.number, right.number);
    if left.registers.len() + right.registers.len() > 2 {
        return Err("an address has at most two registers");
    }
    let result = match operator {
        Operator::Add => left.plus(right),
        Operator::Subtract => right.times(-1).and_then(|negated| left.plus(negated)),
        Operator::Multiply if right.registers.is_empty() => left.times(b),
        Operator::Multiply if left.registers.is_empty() => right.times(a),
        _ if !(left.registers.is_empty() && right.registers.is_empty()) => {
            return Err("a register in an address can only be added, or scaled by a number");
        }
        Operator::Divide | Operator::Remainder if b == 0 => return Err("division by zero"),
        Operator::ShiftLeft | Operator::ShiftRight if !(0..=64).contains(&b) => {
            return Err("a shift count must be from 0 to 64");
        }
        Operator::Multiply => a.checked_mul(b).map(Value::of),
        Operator::Divide => a.checked_div(b).map(Value::of),
        Operator::Remainder => a.checked_rem(b).map(Value::of),
        Operator::ShiftLeft => a.checked_mul(1 << b).map(Value::of),
        Operator::ShiftRight => Some(Value::of(a >> b)),
        Operator::And => Some(Value::of(a & b)),
        Operator::Or => Some(Value::of(a | b)),
        Operator::Xor => Some(Value::of(a ^ b)),
    };
    result.ok_or("the arithmetic overflows")
}
