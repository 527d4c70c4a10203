//! The internal flags, which compare a destination's old and current value.

use crate::operator::{even_parity, low_bits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    Zero,
    Parity,
    Sign,
    Carry,
    Borrow,
    Overflow,
}

impl Flag {
    pub fn takes_bit(self) -> bool {
        !matches!(self, Flag::Zero | Flag::Parity)
    }
}

/// What the last strong assignment or comparison left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Status<Value> {
    pub old: Value,
    pub current: Value,
    pub bits: u8,
}

/// Bits 0 to `bit`, modulo 64. As in radare2, bit 0 stands for all of them.
pub(crate) fn mask_through(bit: u64) -> u64 {
    match bit % 64 {
        0 => u64::MAX,
        bit => low_bits(bit as u8 + 1),
    }
}

/// The bits that `$z` looks at.
pub(crate) fn zero_mask(bits: u8) -> u64 {
    mask_through(bits.clamp(1, 64) as u64 - 1)
}

impl Status<u64> {
    pub fn flag(self, flag: Flag, bit: u64) -> bool {
        let Status { old, current, bits } = self;
        let carry = |bit| current & mask_through(bit) < old & mask_through(bit);
        let below = bit.wrapping_sub(1);
        match flag {
            Flag::Zero => current & zero_mask(bits) == 0,
            Flag::Parity => even_parity(current),
            Flag::Sign => bit < 64 && current >> bit & 1 == 1,
            Flag::Carry => carry(bit),
            Flag::Borrow => old & mask_through(below) < current & mask_through(below),
            Flag::Overflow => carry(bit) != carry(below),
        }
    }
}

/// The width at which two operands compare: that of the first which is a register.
pub(crate) fn comparison_width(
    left: Option<crate::Register>,
    right: Option<crate::Register>,
) -> u8 {
    left.or(right)
        .map_or(64, |register| register.bits().min(64))
}
