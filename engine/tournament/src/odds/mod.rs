//! The chances of a duel, and how it is lost.

mod copies;
mod counter;
mod deaths;
mod detail;
mod map;
mod moved_code;
mod moved_index;

use std::sync::OnceLock;

use esilwars_battle::{
    Address, DuelPlacements, Engine, Placement, Placer, RoundResult, Rules, SetupError, Warrior,
    WarriorId,
};

pub(crate) use counter::sketch;
use counter::{Examples, OddsCounter};
pub(crate) use deaths::{DeathCounter, split_comment};
pub use deaths::{Deaths, Site};
pub(crate) use detail::{Details, MAX_IN_MATRIX, PairDetail, PairNotes, PartNotes};
pub use map::PlacementMap;
pub(crate) use moved_code::{MovedCode, MovedInRun};

use crate::both_seatings::{split_arena, weigh_both_seatings};
use crate::estimate::Z;
use crate::tally::{split, weigh_rows};
use crate::{BothSeatings, Error, Tally, Watcher, Workers};

/// What the rounds of a duel add up to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Odds {
    pub tally: Tally,
    pub deaths: [Deaths; 2],
    /// The rest is with the first warrior in the first seat; this is with either. `None` if a number
    /// of samples was asked for, since no more rounds than those are played.
    pub either_seat: Option<BothSeatings>,
    losses: [Examples; 2],
}

impl Odds {
    /// A few placements at which `warrior` loses.
    pub fn losses(&self, warrior: WarriorId) -> impl Iterator<Item = &Placement> {
        self.losses[warrior.0].iter()
    }

    /// The 95% Wilson interval of each of [`Tally::chances`], if the rounds were samples.
    pub fn intervals(&self) -> [[f64; 2]; 3] {
        let spread = Z * Z / self.tally.rounds as f64;
        self.tally.chances().map(|chance| {
            let reach = (spread * (chance * (1.0 - chance) + spread / 4.0)).sqrt();
            let [low, high] =
                [-reach, reach].map(|reach| (chance + spread / 2.0 + reach) / (1.0 + spread));
            [low.clamp(0.0, chance), high.clamp(chance, 1.0)]
        })
    }

    fn merged(mut self, other: Odds) -> Odds {
        self.tally = self.tally.merged(other.tally);
        let both = [self.either_seat, other.either_seat].into_iter().flatten();
        self.either_seat = both.reduce(BothSeatings::merged);
        for side in 0..2 {
            self.deaths[side].merge(&other.deaths[side]);
            other.losses[side]
                .iter()
                .for_each(|placement| self.losses[side].offer(placement));
        }
        self
    }

    /// Every placement, on one thread. With `is_either_seat`, all figures are the mean of both seatings.
    pub(crate) fn of_all(
        engine: &mut Engine,
        warriors: [&Warrior; 2],
        moved: [&MovedCode; 2],
        is_either_seat: bool,
        map: &PlacementMap,
    ) -> Result<Odds, SetupError> {
        let mut counter = OddsCounter::new(engine.rules(), warriors, moved, Some(map));
        if is_either_seat {
            weigh_both_seatings(
                engine,
                warriors,
                Address(0)..Address(u64::MAX),
                |round, weights| counter.add(round, weights.into_iter().flatten().sum::<u64>() / 2),
            )?;
        } else {
            let rows = 0..DuelPlacements::new(engine.rules(), warriors)?.rows();
            weigh_rows(engine, warriors, rows, |round, weight| {
                counter.add(round, weight)
            })?;
        }
        Ok(counter.finish())
    }
}

/// Which rounds of a duel to play.
pub struct OddsQuery<'a> {
    rules: &'a Rules,
    warriors: [&'a Warrior; 2],
    placements: DuelPlacements,
    samples: Option<u64>,
    seed: u64,
    wants_either_seat: bool,
    placer: Placer,
    moved: [OnceLock<MovedCode>; 2],
}

impl<'a> OddsQuery<'a> {
    pub const MAX_SAMPLES: u64 = 100_000_000;

    /// Every placement, unless `samples` are asked for or the placements are too many. Samples are
    /// the placements that `seed` gives a match, continued.
    pub fn new(
        rules: &'a Rules,
        warriors: [&'a Warrior; 2],
        samples: Option<u64>,
        seed: u64,
    ) -> Result<Self, Error> {
        if let Some(samples) = samples.filter(|samples| !(1..=Self::MAX_SAMPLES).contains(samples))
        {
            return Err(Error::Samples(samples));
        }
        let (placements, wants_either_seat) =
            (DuelPlacements::new(rules, warriors)?, samples.is_none());
        let samples = samples
            .or((placements.rounds() > Tally::MAX_EXACT_ROUNDS).then_some(Tally::DEFAULT_SAMPLES));
        Ok(OddsQuery {
            rules,
            warriors,
            placements,
            samples,
            seed,
            wants_either_seat,
            placer: Placer::new(rules, &warriors, seed)?,
            moved: Default::default(),
        })
    }

    fn counter<'b>(&'b self, map: Option<&'b PlacementMap>) -> OddsCounter<'b> {
        let moved = [0, 1].map(|side| {
            self.moved[side].get_or_init(|| MovedCode::trace(self.rules, self.warriors[side]))
        });
        OddsCounter::new(self.rules, self.warriors, moved, map)
    }

    /// `None` if every placement is played.
    pub fn samples(&self) -> Option<u64> {
        self.samples
    }

    /// How many rounds every placement would be.
    pub fn all_rounds(&self) -> u64 {
        self.placements.rounds()
    }

    /// A map that is as fine as these rounds can fill.
    pub fn blank_map(&self) -> PlacementMap {
        let side = |samples: u64| 1 << (samples / 4).isqrt().max(8).ilog2();
        PlacementMap::new(self.rules, self.samples.map_or(usize::MAX, side))
    }

    /// Plays on all threads, with workers made for the same rules.
    pub fn play(
        &self,
        workers: &Workers,
        map: Option<&PlacementMap>,
        watcher: &dyn Watcher,
    ) -> Result<Odds, Error> {
        assert_eq!(
            workers.rules(),
            self.rules,
            "the workers were made for other rules"
        );
        watcher.begin("rounds", self.samples.unwrap_or_else(|| self.all_rounds()));
        let parts = match self.samples {
            None => {
                let parts = split_arena(self.rules, 8 * workers.threads());
                workers.map(parts.len(), |part| {
                    let mut counter = self.counter(map);
                    let mut both = BothSeatings::default();
                    workers.with_engine(|engine| {
                        weigh_both_seatings(
                            engine,
                            self.warriors,
                            parts[part].clone(),
                            |round, weights| {
                                both.add(round, weights);
                                if let Some(weight) = weights[0] {
                                    counter.add(round, weight);
                                }
                            },
                        )
                    })?;
                    let odds = Odds {
                        either_seat: Some(both),
                        ..counter.finish()
                    };
                    watcher.advance(odds.tally.rounds);
                    Ok(odds)
                })
            }
            Some(samples) => {
                let (runs, mut placer) = (
                    split(samples as usize, 32 * workers.threads()),
                    self.placer.clone(),
                );
                let starts = runs.iter().map(|run| {
                    let start = placer.clone();
                    run.clone().for_each(|_| drop(placer.draw()));
                    start
                });
                let starts: Vec<Placer> = starts.collect();
                workers.map(runs.len(), |part| {
                    let (mut placer, mut counter) = (starts[part].clone(), self.counter(map));
                    workers.with_engine(|engine| {
                        runs[part].clone().try_for_each(|_| {
                            engine
                                .play(&self.warriors, &placer.draw())
                                .map(|round| counter.add(round, 1))
                        })
                    })?;
                    watcher.advance(runs[part].len() as u64);
                    Ok(counter.finish())
                })
            }
        }?;
        let mut odds = parts.into_iter().fold(Odds::default(), Odds::merged);
        if self.wants_either_seat && self.samples.is_some() {
            let [a, b] = self.warriors;
            let swapped = OddsQuery::new(self.rules, [b, a], self.samples, self.seed)?;
            let swapped = swapped.play(workers, None, watcher)?.tally;
            odds.either_seat = Some(BothSeatings::of(odds.tally, swapped));
        }
        Ok(odds)
    }

    /// Has `play` play each sample in turn, so that an observer can watch. The odds are those of
    /// [`play`](Self::play); a query for every placement gets [`Tally::DEFAULT_SAMPLES`].
    pub fn sample_with<E>(
        &self,
        map: Option<&PlacementMap>,
        mut play: impl FnMut(&Placement) -> Result<RoundResult, E>,
    ) -> Result<Odds, E> {
        let (mut placer, mut counter) = (self.placer.clone(), self.counter(map));
        for _ in 0..self.samples.unwrap_or(Tally::DEFAULT_SAMPLES) {
            counter.add(&play(&placer.draw())?, 1);
        }
        Ok(counter.finish())
    }
}
