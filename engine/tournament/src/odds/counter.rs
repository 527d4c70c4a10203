//! Gathers one thread's share of a duel's rounds.

use esilwars_battle::{
    Engine, Placement, Placer, RoundResult, Rules, SetupError, Warrior, WarriorId,
};

use super::{DeathCounter, MovedCode};
use crate::tally::WHOLE;
use crate::{Odds, PlacementMap};

pub(crate) struct OddsCounter<'a> {
    odds: Odds,
    whole: u64,
    deaths: [DeathCounter<'a>; 2],
    map: Option<&'a PlacementMap>,
}

/// An order of placements that looks random, so that the examples are spread over the arena.
#[inline]
fn scatter(placement: &Placement) -> u64 {
    let key =
        placement.addresses[0].0 << 33 | placement.addresses[1].0 << 1 | placement.first.0 as u64;
    let product = (key + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// A few placements. They are the same in whatever order the placements are offered.
#[derive(Clone, Debug, Default)]
pub(crate) struct Examples(Vec<(u64, Placement)>);

impl Examples {
    const COUNT: usize = 3;

    #[inline]
    pub fn offer(&mut self, placement: &Placement) {
        let key = scatter(placement);
        if self.0.get(Self::COUNT - 1).is_none_or(|last| key < last.0)
            && let Err(place) = self.0.binary_search_by_key(&key, |example| example.0)
        {
            self.0.insert(place, (key, placement.clone()));
            self.0.truncate(Self::COUNT);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Placement> {
        self.0.iter().map(|example| &example.1)
    }
}

impl<'a> OddsCounter<'a> {
    pub fn new(
        rules: &Rules,
        warriors: [&Warrior; 2],
        moved: [&'a MovedCode; 2],
        map: Option<&'a PlacementMap>,
    ) -> Self {
        let deaths = [0, 1].map(|side| {
            DeathCounter::new(warriors[side].bytes.len(), rules.arena_size, moved[side])
        });
        OddsCounter {
            odds: Odds::default(),
            whole: 0,
            deaths,
            map,
        }
    }

    #[inline]
    pub fn add(&mut self, round: &RoundResult, weight: u64) {
        self.odds.tally.add(round, weight);
        self.whole += weight;
        for death in &round.deaths {
            let loser = death.warrior.0;
            self.deaths[loser].add(death, round.placement.addresses[loser], weight);
            self.odds.losses[loser].offer(&round.placement);
        }
        if let Some(map) = self.map {
            map.paint(round);
        }
    }

    pub fn finish(self) -> Odds {
        Odds {
            deaths: self.deaths.map(|deaths| deaths.finish(self.whole)),
            ..self.odds
        }
    }
}

/// Plays one placement in each cell of `map` with each first mover, weighted by how often the rules draw that cell.
pub(crate) fn sketch(
    engine: &mut Engine,
    warriors: [&Warrior; 2],
    moved: [&MovedCode; 2],
    is_either_seat: bool,
    seed: u64,
    map: &PlacementMap,
) -> Result<Odds, SetupError> {
    const DRAWS_PER_CELL: usize = 12;
    let mut placer = Placer::new(engine.rules(), &warriors, seed)?;
    let mut swapped = Placer::new(engine.rules(), &[warriors[1], warriors[0]], seed)?;
    let draw = |number: usize| {
        if !is_either_seat || number.is_multiple_of(2) {
            return placer.draw();
        }
        let mut placement = swapped.draw();
        placement.addresses.reverse();
        placement
    };
    let mut cells: Vec<Option<(Placement, u64)>> = vec![None; map.cells()];
    let draws = DRAWS_PER_CELL * map.cells();
    for placement in (0..draws).map(draw) {
        cells[map.cell(&placement)].get_or_insert((placement, 0)).1 += WHOLE / (2 * draws as u64);
    }
    let mut counter = OddsCounter::new(engine.rules(), warriors, moved, Some(map));
    for (mut placement, weight) in cells.into_iter().flatten() {
        for first in 0..2 {
            placement.first = WarriorId(first);
            counter.add(engine.play(&warriors, &placement)?, weight);
        }
    }
    Ok(counter.finish())
}
