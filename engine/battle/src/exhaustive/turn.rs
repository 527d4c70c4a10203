//! A warrior's own time, which is the same whoever moves first.

use crate::Tick;

/// A count of one warrior's own ticks. At 0 it is loaded.
pub(super) type Turn = u16;
pub(super) const NEVER: Turn = Turn::MAX;

/// Turns between saved states. Stride `n` ends with turn `n * STRIDE`, so stride 0 is the loading.
pub(super) const STRIDE: Turn = 8;

pub(super) fn stride_of(turn: Turn) -> usize {
    turn.div_ceil(STRIDE).into()
}

/// The end of the last stride that lies wholly before `turn`, or else 0.
pub(super) fn checkpoint_before(turn: Turn) -> Turn {
    turn.saturating_sub(1) / STRIDE * STRIDE
}

/// The tick of a duellist's turn.
pub(super) fn tick(turn: Turn, moves_first: bool) -> Tick {
    Tick(2 * u64::from(turn) - u64::from(moves_first))
}

/// How many turns a duellist has had by the end of `tick`.
pub(super) fn turns(tick: Tick, moves_first: bool) -> Turn {
    Turn::try_from(tick.0.saturating_add(moves_first.into()) / 2).unwrap_or(NEVER)
}
