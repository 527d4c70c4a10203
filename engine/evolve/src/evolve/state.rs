//! All that a run needs in order to go on.

use esilwars_battle::{Arch, Warrior};
use serde::{Deserialize, Serialize};

use super::league::League;

pub(super) const VERSION: u32 = 2;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Bytes(#[serde(with = "hex")] pub Vec<u8>);

pub(super) fn warriors(arch: Arch, all: &[Bytes]) -> Vec<Warrior> {
    let warrior = |bytes: &Bytes| Warrior::new("best", arch, bytes.0.clone());
    all.iter().map(warrior).collect()
}

/// A share of rounds, as the state keeps it.
pub(super) fn per_mille(share: f64) -> u16 {
    (1000.0 * share).round() as u16
}

/// The best after so many candidates.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Point {
    pub candidates: u64,
    /// Rounds won in a thousand, against the training and the held-out opponents.
    pub won: [u16; 2],
}

/// The population of one architecture that is bred to beat the run's winners.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Counters {
    pub arch: Arch,
    /// The best first.
    pub members: Vec<Bytes>,
    /// The rounds in a thousand that the best won, when it was last bred.
    pub won: u16,
}

/// Version 1 has nothing after `history`.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct State {
    pub candidates: u64,
    /// The candidates before this period.
    pub period: u64,
    /// The best first.
    pub members: Vec<Bytes>,
    /// The winner of each recent period.
    pub champions: Vec<Bytes>,
    pub history: Vec<Point>,
    #[serde(default)]
    pub league: League,
    #[serde(default)]
    pub counters: Vec<Counters>,
    /// The places in `counters` of those that have had a period since the members had, this one's last.
    #[serde(default)]
    pub countering: Vec<usize>,
    /// After so many candidates, the rounds in a thousand that the best counter won against the latest winner.
    #[serde(default)]
    pub exploited: Vec<(u64, u16)>,
}

impl State {
    /// Every warrior that it holds, if the members are of `arch`.
    pub fn warriors(&self, arch: Arch) -> Vec<Warrior> {
        let counters = self.counters.iter();
        let mut all = Vec::from_iter(counters.flat_map(|one| warriors(one.arch, &one.members)));
        all.extend(warriors(arch, &self.members));
        all.extend(warriors(arch, &self.champions));
        all.extend(self.league.warriors());
        all
    }

    pub fn is_whole(&self) -> bool {
        let has_counters = |&place: &usize| place < self.counters.len() && !self.members.is_empty();
        self.period <= self.candidates
            && self.candidates <= u64::MAX / 2
            && self.countering.iter().all(has_counters)
    }
}
