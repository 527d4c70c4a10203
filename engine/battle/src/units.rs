//! Ticks and warrior numbers.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A moment of a round. The first tick is 1; at 0 the warriors are loaded.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Tick(pub u64);

impl Tick {
    /// Later than any round ends.
    pub const NEVER: Tick = Tick(u64::MAX);
}

impl fmt::Display for Tick {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A warrior's number in a battle, from 0 in the order named.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct WarriorId(pub usize);

impl WarriorId {
    /// In a duel.
    #[inline(always)]
    pub(crate) fn opponent(self) -> WarriorId {
        WarriorId(usize::from(self.0 == 0))
    }
}

impl fmt::Display for WarriorId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
