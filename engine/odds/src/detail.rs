//! What a report shows of an exact pair beyond its score. It is gathered as the pair is played, and
//! stored with it, so that no round is played twice.

use std::sync::OnceLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use esilwars_battle::{DuelRound, SetupError, Warrior};
use serde::{Deserialize, Serialize};

use crate::cache::line_starts;
use crate::deaths::{DeathCounter, StoredDeaths};
use crate::job::{Counter, Weights};
use crate::{Deaths, Job, MovedCode, PlacementMap, Sums, Workers};

/// A pair's deaths and map.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct PairDetail {
    deaths: [StoredDeaths; 2],
    /// The cells a side of the map.
    pub side: usize,
    /// A PNG file in base 64.
    pub map: String,
}

impl PairDetail {
    /// [`Job::play`], for an exact job. The map has at most `side` cells a side.
    /// Each warrior's `moved` code is traced if it is needed.
    pub fn play(
        job: &Job<&Warrior>,
        moved: [&OnceLock<MovedCode>; 2],
        side: usize,
        workers: &Workers,
        parts: usize,
    ) -> Result<(Sums, PairDetail), SetupError> {
        let (rules, warriors) = (workers.rules(), job.warriors());
        let trace = |own: usize| moved[own].get_or_init(|| MovedCode::trace(rules, warriors[own]));
        let side = side.min(rules.arena_size / rules.alignment);
        let question = ("detail", side, warriors.map(line_starts));
        job.cached(workers, question, || {
            Self::gather(job, [0, 1].map(trace), side, workers, parts)
        })
    }

    fn gather(
        job: &Job<&Warrior>,
        moved: [&MovedCode; 2],
        side: usize,
        workers: &Workers,
        parts: usize,
    ) -> Result<(Sums, PairDetail), SetupError> {
        let (rules, sizes) = (workers.rules(), job.warriors().map(|one| one.bytes.len()));
        let map = PlacementMap::new(rules, side);
        let shown = map.middles(rules.alignment);
        let (sums, parts) = job.count(workers, parts, &(), || DetailCounter {
            weigh: job.mean_weight(),
            map: &map,
            shown: &shown,
            deaths: [0, 1]
                .map(|side| DeathCounter::new(sizes[side], rules.arena_size, moved[side])),
            whole: 0,
        })?;
        let deaths = [0, 1].map(|side| {
            let mut all = Deaths::default();
            parts.iter().for_each(|part| all.merge(&part[side]));
            StoredDeaths::from(&all)
        });
        let (side, map) = (map.side(), BASE64_STANDARD.encode(map.png(0)));
        Ok((sums, PairDetail { deaths, side, map }))
    }

    /// Adds the deaths of one side of the pair to `all`.
    pub fn add_deaths(&self, side: usize, all: &mut Deaths) {
        self.deaths[side].add_to(all);
    }
}

struct DetailCounter<'a, F> {
    weigh: F,
    map: &'a PlacementMap,
    /// By address, the row or column of the map that shows it.
    shown: &'a [Option<u16>],
    deaths: [DeathCounter<'a>; 2],
    whole: u64,
}

impl<F: Fn(Weights) -> u64> Counter for DetailCounter<'_, F> {
    type Output = [Deaths; 2];

    #[inline]
    fn add(&mut self, round: &DuelRound, weights: Weights) {
        let (addresses, weight) = (&round.addresses, (self.weigh)(weights));
        self.whole += weight;
        if let Some(death) = round.death.as_ref() {
            self.deaths[death.warrior.0].add(death, addresses[death.warrior.0], weight);
        }
        if let [Some(row), Some(column)] = [0, 1].map(|side| self.shown[addresses[side].index()]) {
            let cell = usize::from(row) * self.map.side() + usize::from(column);
            self.map.paint_cell(cell, round);
        }
    }

    fn finish(self) -> [Deaths; 2] {
        self.deaths.map(|deaths| deaths.finish(self.whole))
    }
}
