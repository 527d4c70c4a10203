//! One stage of a contest: whether it takes entries, and what it shows to whom.
//!
//! People also call this a round. Here a round is always one fight in the arena.

use jiff::Timestamp;
use serde::Serialize;

use crate::contest::{Caller, PlayerId};

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub struct Stage {
    /// From 1.
    #[serde(rename = "stage")]
    pub number: u32,
    pub closed: bool,
    pub open_rounds: bool,
    pub open_sources: bool,
    /// Whether rounds or sources have been open at any time.
    pub code_was_shown: bool,
    pub deadline: Option<Timestamp>,
    /// The standings freeze so long before the deadline, unless it is 0.
    pub freeze_minutes: u32,
    pub frozen: bool,
}

impl Stage {
    pub fn shows_source(self, caller: Caller, owner: PlayerId) -> bool {
        self.open_sources || [Caller::Organiser, Caller::Player(owner)].contains(&caller)
    }

    /// A round shows a warrior's bytes.
    pub fn shows_rounds(self, caller: Caller, owner: PlayerId) -> bool {
        self.open_rounds || self.shows_source(caller, owner)
    }

    pub fn shows_live_points(self, caller: Caller) -> bool {
        !self.frozen || caller == Caller::Organiser
    }

    /// The stage with what is due by `now`: the freeze, and the close.
    pub fn at(mut self, now: Timestamp) -> Self {
        if let Some(deadline) = self.deadline.filter(|_| !self.closed) {
            let seconds_left = deadline.as_second() - now.as_second();
            let frozen_seconds = 60 * i64::from(self.freeze_minutes);
            self.frozen |= frozen_seconds > 0 && seconds_left <= frozen_seconds;
            self.closed = seconds_left <= 0;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_goes_back_undoes_neither_the_freeze_nor_the_close() {
        let time = |second| Timestamp::from_second(second).unwrap();
        let mut stage = Stage {
            deadline: Some(time(1000)),
            freeze_minutes: 2,
            ..Stage::default()
        };
        let seen = [879, 880, 0, 999, 1000, 0].map(|second| {
            stage = stage.at(time(second));
            u8::from(stage.frozen) + u8::from(stage.closed)
        });
        assert_eq!(seen, [0, 1, 1, 1, 2, 2]);
    }
}
