//! The chances of a duel, and how it is lost.

use std::sync::OnceLock;

use esilwars_battle::{
    DuelPlacements, Engine, Placement, Placer, RoundResult, Rules, SetupError, Warrior, WarriorId,
};
use serde::{Deserialize, Serialize};

use crate::cache::line_starts;
use crate::counter::{Examples, OddsCounter};
use crate::estimate::Z;
use crate::job::{Counter, Weights};
use crate::tally::WHOLE;
use crate::{
    BothSeatings, Deaths, ESTIMATE_SAMPLES, Error, Job, MovedCode, PlacementMap, Tally, Watcher,
    Workers,
};

fn given_seating(weights: Weights) -> Option<u64> {
    weights[0]
}

/// What the rounds of a duel add up to.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Odds {
    pub tally: Tally,
    pub deaths: [Deaths; 2],
    /// The rest is with the first warrior in the first seat; this is with either. `None` if a number
    /// of samples was asked for, since no more rounds than those are played.
    pub either_seat: Option<BothSeatings>,
    /// The seed that drew the samples. `None` if every placement was played.
    pub seed: Option<u64>,
    pub(crate) losses: [Examples; 2],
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
        for side in 0..2 {
            self.deaths[side].merge(&other.deaths[side]);
            self.losses[side].merge(&other.losses[side]);
        }
        self
    }

    /// All of a job's rounds on one thread. Every figure is the mean of the job's seatings.
    pub fn of_job(
        job: &Job<&Warrior>,
        moved: [&MovedCode; 2],
        map: &PlacementMap,
        workers: &Workers,
    ) -> Result<Odds, SetupError> {
        let mean = job.mean_weight();
        let weigh = move |weights| Some(mean(weights));
        let counter = || OddsCounter::new(workers.rules(), job.warriors(), moved, Some(map), weigh);
        let (_, parts) = job.count(workers, 1, &(), counter)?;
        Ok(parts.into_iter().fold(Odds::default(), Odds::merged))
    }

    /// Plays one placement in each cell of `map` with each first mover, weighted by how often the rules draw that cell.
    pub fn sketch(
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
            cells[map.cell(&placement.addresses)]
                .get_or_insert((placement, 0))
                .1 += WHOLE / (2 * draws as u64);
        }
        let mut counter =
            OddsCounter::new(engine.rules(), warriors, moved, Some(map), given_seating);
        for (mut placement, weight) in cells.into_iter().flatten() {
            for first in 0..2 {
                placement.first = WarriorId(first);
                counter.add(
                    &engine.play(&warriors, &placement)?.into(),
                    [Some(weight), None],
                );
            }
        }
        Ok(counter.finish())
    }
}

/// Which rounds of a duel to play.
pub struct OddsQuery<'a> {
    rules: &'a Rules,
    job: Job<&'a Warrior>,
    seed: u64,
    moved: [OnceLock<MovedCode>; 2],
}

impl<'a> OddsQuery<'a> {
    /// The pair's [`Job`], unless `samples` are asked for. Those are the placements that `seed`
    /// gives a match, continued.
    pub fn new(
        rules: &'a Rules,
        warriors: [&'a Warrior; 2],
        samples: Option<u64>,
        seed: u64,
    ) -> Result<Self, Error> {
        let job = match samples {
            Some(samples) => Job::sampled(warriors, [(seed, samples), (seed, 0)])?,
            None => Job::new(rules, warriors, seed)?,
        };
        Ok(OddsQuery {
            rules,
            job,
            seed,
            moved: Default::default(),
        })
    }

    fn counter<'b>(&'b self, map: Option<&'b PlacementMap>) -> impl Counter<Output = Odds> + 'b {
        let warriors = self.job.warriors();
        let trace = |side: usize| {
            self.moved[side].get_or_init(|| MovedCode::trace(self.rules, warriors[side]))
        };
        OddsCounter::new(self.rules, warriors, [0, 1].map(trace), map, given_seating)
    }

    /// How many rounds it samples. `None` if it plays every placement.
    pub fn samples(&self) -> Option<u64> {
        self.job.samples()
    }

    /// A map that is as fine as these rounds can fill.
    pub fn blank_map(&self) -> PlacementMap {
        let side = |(_, samples): (u64, u64)| 1 << (samples / 4).isqrt().max(8).ilog2();
        PlacementMap::new(
            self.rules,
            self.job.given_samples().map_or(usize::MAX, side),
        )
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
        let (rounds, parts) = match self.job.given_samples() {
            Some((_, samples)) => (samples, 32),
            None => (
                DuelPlacements::new(self.rules, self.job.warriors())?.rounds(),
                8,
            ),
        };
        watcher.begin("rounds", rounds);
        let parts = parts * workers.threads();
        let play = || {
            let (sums, parts) = self
                .job
                .count(workers, parts, watcher, || self.counter(map))?;
            Ok((sums, parts.into_iter().fold(Odds::default(), Odds::merged)))
        };
        let (sums, odds) = match map {
            // Only playing paints it.
            Some(_) => play(),
            None => self.job.cached(
                workers,
                ("odds", self.job.warriors().map(line_starts)),
                play,
            ),
        }?;
        Ok(Odds {
            either_seat: sums.both(),
            seed: self.samples().map(|_| self.seed),
            ..odds
        })
    }

    /// Has `play` play each sample in turn, so that an observer can watch. With a number of
    /// samples, the odds are those of [`play`](Self::play).
    pub fn sample_with<E: From<SetupError>>(
        &self,
        map: Option<&PlacementMap>,
        mut play: impl FnMut(&Placement) -> Result<RoundResult, E>,
    ) -> Result<Odds, E> {
        let (seed, samples) = self
            .job
            .given_samples()
            .unwrap_or((self.seed, ESTIMATE_SAMPLES));
        let (mut placer, mut counter) = (
            Placer::new(self.rules, &self.job.warriors(), seed)?,
            self.counter(map),
        );
        for _ in 0..samples {
            counter.add(&(&play(&placer.draw())?).into(), [Some(1), None]);
        }
        Ok(Odds {
            seed: Some(self.seed),
            ..counter.finish()
        })
    }
}
