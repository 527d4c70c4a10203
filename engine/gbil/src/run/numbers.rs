//! Arithmetic, comparison and conversion.

use std::cmp::Ordering;
use std::fmt::{self, Write};

use super::{ALLOCATION_STEPS, Machine, Result, ill_typed};
use crate::code::{Arithmetic, Bitwise, Comparison, Conversion};
use crate::lexer;
use crate::value::Value;

/// Formatting a number takes about this many simple steps.
const FORMAT_STEPS: u64 = 12;

macro_rules! wrapping {
    ($operator:expr, $a:expr, $b:expr) => {
        match $operator {
            Arithmetic::Add => $a.wrapping_add($b),
            Arithmetic::Subtract => $a.wrapping_sub($b),
            Arithmetic::Multiply => $a.wrapping_mul($b),
            _ if $b == 0 => return Err("division by zero".to_owned().into()),
            Arithmetic::Divide => $a.wrapping_div($b),
            Arithmetic::Remainder => $a.wrapping_rem($b),
        }
    };
}

/// A string that refuses to grow past `room` bytes.
struct Bounded {
    text: String,
    room: usize,
}

impl Write for Bounded {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.room = self.room.checked_sub(more.len()).ok_or(fmt::Error)?;
        self.text.write_str(more)
    }
}

/// The start of a value, for an error message.
pub(super) fn excerpt(value: &Value) -> String {
    const LENGTH: usize = 60;
    if let Value::String(text) = value {
        let start = &text[..text.floor_char_boundary(LENGTH)];
        return format!(
            "\"{start}{}\"",
            if start.len() < text.len() { "…" } else { "" }
        );
    }
    let mut start = Bounded {
        text: String::new(),
        room: LENGTH,
    };
    if write!(start, "{value}").is_err() {
        start.text.push('…');
    }
    start.text
}

fn parse(text: &str) -> Option<Value> {
    let negative = || 0i64.checked_sub_unsigned(lexer::integer(text.strip_prefix('-')?).ok()?);
    let whole = lexer::integer(text)
        .ok()
        .map(Value::Uint)
        .or_else(|| negative().map(Value::Sint));
    whole.or_else(|| text.parse().ok().map(Value::Float))
}

impl Machine<'_> {
    pub(super) fn negate(&mut self) -> Result<Value> {
        match self.pop() {
            Value::Sint(value) => Ok(Value::Sint(value.wrapping_neg())),
            Value::Float(value) => Ok(Value::Float(-value)),
            _ => ill_typed(),
        }
    }

    pub(super) fn complement(&mut self) -> Result<Value> {
        match self.pop() {
            Value::Uint(value) => Ok(Value::Uint(!value)),
            Value::Sint(value) => Ok(Value::Sint(!value)),
            _ => ill_typed(),
        }
    }

    pub(super) fn bitwise(&mut self, operator: Bitwise) -> Result<Value> {
        let (right, left) = (self.pop(), self.pop());
        // In 128 bits, one calculation serves both types.
        let wide = |value: &Value| match *value {
            Value::Uint(value) => Ok(i128::from(value)),
            Value::Sint(value) => Ok(i128::from(value)),
            _ => ill_typed(),
        };
        let (a, b) = (wide(&left)?, wide(&right)?);
        let result = match operator {
            Bitwise::And => a & b,
            Bitwise::Or => a | b,
            Bitwise::Xor => a ^ b,
            _ if b < 0 => return Err(format!("a shift by {b}, which is negative").into()),
            Bitwise::ShiftLeft => a << b.min(64),
            Bitwise::ShiftRight => a >> b.min(64),
        };
        Ok(match left {
            Value::Uint(_) => Value::Uint(result as u64),
            _ => Value::Sint(result as i64),
        })
    }

    pub(super) fn arithmetic(&mut self, operator: Arithmetic) -> Result<Value> {
        let (right, left) = (self.pop(), self.pop());
        match (&left, &right) {
            (&Value::Uint(a), &Value::Uint(b)) => {
                return Ok(Value::Uint(wrapping!(operator, a, b)));
            }
            (&Value::Sint(a), &Value::Sint(b)) => {
                return Ok(Value::Sint(wrapping!(operator, a, b)));
            }
            (Value::String(a), Value::String(b)) => {
                self.reserve(a.len() + b.len())?;
                self.spend(ALLOCATION_STEPS + (a.len() + b.len()) as u64 / 64)?;
                return Ok(Value::string([a.as_str(), b].concat(), &self.meter));
            }
            _ => {}
        }
        let Some((a, b)) = left.as_float().zip(right.as_float()) else {
            return ill_typed();
        };
        let result = match operator {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a * b,
            _ if b == 0.0 => return Err("division by zero".to_owned().into()),
            Arithmetic::Divide => a / b,
            Arithmetic::Remainder => a % b,
        };
        Ok(match left {
            Value::Uint(_) => Value::Uint(result as u64),
            Value::Sint(_) => Value::Sint(result as i64),
            _ => Value::Float(result),
        })
    }

    pub(super) fn compare(&mut self, comparison: Comparison) -> Result<Value> {
        let (right, left) = (self.pop(), self.pop());
        let order = match (&left, &right) {
            (Value::Float(_), _) | (_, Value::Float(_)) => {
                left.as_float().partial_cmp(&right.as_float())
            }
            (Value::Uint(_) | Value::Sint(_) | Value::Bool(_), _) => Some(left.cmp(&right)),
            _ => {
                self.walk(&left, 1)?;
                Some(left.cmp(&right))
            }
        };
        Ok(Value::Bool(match comparison {
            Comparison::Equal => order.is_some_and(Ordering::is_eq),
            Comparison::Unequal => order.is_none_or(Ordering::is_ne),
            Comparison::Less => order.is_some_and(Ordering::is_lt),
            Comparison::AtMost => order.is_some_and(Ordering::is_le),
            Comparison::Greater => order.is_some_and(Ordering::is_gt),
            Comparison::AtLeast => order.is_some_and(Ordering::is_ge),
        }))
    }

    /// A value as `print` shows it.
    pub(super) fn show(&mut self, value: &Value, steps_per_byte: u64) -> Result<String> {
        self.walk(value, FORMAT_STEPS)?;
        let room = self.limits.memory.saturating_sub(self.memory_used());
        // Formatting stops as soon as the text could not be paid for.
        let affordable = self.limits.steps.saturating_sub(self.steps) / steps_per_byte;
        let mut shown = Bounded {
            text: String::new(),
            room: room.min(affordable).try_into().unwrap_or(usize::MAX),
        };
        if write!(shown, "{value}").is_err() {
            if affordable < room {
                self.spend(u64::MAX)?;
            }
            return Err(self.out_of_memory());
        }
        self.spend(steps_per_byte * shown.text.len() as u64)?;
        Ok(shown.text)
    }

    pub(super) fn convert(&mut self, conversion: Conversion) -> Result<Value> {
        let mut value = self.pop();
        if let (Value::String(text), Conversion::Uint | Conversion::Sint | Conversion::Float) =
            (&value, conversion)
        {
            self.spend(text.len() as u64)?;
            value =
                parse(text.trim()).ok_or_else(|| format!("{} is not a number", excerpt(&value)))?;
        }
        self.steps += ALLOCATION_STEPS;
        Ok(match (conversion, &value) {
            (Conversion::String, _) => Value::string(self.show(&value, 2)?, &self.meter),
            (Conversion::Hex, Value::Uint(value)) => {
                Value::string(format!("{value:#x}"), &self.meter)
            }
            (Conversion::Hex, Value::Sint(value)) => {
                let sign = if *value < 0 { "-" } else { "" };
                Value::string(format!("{sign}{:#x}", value.unsigned_abs()), &self.meter)
            }
            (Conversion::Uint, &Value::Sint(value)) => Value::Uint(value as u64),
            (Conversion::Uint, &Value::Float(value)) => Value::Uint(value as u64),
            (Conversion::Sint, &Value::Uint(value)) => Value::Sint(value as i64),
            (Conversion::Sint, &Value::Float(value)) => Value::Sint(value as i64),
            (Conversion::Float, _) => value.as_float().map_or(value, Value::Float),
            _ => value,
        })
    }
}
