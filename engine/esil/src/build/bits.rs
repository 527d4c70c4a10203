//! Formulas for the bit counts and reorderings that many CPUs have.

use super::{Emit, Value, number};

/// The number of set bits. It sums ever wider fields.
pub fn count_ones<'p>(code: &mut impl Emit<'p>, value: Value) -> Value {
    let every = |pattern: u64| u64::MAX / 0xff * pattern;
    let value = code.hold(value);
    let pairs = code.hold(&value - (&value >> 1 & every(0x55)));
    let nibbles = code.hold((&pairs >> 2 & every(0x33)) + (&pairs & every(0x33)));
    ((((&nibbles >> 4) + &nibbles) & every(0x0f)) * every(1)) >> 56
}

/// One more than the index of the highest set bit, or 0, in a value of `bits` bits.
pub fn significant_bits<'p>(code: &mut impl Emit<'p>, value: Value, bits: u8) -> Value {
    let smeared = (0..bits.ilog2()).fold(value, |value, step| {
        let value = code.hold(value);
        &value >> (1u8 << step) | &value
    });
    count_ones(code, smeared)
}

/// The number of zeros below the lowest set bit, at most `bits`.
pub fn trailing_zeros<'p>(code: &mut impl Emit<'p>, value: Value, bits: u8) -> Value {
    let value = code.hold(value);
    count_ones(code, (!&value & (&value - 1)).low(bits))
}

/// In a value of `bits` bits, reverses the order of the `unit`-bit fields within each `group` bits.
pub fn reverse<'p>(code: &mut impl Emit<'p>, value: Value, unit: u8, group: u8, bits: u8) -> Value {
    (unit.ilog2()..group.ilog2()).fold(value, |value, step| {
        let (value, width) = (code.hold(value), 1u8 << step);
        let lower = number(u64::MAX / ((1 << width) + 1)).low(bits);
        (&value >> width & &lower) | (&value & &lower) << width
    })
}

/// The high half of a signed 128-bit product, from that of the unsigned one, which counts the
/// other factor once too often for each negative one.
pub fn signed_high(unsigned_high: &Value, left: &Value, right: &Value) -> Value {
    unsigned_high - (left.bit(63) * right + right.bit(63) * left)
}
