//! Gathers one thread's share of a duel's rounds.

use esilwars_battle::{Address, DuelRound, Placement, Rules, Warrior, WarriorId};
use serde::{Deserialize, Serialize};

use crate::deaths::{DeathCounter, MovedCode};
use crate::job::{Counter, Weights};
use crate::{Odds, PlacementMap};

pub(crate) struct OddsCounter<'a, F> {
    /// A round's weight, unless it does not count.
    weigh: F,
    odds: Odds,
    whole: u64,
    deaths: [DeathCounter<'a>; 2],
    map: Option<&'a PlacementMap>,
}

/// An order of placements that looks random, so that the examples are spread over the arena.
#[inline]
fn scatter([a, b]: [Address; 2], first: WarriorId) -> u64 {
    let key = a.0 << 33 | b.0 << 1 | first.0 as u64;
    let product = (key + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A few placements. They are the same in whatever order the placements are offered.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Examples(Vec<(u64, Placement)>);

impl Examples {
    const COUNT: usize = 3;

    #[inline]
    pub fn offer(&mut self, addresses: [Address; 2], first: WarriorId) {
        let key = scatter(addresses, first);
        if self.0.get(Self::COUNT - 1).is_none_or(|last| key < last.0) {
            let addresses = addresses.into();
            self.insert(key, Placement { addresses, first });
        }
    }

    #[cold]
    fn insert(&mut self, key: u64, placement: Placement) {
        if let Err(place) = self.0.binary_search_by_key(&key, |example| example.0) {
            self.0.insert(place, (key, placement));
            self.0.truncate(Self::COUNT);
        }
    }

    pub fn merge(&mut self, other: &Examples) {
        for (key, placement) in &other.0 {
            self.insert(*key, placement.clone());
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Placement> {
        self.0.iter().map(|example| &example.1)
    }
}

impl<'a, F> OddsCounter<'a, F> {
    pub fn new(
        rules: &Rules,
        warriors: [&Warrior; 2],
        moved: [&'a MovedCode; 2],
        map: Option<&'a PlacementMap>,
        weigh: F,
    ) -> Self {
        let deaths = [0, 1].map(|side| {
            DeathCounter::new(warriors[side].bytes.len(), rules.arena_size, moved[side])
        });
        OddsCounter {
            weigh,
            odds: Odds::default(),
            whole: 0,
            deaths,
            map,
        }
    }
}

impl<F: Fn(Weights) -> Option<u64>> Counter for OddsCounter<'_, F> {
    type Output = Odds;

    #[inline]
    fn add(&mut self, round: &DuelRound, weights: Weights) {
        let Some(weight) = (self.weigh)(weights) else {
            return;
        };
        self.odds.tally.add(round, weight);
        self.whole += weight;
        if let Some(death) = &round.death {
            let loser = death.warrior.0;
            self.deaths[loser].add(death, round.addresses[loser], weight);
            self.odds.losses[loser].offer(round.addresses, round.first);
        }
        if let Some(map) = self.map {
            map.paint(round);
        }
    }

    fn finish(self) -> Odds {
        Odds {
            deaths: self.deaths.map(|deaths| deaths.finish(self.whole)),
            ..self.odds
        }
    }
}
