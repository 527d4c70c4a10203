//! What the report shows of an exact pair beyond its score. It is gathered as the pair is played, and
//! stored with it, so that no round is played twice.

use std::sync::OnceLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use esilwars_battle::{RoundResult, Rules, Warrior};
use serde::{Deserialize, Serialize};

use super::deaths::StoredDeaths;
use super::{DeathCounter, Deaths, MovedCode, PlacementMap};
use crate::{EntrantId, Tournament};

/// Only this many of the leaders are in the report's matrix, which grows with the square of their number.
pub(crate) const MAX_IN_MATRIX: usize = 128;
/// The maps of the matrix share this many cells.
const CELLS: usize = 4_000_000;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PairDetail {
    pub deaths: [StoredDeaths; 2],
    /// The cells a side of the map.
    pub side: usize,
    /// A PNG file in base 64.
    pub map: String,
}

/// What the pairs of one tournament have in common.
pub(crate) struct Details<'a> {
    tournament: &'a Tournament,
    side: usize,
    moved: Vec<OnceLock<MovedCode>>,
}

impl<'a> Details<'a> {
    pub fn new(tournament: &'a Tournament) -> Self {
        let count = tournament.entrants().len();
        let shown = count.clamp(2, MAX_IN_MATRIX);
        Details {
            tournament,
            side: (CELLS / (shown * (shown - 1) / 2)).isqrt(),
            moved: vec![OnceLock::new(); count],
        }
    }

    pub fn begin(&self, pair: [EntrantId; 2]) -> PairNotes<'_> {
        let (rules, warrior) = (self.tournament.rules(), |id| {
            &self.tournament.entrant(id).warrior
        });
        let map = PlacementMap::new(rules, self.side);
        PairNotes {
            rules,
            warriors: pair.map(warrior),
            moved: pair
                .map(|id| self.moved[id.0].get_or_init(|| MovedCode::trace(rules, warrior(id)))),
            shown: map.middles(rules.alignment),
            map,
        }
    }
}

/// One pair's detail in the making. Threads share it.
pub(crate) struct PairNotes<'a> {
    rules: &'a Rules,
    warriors: [&'a Warrior; 2],
    moved: [&'a MovedCode; 2],
    map: PlacementMap,
    /// By address, the row or column of the map that shows it.
    shown: Vec<Option<u16>>,
}

/// One thread's share of them.
pub(crate) struct PartNotes<'a> {
    pair: &'a PairNotes<'a>,
    deaths: [DeathCounter<'a>; 2],
    whole: u64,
}

impl PairNotes<'_> {
    pub fn part(&self) -> PartNotes<'_> {
        let counter = |side: usize| {
            DeathCounter::new(
                self.warriors[side].bytes.len(),
                self.rules.arena_size,
                self.moved[side],
            )
        };
        PartNotes {
            pair: self,
            deaths: [0, 1].map(counter),
            whole: 0,
        }
    }

    pub fn finish(&self, parts: impl Iterator<Item = [Deaths; 2]>) -> PairDetail {
        let mut sums: [Deaths; 2] = Default::default();
        for part in parts {
            sums.iter_mut()
                .zip(&part)
                .for_each(|(sum, deaths)| sum.merge(deaths));
        }
        PairDetail {
            deaths: sums.each_ref().map(StoredDeaths::from),
            side: self.map.side(),
            map: BASE64_STANDARD.encode(self.map.png(0)),
        }
    }
}

impl PartNotes<'_> {
    #[inline]
    pub fn add(&mut self, round: &RoundResult, weight: u64) {
        let addresses = &round.placement.addresses;
        self.whole += weight;
        if let Some(death) = round.deaths.first() {
            self.deaths[death.warrior.0].add(death, addresses[death.warrior.0], weight);
        }
        if let [Some(row), Some(column)] =
            [0, 1].map(|side| self.pair.shown[addresses[side].index()])
        {
            self.pair.map.paint_cell(
                usize::from(row) * self.pair.map.side() + usize::from(column),
                round,
            );
        }
    }

    pub fn finish(self) -> [Deaths; 2] {
        self.deaths.map(|deaths| deaths.finish(self.whole))
    }
}
