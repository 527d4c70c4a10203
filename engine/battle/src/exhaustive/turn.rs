//! A warrior's own time, which is the same whoever moves first.

use crate::Tick;

/// A count of one warrior's own ticks. At 0 it is loaded.
pub(super) type Turn = u16;
pub(super) const NEVER: Turn = Turn::MAX;

/// The turns between two saved states. Interval 0 is the loading.
///
/// Most contacts come early, so the first intervals are short. Their length doubles whenever the time does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Interval(pub u8);

const SHORTEST: Turn = 2;
/// There are so many intervals of each length, and twice as many of the shortest.
const EACH: Turn = 8;

impl Interval {
    /// The last that is recorded.
    pub const LAST: Interval = Interval::of(1024);
    pub const NEVER: Interval = Interval(u8::MAX);

    #[inline(always)]
    pub const fn of(turn: Turn) -> Interval {
        if turn == 0 {
            return Interval(0);
        }
        let before = (turn - 1) / SHORTEST;
        let doublings = ((before / EACH) | 1).ilog2() as Turn;
        Interval((doublings * EACH + (before >> doublings) + 1) as u8)
    }

    #[inline(always)]
    pub fn last_turn(self) -> Turn {
        let number = Turn::from(self.0);
        let doublings = (number / EACH).saturating_sub(1);
        let shortest = u64::from(number - doublings * EACH) << doublings;
        Turn::try_from(shortest * u64::from(SHORTEST)).unwrap_or(NEVER)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_turn_is_in_the_first_interval_that_reaches_it() {
        for turn in 0..=NEVER {
            let mut intervals = (0..u8::MAX).map(Interval);
            let first = intervals.find(|interval| interval.last_turn() >= turn);
            assert_eq!(Some(Interval::of(turn)), first, "{turn}");
        }
    }
}
