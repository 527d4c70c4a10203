//! The wide numbers in an instruction, for all values of which one template can serve.

use esilwars_esil::{Immediate, NumberForm};
use esilwars_isa::Decoder;

use super::Window;

#[derive(Clone, Copy)]
pub(super) enum Number {
    Bytes(Immediate),
    Bits(&'static NumberForm),
    /// Two that fit in eight bytes together, the first right before the second. The first keeps
    /// its `fixed` bits.
    Pair {
        parts: [Immediate; 2],
        fixed: u32,
    },
}

fn first_word(window: &Window) -> u32 {
    u128::from_le_bytes(*window) as u32
}

impl Number {
    pub fn of(decoder: &dyn Decoder, window: &Window) -> Option<Number> {
        let fits = |form: &&NumberForm| first_word(window) & form.opcode_mask == form.opcode;
        if let Some(form) = decoder.number_forms().iter().find(fits) {
            return Some(Number::Bits(form));
        }
        match (decoder.address_offset(window), decoder.immediate(window)) {
            (Some(first), Some(last)) if first != last => {
                // An address of 0 may mean something else, so a whole address never becomes one.
                let highest = first
                    .value(window)
                    .checked_ilog2()
                    .filter(|_| !first.is_signed);
                let fixed = highest.map_or(0, |bit| u32::MAX << bit);
                Some(Number::Pair {
                    parts: [first, last],
                    fixed,
                })
            }
            (first, last) => first.or(last).map(Number::Bytes),
        }
    }

    /// Each single number in it, with the ESIL that gets that from its [`value`](Self::value) in `$$`.
    pub fn parts(self) -> Vec<(Number, String)> {
        let Number::Pair { parts: pair, .. } = self else {
            return vec![(self, "$$".into())];
        };
        let part = |part: Immediate| {
            let (below, bits) = (8 * (part.offset - pair[0].offset), 8 * part.size);
            let esil = match part.is_signed {
                true => format!("{bits},{below},$$,>>,~"),
                false => format!("{:#x},{below},$$,>>,&", u64::MAX >> (64 - bits)),
            };
            (Number::Bytes(part), esil)
        };
        pair.map(part).into()
    }

    /// Its bits in the little-endian window.
    pub fn mask(self) -> u128 {
        let of = |part: Immediate| ((1 << (8 * part.size)) - 1) << (8 * part.offset);
        match self {
            Number::Bytes(immediate) => of(immediate),
            Number::Bits(form) => form.number_mask.into(),
            Number::Pair {
                parts: [first, last],
                fixed,
            } => (of(first) | of(last)) & !(u128::from(fixed) << (8 * first.offset)),
        }
    }

    /// As it stands in the instruction's ESIL. That of a pair is the eight bytes at its start.
    #[inline]
    pub fn value(self, window: &Window) -> u64 {
        match self {
            Number::Bytes(immediate) => immediate.value(window),
            Number::Bits(form) => (form.value)(first_word(window)),
            Number::Pair { parts, .. } => {
                (u128::from_le_bytes(*window) >> (8 * parts[0].offset)) as u64
            }
        }
    }

    /// The same instruction, with each bit of the number as it is in `bits`.
    pub fn set(self, window: &Window, bits: u128) -> Window {
        (u128::from_le_bytes(*window) & !self.mask() | bits & self.mask()).to_le_bytes()
    }
}
