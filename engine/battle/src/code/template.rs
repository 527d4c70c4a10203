//! One program for all values of an instruction's immediate, for code that keeps changing it.

use esilwars_esil::{Immediate, Lifted};

use super::Window;
use super::compiled::Semantics;

/// Two numbers that are in no other part of an instruction's ESIL, and differ in sign at every size.
const MARKERS: [u64; 2] = [0x5eed_7a61_1c3b_4d97, 0xd1ce_b0a7_e59f_c2d3];

/// The instruction with `$$` in place of its immediate. `None` if the number is not in its ESIL as it is.
pub(super) fn lift(semantics: &Semantics, window: &Window, immediate: Immediate) -> Option<Lifted> {
    let [first, second] = MARKERS.map(|marker| {
        let (mut marked, size) = (*window, usize::from(immediate.size));
        marked[immediate.offset.into()..][..size].copy_from_slice(&marker.to_le_bytes()[..size]);
        let (mut lifted, number) = (
            semantics.lift(&marked, None),
            format!("{:#x}", immediate.value(&marked)),
        );
        let words = lifted
            .esil
            .split(',')
            .map(|word| if word == number { "$$" } else { word });
        lifted.esil = words.collect::<Vec<_>>().join(",");
        lifted
    });
    (first == second && first.lookahead.is_none()).then_some(first)
}
