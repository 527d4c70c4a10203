//! A warrior's own time, which is the same whoever moves first.

use crate::Tick;

/// A count of one warrior's own ticks. At 0 it is loaded.
pub(super) type Turn = u16;
pub(super) const NEVER: Turn = Turn::MAX;

/// The turns between two saved states. Stride `n` ends with turn `n * TURNS`, so stride 0 is the loading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stride(pub u8);

impl Stride {
    pub const TURNS: Turn = 8;
    /// The last that is recorded.
    pub const LAST: Stride = Stride(128);
    pub const NEVER: Stride = Stride(u8::MAX);

    #[inline(always)]
    pub fn of(turn: Turn) -> Stride {
        Stride(turn.div_ceil(Self::TURNS).min(u8::MAX.into()) as u8)
    }

    #[inline(always)]
    pub fn last_turn(self) -> Turn {
        Turn::from(self.0) * Self::TURNS
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The tick of a duellist's turn.
#[inline(always)]
pub(super) fn tick(turn: Turn, moves_first: bool) -> Tick {
    Tick(2 * u64::from(turn) - u64::from(moves_first))
}

/// How many turns a duellist has had by the end of `tick`.
#[inline(always)]
pub(super) fn turns(tick: Tick, moves_first: bool) -> Turn {
    Turn::try_from(tick.0.saturating_add(moves_first.into()) / 2).unwrap_or(NEVER)
}
