//! The wide number in an instruction, for all values of which one template can serve.

use esilwars_esil::{Immediate, NumberForm};
use esilwars_isa::Decoder;

use super::Window;

#[derive(Clone, Copy)]
pub(super) enum Number {
    LastBytes(Immediate),
    Bits(&'static NumberForm),
}

fn first_word(window: &Window) -> u32 {
    u128::from_le_bytes(*window) as u32
}

impl Number {
    pub fn of(decoder: &dyn Decoder, window: &Window) -> Option<Number> {
        let fits = |form: &&NumberForm| first_word(window) & form.opcode_mask == form.opcode;
        let form = decoder.number_forms().iter().find(fits);
        (form.map(Number::Bits)).or_else(|| decoder.immediate(window).map(Number::LastBytes))
    }

    /// Its bits in the little-endian window.
    pub fn mask(self) -> u128 {
        match self {
            Number::LastBytes(Immediate { offset, size, .. }) => {
                ((1 << (8 * size)) - 1) << (8 * offset)
            }
            Number::Bits(form) => form.number_mask.into(),
        }
    }

    /// As it stands in the instruction's ESIL.
    #[inline]
    pub fn value(self, window: &Window) -> u64 {
        match self {
            Number::LastBytes(immediate) => immediate.value(window),
            Number::Bits(form) => (form.value)(first_word(window)),
        }
    }

    /// The same instruction, with each bit of the number as it is in `bits`.
    pub fn set(self, window: &Window, bits: u128) -> Window {
        (u128::from_le_bytes(*window) & !self.mask() | bits & self.mask()).to_le_bytes()
    }
}
