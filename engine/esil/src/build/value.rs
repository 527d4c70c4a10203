//! Formulas over registers and memory.

use std::ops;

use crate::operator::{Binary, low_bits};

/// A word, or a mark that the printer turns into words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// Printed in hex from 10 up.
    Number(u64),
    /// A small number that reads better in decimal, such as a width.
    Count(i8),
    Register(&'static str),
    /// With how many values it pops and pushes.
    Word(&'static str, u8, u8),
    Load(u8),
    /// To a register, with the operator before the `=`.
    Assign(&'static str, &'static str),
    Store(u8, &'static str),
    /// Gives a number to the value at this depth.
    Hold(usize, u8),
    Held(usize),
    If,
    Else,
    EndIf,
    Loop,
    EndLoop,
    EndStatement,
    /// `NUM`, if a register's name is on top.
    Resolve,
}

/// A 64-bit formula. Operators are unsigned and wrap; `!` inverts every bit.
///
/// A shift left by 64 or more gives 0, and a shift right by that much shifts by 63.
#[derive(Debug, PartialEq, Eq)]
#[must_use]
pub struct Value {
    pub(super) tokens: Vec<Token>,
}

/// A new value has room for so many more tokens, so that most formulas never have to move.
const ROOM: usize = 12;

impl Clone for Value {
    fn clone(&self) -> Self {
        let mut tokens = Vec::with_capacity(self.tokens.len() + ROOM);
        tokens.extend_from_slice(&self.tokens);
        Value { tokens }
    }
}

/// What can be assigned to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    Register(&'static str),
    /// An address, and a size of 1 to 8 bytes.
    Memory(Value, u8),
}

/// A register of the profile.
pub fn register(name: &'static str) -> Value {
    Value::of(Token::Register(name))
}

pub fn number(value: u64) -> Value {
    Value::of(Token::Number(value))
}

/// All ones in the low `bits` bits.
pub fn ones(bits: u8) -> Value {
    number(low_bits(bits))
}

/// The `bytes` bytes at `address`, little-endian.
pub fn memory(address: impl Into<Value>, bytes: u8) -> Place {
    Place::Memory(address.into(), bytes)
}

/// What the last assignment or comparison left. Each is 0 or 1.
pub mod status {
    use super::{Token, Value};

    pub fn zero() -> Value {
        Value::of(Token::Word("$z", 0, 1))
    }

    /// The low byte has an even number of set bits.
    pub fn parity() -> Value {
        Value::of(Token::Word("$p", 0, 1))
    }

    /// One bit of the result.
    pub fn bit(index: u8) -> Value {
        Value::from(index).unary("$s")
    }

    pub fn carry_out_of(bit: u8) -> Value {
        Value::from(bit).unary("$c")
    }

    pub fn borrow_from(bit: u8) -> Value {
        Value::from(bit).unary("$b")
    }

    /// Of an addition whose sign is this bit.
    pub fn overflow_at(bit: u8) -> Value {
        Value::from(bit).unary("$o")
    }
}

impl Value {
    pub(super) fn of(token: Token) -> Value {
        let mut tokens = Vec::with_capacity(1 + ROOM);
        tokens.push(token);
        Value { tokens }
    }

    /// Its value, if it is a plain number.
    pub fn as_number(&self) -> Option<u64> {
        match self.tokens[..] {
            [Token::Number(value)] => Some(value),
            [Token::Count(value)] => Some(value as u64),
            _ => None,
        }
    }

    fn then(mut self, token: Token) -> Value {
        self.tokens.push(token);
        self
    }

    pub(super) fn unary(self, word: &'static str) -> Value {
        self.then(Token::Word(word, 1, 1))
    }

    /// The top of ESIL's stack is the left operand.
    fn above(self, mut right: Value) -> Value {
        right.tokens.extend(self.tokens);
        right
    }

    pub(super) fn binary(self, word: &'static str, operator: Binary, right: Value) -> Value {
        use Binary::{Add, Or, ShiftLeft, ShiftRight, Subtract, Xor};
        let numbers = self.as_number().zip(right.as_number());
        if let Some(result) = numbers.and_then(|(left, right)| operator.apply(left, right)) {
            return (result as i64).into();
        }
        match (operator, self.as_number(), right.as_number()) {
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, _, Some(0)) => self,
            (Add | Or | Xor, Some(0), _) => right,
            _ => self.above(right).then(Token::Word(word, 2, 1)),
        }
    }

    /// A register's name on the stack has its own width, and follows later writes. A number does not.
    pub(super) fn resolved(&self) -> Value {
        match self.tokens[..] {
            [Token::Register(_) | Token::Held(_)] => self.clone().then(Token::Resolve),
            _ => self.clone(),
        }
    }

    /// 1 if it is 0, else 0.
    pub fn is_zero(&self) -> Value {
        match self.as_number() {
            Some(value) => u8::from(value == 0).into(),
            None => self.clone().unary("!"),
        }
    }

    /// 0 if it is 0, else 1.
    pub fn is_not_zero(&self) -> Value {
        self.is_zero().is_zero()
    }

    pub fn equals(&self, other: impl Into<Value>) -> Value {
        (self ^ other).is_zero()
    }

    /// Whether it is less, both being signed 64-bit numbers. It replaces the status.
    pub fn less(&self, other: impl Into<Value>) -> Value {
        self.resolved()
            .above(other.into().resolved())
            .then(Token::Word("<", 2, 1))
    }

    /// Whether it is less, both being unsigned. It replaces the status.
    pub fn below(&self, other: impl Into<Value>) -> Value {
        let compared = self
            .clone()
            .above(other.into())
            .then(Token::Word("==", 2, 0));
        status::borrow_from(64).above(compared)
    }

    /// Its low `bits` bits.
    pub fn low(&self, bits: u8) -> Value {
        if bits < 64 {
            self & ones(bits)
        } else {
            self.clone()
        }
    }

    /// Its `width` bits from bit `start` up.
    pub fn field(&self, start: u8, width: u8) -> Value {
        if start + width < 64 {
            (self >> start).low(width)
        } else {
            self >> start
        }
    }

    pub fn bit(&self, index: u8) -> Value {
        self.field(index, 1)
    }

    /// Its low `bits` bits, sign-extended.
    pub fn signed(&self, bits: impl Into<Value>) -> Value {
        match bits.into() {
            bits if bits.as_number() == Some(64) => self.clone(),
            bits => self.clone().binary("~", Binary::SignExtend, bits),
        }
    }

    /// Traps on division by zero, and on overflow. So does the remainder.
    pub fn signed_quotient(&self, divisor: impl Into<Value>) -> Value {
        self.clone()
            .binary("~/", Binary::SignedDivide, divisor.into())
    }

    pub fn signed_remainder(&self, divisor: impl Into<Value>) -> Value {
        self.clone()
            .binary("~%", Binary::SignedRemainder, divisor.into())
    }

    /// An arithmetic shift at the width of a bare register, and otherwise at the CPU's.
    pub fn shift_right_signed(&self, count: impl Into<Value>) -> Value {
        self.clone()
            .above(count.into())
            .then(Token::Word(">>>>", 2, 1))
    }

    /// A rotation at the width of a bare register, and otherwise at the CPU's.
    pub fn rotate_right(&self, count: impl Into<Value>) -> Value {
        self.clone()
            .above(count.into())
            .then(Token::Word(">>>", 2, 1))
    }

    /// It plus an amount that may be negative.
    pub fn offset(&self, amount: i64) -> Value {
        if amount < 0 {
            self - amount.unsigned_abs()
        } else {
            self + amount.unsigned_abs()
        }
    }

    /// `then` if this is not zero, and else `otherwise`. Only that one is worked out.
    pub fn select(&self, then: impl Into<Value>, otherwise: impl Into<Value>) -> Value {
        match self.as_number() {
            Some(0) => otherwise.into(),
            Some(_) => then.into(),
            None => {
                let first = then.into().resolved().above(self.clone().then(Token::If));
                otherwise
                    .into()
                    .resolved()
                    .above(first.then(Token::Else))
                    .then(Token::EndIf)
            }
        }
    }
}

impl From<u64> for Value {
    fn from(value: u64) -> Self {
        number(value)
    }
}

impl From<u32> for Value {
    fn from(value: u32) -> Self {
        number(value.into())
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        match value {
            -128..=64 => Value::of(Token::Count(value as i8)),
            _ => number(value as u64),
        }
    }
}

impl From<i32> for Value {
    fn from(value: i32) -> Self {
        i64::from(value).into()
    }
}

impl From<u8> for Value {
    fn from(value: u8) -> Self {
        i64::from(value).into()
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Self {
        value.clone()
    }
}

impl From<Place> for Value {
    fn from(place: Place) -> Self {
        match place {
            Place::Register(name) => register(name),
            Place::Memory(address, bytes) => address.then(Token::Load(bytes)),
        }
    }
}

impl Place {
    /// What it holds.
    pub fn value(&self) -> Value {
        self.clone().into()
    }
}

impl From<&'static str> for Place {
    fn from(name: &'static str) -> Self {
        Place::Register(name)
    }
}

impl From<&Place> for Place {
    fn from(place: &Place) -> Self {
        place.clone()
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $word:literal $operator:ident,)*) => {$(
        impl<Right: Into<Value>> ops::$name<Right> for Value {
            type Output = Value;

            fn $method(self, right: Right) -> Value {
                self.binary($word, Binary::$operator, right.into())
            }
        }

        impl<Right: Into<Value>> ops::$name<Right> for &Value {
            type Output = Value;

            fn $method(self, right: Right) -> Value {
                self.clone().binary($word, Binary::$operator, right.into())
            }
        }
    )*};
}

operators! {
    Add add "+" Add,
    Sub sub "-" Subtract,
    Mul mul "*" Multiply,
    Div div "/" Divide,
    Rem rem "%" Remainder,
    BitAnd bitand "&" And,
    BitOr bitor "|" Or,
    BitXor bitxor "^" Xor,
    Shl shl "<<" ShiftLeft,
    Shr shr ">>" ShiftRight,
}

impl ops::Neg for &Value {
    type Output = Value;

    fn neg(self) -> Value {
        number(0) - self
    }
}

impl ops::Neg for Value {
    type Output = Value;

    fn neg(self) -> Value {
        -&self
    }
}

impl ops::Not for &Value {
    type Output = Value;

    fn not(self) -> Value {
        Value::from(-1) ^ self
    }
}

impl ops::Not for Value {
    type Output = Value;

    fn not(self) -> Value {
        !&self
    }
}
