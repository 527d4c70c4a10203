//! Gives expressions their values. Arithmetic is in 64 bits, as in NASM and GNU as.

use std::collections::HashMap;

use crate::expression::{Operator, Term};
use crate::held::Image;
use crate::limits::MAX_NESTING;
use crate::program::Warnings;
use crate::symbols::{LabelKind, Meaning, Symbol};
use crate::{Checked, Dialect, Expression, Fault};

/// A number, perhaps plus multiples of registers.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Value {
    /// In the range of an `i64`.
    pub number: i128,
    /// At most two, each with its factor. Only
    /// [`Reader::address_expression`](crate::Reader::address_expression) gives any.
    pub registers: Vec<(u16, i128)>,
    /// Labels added less labels subtracted: 1 for an address, 0 for a distance or plain number.
    labels: i32,
    /// Of the label that it counts from.
    pub(crate) kind: LabelKind,
}

impl Value {
    fn of(number: i64) -> Self {
        Self {
            number: number.into(),
            ..Self::default()
        }
    }

    /// Whether it is a place in the warrior, as opposed to a number or a distance.
    pub fn is_address(&self) -> bool {
        self.labels == 1
    }

    /// What is known of the label that it is the address of.
    pub fn label(&self) -> Option<LabelKind> {
        self.is_address().then_some(self.kind)
    }

    /// The number as a pointer: with its lowest bit set for a function in the CPU's second mode.
    pub fn pointer(&self) -> i128 {
        self.number
            | i128::from(
                self.label()
                    .is_some_and(|label| label.is_function && label.is_second_mode == Some(true)),
            )
    }

    fn times(mut self, factor: i64) -> Self {
        self.number = (self.number as i64).wrapping_mul(factor).into();
        for (_, scale) in &mut self.registers {
            *scale = scale.saturating_mul(factor.into());
        }
        self.labels = self.labels.saturating_mul(factor.clamp(-2, 2) as i32);
        self
    }

    fn plus(mut self, other: Self) -> Self {
        self.number = ((self.number + other.number) as i64).into();
        self.registers.extend(other.registers);
        self.labels = self.labels.saturating_add(other.labels);
        if other.labels > 0 {
            self.kind = other.kind;
        }
        self
    }
}

/// Whether a number can be stored in `size` bytes: unsigned, or as the negative or complement of
/// such a value.
pub fn fits(number: i128, size: usize) -> bool {
    let end = 1i128 << (8 * size.min(8));
    (-end..end).contains(&number)
}

/// The cause to give when [`fits`] says no.
pub fn does_not_fit(number: i128, size: usize) -> String {
    format!("{} does not fit in {} bits", shown(number), 8 * size)
}

/// A number for a message: in hex if it is large.
pub fn shown(number: i128) -> String {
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
    constants: HashMap<usize, Checked<Value>>,
    open: Vec<usize>,
    /// While the source is still being read: the statement that undefined names stand for.
    pub undefined: Option<usize>,
    /// There is none before the layout.
    pub image: Option<Image>,
    /// Terms evaluated so far.
    pub steps: usize,
    pub warnings: Warnings,
}

impl<'a> Evaluator<'a> {
    pub fn new(symbols: &'a [Symbol]) -> Self {
        Self {
            symbols,
            constants: HashMap::new(),
            open: Vec::new(),
            undefined: None,
            image: None,
            steps: 0,
            warnings: Warnings::default(),
        }
    }

    pub fn number(&mut self, expression: &Expression, addresses: Addresses) -> Checked<i128> {
        Ok(self.value(expression, addresses)?.number)
    }

    pub fn value(&mut self, expression: &Expression, addresses: Addresses) -> Checked<Value> {
        self.terms(&expression.terms, expression.at, addresses)
    }

    fn terms(&mut self, terms: &[Term], at: usize, addresses: Addresses) -> Checked<Value> {
        self.steps += terms.len();
        let mut stack: Vec<Value> = Vec::new();
        for term in terms {
            let value = match *term {
                Term::Number(number) => Value::of(number as i64),
                Term::Register(register) => Value {
                    registers: vec![(register, 1)],
                    ..Value::default()
                },
                Term::Address(statement) => address(statement, at, addresses)?,
                Term::Symbol(symbol) => self.symbol(symbol, at, addresses)?,
                Term::Apply(operator) => {
                    let right = stack.pop().unwrap_or_default();
                    let left = stack.pop().unwrap_or_default();
                    apply(operator, left, right).map_err(|cause| Fault::new(at, cause))?
                }
                Term::Bytes => {
                    let mut arguments = [0; 4].map(|_| stack.pop().unwrap_or_default().number);
                    arguments.reverse();
                    let too_early =
                        || "a block's bytes are not known yet where this value is needed".into();
                    let taken = self
                        .image
                        .as_mut()
                        .ok_or_else(too_early)
                        .and_then(|image| image.take(arguments));
                    Value::of(taken.map_err(|cause| Fault::new(at, cause).consequence())?)
                }
                Term::OtherReading(dialect, ref other) => {
                    let taken = stack.pop().unwrap_or_default();
                    if let Ok(other) = self.terms(other, at, addresses)
                        && other.number != taken.number
                    {
                        self.warnings
                            .add(disagreement(at, taken.number, dialect, other.number));
                    }
                    taken
                }
            };
            stack.push(value);
        }
        Ok(stack.pop().unwrap_or_default())
    }

    pub fn symbol(&mut self, id: usize, at: usize, addresses: Addresses) -> Checked<Value> {
        let Symbol {
            name,
            meaning,
            kind,
            ..
        } = &self.symbols[id];
        let fault = |problem: &str| Fault::new(at, format!("`{name}` {problem}"));
        let definition = match (meaning, self.undefined) {
            (Meaning::Undefined, None) => return Err(fault("must be defined before this line")),
            (Meaning::Undefined, Some(statement)) | (&Meaning::Label(statement), _) => {
                return Ok(Value {
                    kind: *kind,
                    ..address(statement, at, addresses)?
                });
            }
            (Meaning::Faulty, _) => return Err(fault("has no value").consequence()),
            (Meaning::Constant(definition), _) => definition,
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
            ))
            .fatal());
        }
        self.open.push(id);
        let value = self.value(definition, addresses);
        self.open.pop();
        self.constants.insert(id, value.clone());
        value
    }
}

fn disagreement(at: usize, taken: i128, dialects: [Dialect; 2], other: i128) -> Fault {
    let (taken, other) = (shown(taken), shown(other));
    let (rules, help) = match dialects {
        [Dialect::Unknown, Dialect::Nasm] => (
            "by signed division as in GNU as".into(),
            "add parentheses, or show the dialect with `bits` or `.intel_syntax`",
        ),
        [Dialect::Unknown, _] => (
            "by NASM's operators".into(),
            "add parentheses, or show the dialect with `bits` or `.intel_syntax`",
        ),
        [taken, _] => (
            format!("as in {}", taken.name()),
            "add parentheses, or show the dialect with one of its directives",
        ),
    };
    Fault::new(
        at,
        format!(
            "this is taken as {taken}, {rules}; {} would make it {other}",
            dialects[1].name()
        ),
    )
    .help(help)
}

fn address(statement: usize, at: usize, addresses: Addresses) -> Checked<Value> {
    let unknown = || Fault::new(at, "this must be a constant, not an address");
    Ok(Value {
        labels: 1,
        ..Value::of(addresses(statement).ok_or_else(unknown)? as i64)
    })
}

fn apply(operator: Operator, left: Value, right: Value) -> Result<Value, &'static str> {
    let (a, b) = (left.number as i64, right.number as i64);
    if left.registers.len() + right.registers.len() > 2 {
        return Err("an address has at most two registers");
    }
    Ok(Value::of(match operator {
        Operator::Add => return Ok(left.plus(right)),
        Operator::Subtract => return Ok(left.plus(right.times(-1))),
        Operator::Multiply if right.registers.is_empty() && right.labels == 0 => {
            return Ok(left.times(b));
        }
        Operator::Multiply if left.registers.is_empty() => return Ok(right.times(a)),
        Operator::Multiply if right.registers.is_empty() => return Ok(left.times(b)),
        _ if !(left.registers.is_empty() && right.registers.is_empty()) => {
            return Err("a register in an address can only be added, or scaled by a number");
        }
        Operator::Divide { .. }
        | Operator::Remainder { .. }
        | Operator::FloorDivide
        | Operator::Modulo
            if b == 0 =>
        {
            return Err("division by zero");
        }
        Operator::ShiftLeft | Operator::ShiftRight { .. } if !(0..64).contains(&b) => {
            return Err("the arithmetic overflows: a shift count must be from 0 to 63");
        }
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide { signed: true } => a.wrapping_div(b),
        Operator::Divide { signed: false } => (a as u64 / b as u64) as i64,
        Operator::Remainder { signed: true } => a.wrapping_rem(b),
        Operator::Remainder { signed: false } => (a as u64 % b as u64) as i64,
        Operator::FloorDivide => {
            (i128::from(a) * i128::from(b.signum())).div_euclid(i128::from(b).abs()) as i64
        }
        Operator::Modulo => {
            ((i128::from(a) % i128::from(b) + i128::from(b)) % i128::from(b)) as i64
        }
        Operator::Power => {
            a.wrapping_pow(u32::try_from(b).map_err(|_| "an exponent cannot be negative")?)
        }
        Operator::Custom(function) => function.0(a, b)?,
        Operator::ShiftLeft => a << b,
        Operator::ShiftRight { signed: true } => a >> b,
        Operator::ShiftRight { signed: false } => (a as u64 >> b) as i64,
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::OrNot => a | !b,
        Operator::Xor => a ^ b,
        Operator::Compare { holds, truth } => {
            i64::from(truth) * i64::from(holds[(a.cmp(&b) as i8 + 1) as usize])
        }
        Operator::BothTrue => (a != 0 && b != 0).into(),
        Operator::EitherTrue => (a != 0 || b != 0).into(),
        Operator::OneTrue => ((a != 0) != (b != 0)).into(),
    }))
}
