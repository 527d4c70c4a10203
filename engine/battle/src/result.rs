//! How rounds and matches end.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::running_score::RunningScore;
use crate::{Address, Placement, Tick, WarriorId};

/// Why a warrior died.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    InvalidInstruction,
    OutOfBounds,
    LeftArena,
    Interrupt,
    Fault,
    Unsupported,
}

impl Cause {
    /// Completes "the warrior …".
    pub fn explanation(self) -> &'static str {
        match self {
            Cause::InvalidInstruction => "ran an invalid instruction",
            Cause::OutOfBounds => "touched memory outside the arena and the stack",
            Cause::LeftArena => "ran an instruction outside the arena",
            Cause::Interrupt => "ran an interrupt",
            Cause::Fault => "raised a processor fault",
            Cause::Unsupported => "ran an instruction that is not modelled",
        }
    }
}

/// As in JSON.
impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Cause::InvalidInstruction => "invalid-instruction",
            Cause::OutOfBounds => "out-of-bounds",
            Cause::LeftArena => "left-arena",
            Cause::Interrupt => "interrupt",
            Cause::Fault => "fault",
            Cause::Unsupported => "unsupported",
        })
    }
}

/// One warrior's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Death {
    pub warrior: WarriorId,
    pub cause: Cause,
    /// Of the fatal instruction.
    pub address: Address,
    pub tick: Tick,
    /// The address that an out-of-bounds access started at.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub access: Option<Address>,
}

/// A round that has been played.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredRound")]
#[non_exhaustive]
pub struct RoundResult {
    #[serde(flatten)]
    pub placement: Placement,
    /// `None` is a timeout. A [team](crate::Side::Team) wins as its first warrior.
    pub winner: Option<WarriorId>,
    /// The last tick.
    pub ticks: Tick,
    /// Fatal ones included.
    pub instructions: u64,
    /// In the order that they happened.
    pub deaths: Vec<Death>,
}

/// Reading a flattened field would first copy all of a round, unknown keys too, at 16 times its size.
#[derive(Deserialize)]
struct StoredRound {
    addresses: Vec<Address>,
    first: WarriorId,
    winner: Option<WarriorId>,
    ticks: Tick,
    instructions: u64,
    deaths: Vec<Death>,
}

impl From<StoredRound> for RoundResult {
    fn from(stored: StoredRound) -> Self {
        let placement = Placement {
            addresses: stored.addresses,
            first: stored.first,
        };
        RoundResult {
            placement,
            winner: stored.winner,
            ticks: stored.ticks,
            instructions: stored.instructions,
            deaths: stored.deaths,
        }
    }
}

impl RoundResult {
    /// Back to tick 0, at the same addresses.
    #[inline]
    pub(crate) fn restart(&mut self, first: WarriorId) {
        (
            self.placement.first,
            self.winner,
            self.ticks,
            self.instructions,
        ) = (first, None, Tick(0), 0);
        self.deaths.clear();
    }

    #[inline]
    pub(crate) fn end_duel(&mut self, death: Death) {
        (self.ticks, self.winner) = (death.tick, Some(death.warrior.opponent()));
        self.deaths.push(death);
    }
}

/// A match that has been played.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MatchResult {
    /// `None` is a draw.
    pub winner: Option<WarriorId>,
    /// `None` if the placements were given.
    pub seed: Option<u64>,
    pub rounds: Vec<RoundResult>,
}

impl MatchResult {
    /// The rounds that `warrior` won.
    pub fn wins(&self, warrior: WarriorId) -> u32 {
        self.rounds
            .iter()
            .filter(|round| round.winner == Some(warrior))
            .count() as u32
    }

    /// The rounds that nobody won.
    pub fn timeouts(&self) -> u32 {
        self.rounds
            .iter()
            .filter(|round| round.winner.is_none())
            .count() as u32
    }

    /// Over all rounds.
    pub fn instructions(&self) -> u64 {
        self.rounds.iter().map(|round| round.instructions).sum()
    }

    /// Adds a round. The winner is whoever alone has the most round wins.
    ///
    /// It counts all rounds again, which [`Match::record`](crate::Match::record) does not.
    pub fn push(&mut self, round: RoundResult) {
        RunningScore::default().push(self, round);
    }
}
