//! The pure operators, on 64-bit values.

/// A mask of the `count` lowest bits.
#[inline]
pub(crate) fn low_bits(count: u8) -> u64 {
    if count >= 64 {
        u64::MAX
    } else {
        (1 << count) - 1
    }
}

#[inline]
pub(crate) fn sign_extend(value: u64, bits: u64) -> u64 {
    match bits {
        0 => 0,
        1..64 => ((value << (64 - bits)) as i64 >> (64 - bits)) as u64,
        _ => value,
    }
}

/// An operator on `left`, the top of the stack, and `right`, the value under it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    MultiplyHigh,
    Divide,
    Remainder,
    SignedDivide,
    SignedRemainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    /// This and the next three work at the width that they carry.
    ShiftRightSigned(u8),
    RotateLeft(u8),
    RotateRight(u8),
    Less(u8),
    Below,
    SignExtend,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatEqual,
    FloatUnequal,
    FloatLess,
    FloatLessOrEqual,
    DoubleToFloat,
    FloatToDouble,
}

impl Binary {
    /// The operator for a left operand that is `bits` wide.
    pub fn at_width(self, bits: u8) -> Binary {
        let bits = bits.min(64);
        match self {
            Binary::ShiftRightSigned(_) => Binary::ShiftRightSigned(bits),
            Binary::RotateLeft(_) => Binary::RotateLeft(bits),
            Binary::RotateRight(_) => Binary::RotateRight(bits),
            other => other,
        }
    }

    pub fn can_trap(self) -> bool {
        use Binary::*;
        matches!(self, Divide | Remainder | SignedDivide | SignedRemainder)
    }

    /// `None` is a division by zero, or a signed one that overflows.
    #[inline(always)]
    pub fn apply(self, left: u64, right: u64) -> Option<u64> {
        Some(match self {
            Binary::Add => left.wrapping_add(right),
            Binary::Subtract => left.wrapping_sub(right),
            Binary::Multiply => left.wrapping_mul(right),
            Binary::MultiplyHigh => ((u128::from(left) * u128::from(right)) >> 64) as u64,
            Binary::Divide => left.checked_div(right)?,
            Binary::Remainder => left.checked_rem(right)?,
            Binary::SignedDivide => (left as i64).checked_div(right as i64)? as u64,
            Binary::SignedRemainder => (left as i64).checked_rem(right as i64)? as u64,
            Binary::And => left & right,
            Binary::Or => left | right,
            Binary::Xor => left ^ right,
            Binary::ShiftLeft if right > 63 => 0,
            Binary::ShiftLeft => left << right,
            Binary::ShiftRight => left >> right.min(63),
            Binary::ShiftRightSigned(bits) => {
                (sign_extend(left, bits.into()) as i64 >> right.min(63)) as u64
            }
            Binary::RotateLeft(bits) => rotate_left(left, modulo(right, bits), bits),
            Binary::RotateRight(bits) => {
                rotate_left(left, u64::from(bits) - modulo(right, bits), bits)
            }
            Binary::Less(1) => (left & 1 < right & 1).into(),
            Binary::Less(bits) => {
                let signed = |value| sign_extend(value, bits.into()) as i64;
                (signed(left) < signed(right)).into()
            }
            Binary::Below => (left < right).into(),
            Binary::SignExtend => sign_extend(left, right),
            _ => self.apply_float(left, right),
        })
    }

    #[inline(never)]
    fn apply_float(self, left: u64, right: u64) -> u64 {
        let (a, b) = (f64::from_bits(left), f64::from_bits(right));
        let distance = (a - b).abs();
        match self {
            Binary::FloatAdd => bits_of(a + b),
            Binary::FloatSubtract => bits_of(a - b),
            Binary::FloatMultiply => bits_of(a * b),
            Binary::FloatDivide => bits_of(a / b),
            Binary::FloatEqual => (a == b || distance <= f64::EPSILON).into(),
            Binary::FloatUnequal => (distance > f64::EPSILON).into(),
            Binary::FloatLess => (a < b).into(),
            Binary::FloatLessOrEqual => (a <= b).into(),
            Binary::DoubleToFloat if right == 32 && a.is_nan() => 0x7fc0_0000,
            Binary::DoubleToFloat if right == 32 => (a as f32).to_bits().into(),
            Binary::FloatToDouble if right == 32 => bits_of(f32::from_bits(left as u32).into()),
            _ => left,
        }
    }
}

/// Hosts agree on every result but a NaN's bits, so all NaNs become one.
fn bits_of(result: f64) -> u64 {
    if result.is_nan() {
        0x7ff8 << 48
    } else {
        result.to_bits()
    }
}

#[inline]
fn modulo(count: u64, bits: u8) -> u64 {
    let bits = u64::from(bits);
    if count < bits { count } else { count % bits }
}

/// `count` is at most `bits`.
#[inline]
fn rotate_left(value: u64, count: u64, bits: u8) -> u64 {
    let value = value & low_bits(bits);
    let (up, down) = (count as u32, u32::from(bits) - count as u32);
    (value.unbounded_shl(up) | value.unbounded_shr(down)) & low_bits(bits)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    /// 1 if the low byte has an even number of set bits.
    Parity,
    IsNan,
    SignedToDouble,
    UnsignedToDouble,
    DoubleToSigned,
    FloatNegate,
    Ceiling,
    Floor,
    Round,
    SquareRoot,
}

impl Unary {
    pub fn apply(self, value: u64) -> u64 {
        let double = f64::from_bits(value);
        match self {
            Unary::Not => (value == 0).into(),
            Unary::Parity => even_parity(value).into(),
            Unary::IsNan => double.is_nan().into(),
            Unary::SignedToDouble => (value as i64 as f64).to_bits(),
            Unary::UnsignedToDouble => (value as f64).to_bits(),
            Unary::DoubleToSigned if double.abs() < i64::MAX as f64 => double as i64 as u64,
            Unary::DoubleToSigned => 0,
            Unary::FloatNegate => (-double).to_bits(),
            Unary::Ceiling => bits_of(double.ceil()),
            Unary::Floor => bits_of(double.floor()),
            Unary::Round => bits_of(double.round()),
            Unary::SquareRoot => bits_of(double.sqrt()),
        }
    }
}

#[inline(always)]
pub(crate) fn even_parity(value: u64) -> bool {
    (value as u8).count_ones().is_multiple_of(2)
}
