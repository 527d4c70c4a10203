//! Formulas over doubles, which are held as their bits.

use super::Value;
use crate::operator::Binary;

/// The double that equals a float of `bits` bits, 32 or 64.
pub fn widened(float: Value, bits: u8) -> Value {
    float.binary("F2D", Binary::FloatToDouble, bits.into())
}

/// The float of `bits` bits that is nearest to a double.
pub fn narrowed(double: Value, bits: u8) -> Value {
    double.binary("D2F", Binary::DoubleToFloat, bits.into())
}

pub fn from_signed(integer: Value) -> Value {
    integer.unary("I2D")
}

pub fn from_unsigned(integer: Value) -> Value {
    integer.unary("U2D")
}

/// Rounds towards zero.
pub fn to_signed(double: Value) -> Value {
    double.unary("D2I")
}

pub fn negated(double: Value) -> Value {
    double.unary("-F")
}

pub fn is_nan(double: Value) -> Value {
    double.unary("NAN")
}

pub fn sum(left: Value, right: Value) -> Value {
    left.binary("F+", Binary::FloatAdd, right)
}

pub fn difference(left: Value, right: Value) -> Value {
    left.binary("F-", Binary::FloatSubtract, right)
}

pub fn product(left: Value, right: Value) -> Value {
    left.binary("F*", Binary::FloatMultiply, right)
}

pub fn quotient(left: Value, right: Value) -> Value {
    left.binary("F/", Binary::FloatDivide, right)
}

/// It allows a difference of one epsilon.
pub fn equal(left: Value, right: Value) -> Value {
    left.binary("F==", Binary::FloatEqual, right)
}

pub fn less(left: Value, right: Value) -> Value {
    left.binary("F<", Binary::FloatLess, right)
}
