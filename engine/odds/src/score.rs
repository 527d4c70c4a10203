//! One warrior against a field, in both seats.

use std::sync::OnceLock;

use esilwars_battle::{DuelRound, Placement, Rules, Warrior, WarriorId};
use serde::{Deserialize, Serialize};

use crate::cache::line_starts;
use crate::counter::Examples;
use crate::deaths::{DeathCounter, DeathList, RunsToDeaths};
use crate::job::{Counter, Weights};
use crate::{
    BothSeatings, Deaths, Error, Estimate, Job, MovedCode, Tally, Watcher, Workers, code_hash,
    derive_seed,
};

/// Up to so many sampled rounds in all, deaths are kept one by one.
const MOST_LISTED_ROUNDS: u64 = 10_000;

/// How a warrior does against one opponent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pairing {
    /// A match won is 1, and a draw half.
    pub points: Estimate,
    /// The chances that it wins a round, that it loses one, and of a timeout.
    pub rounds: [Estimate; 3],
    /// These two are empty unless deaths were asked for.
    pub deaths: Deaths,
    /// A round that it loses, with itself as the first warrior.
    pub loss: Option<Placement>,
    /// Of each round, if deaths were asked for and the score has at most 10,000 samples in all.
    pub winners: Vec<Option<WarriorId>>,
}

/// How a warrior does against a field.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Score {
    /// In the order of the field.
    pub pairings: Vec<Pairing>,
    /// Over all opponents, if they were asked for.
    pub deaths: Deaths,
    /// How many were played.
    pub rounds: u64,
    /// The seed that drew the samples. `None` if every placement was played.
    pub seed: Option<u64>,
}

impl Score {
    /// What it would expect in an exact tournament with the field.
    pub fn points(&self) -> Estimate {
        Estimate::sum(self.pairings.iter().map(|pairing| pairing.points))
    }

    /// The mean of [`Pairing::rounds`].
    pub fn shares(&self) -> [Estimate; 3] {
        [0, 1, 2].map(|outcome| {
            Estimate::mean(self.pairings.iter().map(|pairing| pairing.rounds[outcome]))
        })
    }
}

/// Which rounds to play for a [`Score`]. The default is every placement, without deaths.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScoreQuery {
    /// Rounds against each opponent, in place of every placement. Pairs that have too many
    /// placements are sampled anyway.
    pub samples: Option<u64>,
    /// With the opponent's bytes it draws the samples, so warriors of one size get the same ones.
    pub seed: u64,
    pub with_deaths: bool,
}

impl ScoreQuery {
    /// Each seat and first mover needs one.
    pub const MIN_SAMPLES: u64 = 4;

    fn job<'a>(&self, rules: &Rules, pair: [&'a Warrior; 2]) -> Result<Job<&'a Warrior>, Error> {
        let Some(count) = self.samples else {
            return Ok(Job::new(rules, pair, self.seed)?);
        };
        let seed = |seat| derive_seed(&[self.seed, code_hash(pair[1]), seat]);
        Job::in_halves(pair, count, [0, 1].map(seed))
    }

    /// Those that it samples for a warrior and an opponent, in the order of [`Pairing::winners`].
    pub fn placements(&self, rules: &Rules, pair: [&Warrior; 2]) -> Result<Vec<Placement>, Error> {
        Ok(self.job(rules, pair)?.placements(rules)?)
    }

    /// Plays on all threads. The watcher advances by one for each opponent.
    pub fn play(
        &self,
        warrior: &Warrior,
        field: &[&Warrior],
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<Score, Error> {
        let (rules, parts) = (workers.rules(), workers.parts_of_each(field.len()));
        let is_few =
            |samples: u64| samples.saturating_mul(field.len() as u64) <= MOST_LISTED_ROUNDS;
        let is_listed = self.with_deaths && self.samples.is_some_and(is_few);
        let moved = OnceLock::new();
        let played = workers.map(field.len(), |index| {
            let job = self.job(rules, [warrior, field[index]])?;
            let parts = if self.samples.is_some() { 1 } else { parts };
            let play = || {
                let moved =
                    (!is_listed).then(|| moved.get_or_init(|| MovedCode::trace(rules, warrior)));
                let counter =
                    |moved| DeathCounter::new(warrior.bytes.len(), rules.arena_size, moved);
                let (sums, parts) = job.count(workers, parts, &(), || OwnDeaths {
                    weigh: job.mean_weight(),
                    counter: moved.map(counter),
                    deaths: PairDeaths::default(),
                })?;
                Ok((
                    sums,
                    parts
                        .into_iter()
                        .fold(PairDeaths::default(), PairDeaths::merged),
                ))
            };
            let (sums, deaths) = match (self.with_deaths, is_listed) {
                (false, _) => (job.play(workers, parts)?, PairDeaths::default()),
                (true, true) => play()?,
                (true, false) => job.cached(workers, ("deaths", line_starts(warrior)), play)?,
            };
            watcher.advance(1);
            Ok::<_, Error>((
                sums.both().unwrap_or_default(),
                deaths,
                job.samples().is_some(),
            ))
        })?;
        let runs = is_listed.then(|| {
            let lists = played.iter().map(|pair| &pair.1.list);
            workers.with_engine(|engine| {
                RunsToDeaths::trace(engine, warrior, lists, || workers.is_stopped())
            })
        });
        let mut score = Score::default();
        for (both, deaths, is_sampled) in played {
            let listed = runs
                .as_ref()
                .map(|runs| runs.count(&deaths.list, deaths.whole));
            let pairing = Pairing {
                deaths: listed.unwrap_or(deaths.counted),
                loss: deaths.losses.iter().next().cloned(),
                winners: deaths.winners,
                ..pairing(&both, rules, is_sampled)
            };
            score.deaths.merge(&pairing.deaths);
            score.pairings.push(pairing);
            score.rounds += both.rounds;
            score.seed = score.seed.or(is_sampled.then_some(self.seed));
        }
        Ok(score)
    }
}

/// Counts the first warrior's deaths, or without a counter lists them.
struct OwnDeaths<'a, F> {
    weigh: F,
    counter: Option<DeathCounter<'a>>,
    deaths: PairDeaths,
}

/// The deaths in a job or a part of one, either counted or listed.
#[derive(Default, Serialize, Deserialize)]
struct PairDeaths {
    counted: Deaths,
    list: DeathList,
    winners: Vec<Option<WarriorId>>,
    whole: u64,
    losses: Examples,
}

impl PairDeaths {
    fn merged(mut self, other: PairDeaths) -> Self {
        self.counted.merge(&other.counted);
        self.list.extend(other.list);
        self.winners.extend(other.winners);
        self.whole += other.whole;
        self.losses.merge(&other.losses);
        self
    }
}

impl<F: Fn(Weights) -> u64> Counter for OwnDeaths<'_, F> {
    type Output = PairDeaths;

    #[inline]
    fn add(&mut self, round: &DuelRound, weights: Weights) {
        let (weight, start, deaths) = ((self.weigh)(weights), round.addresses[0], &mut self.deaths);
        deaths.whole += weight;
        if self.counter.is_none() {
            deaths.winners.push(round.winner());
        }
        if let Some(death) = round.death.filter(|death| death.warrior.0 == 0) {
            match &mut self.counter {
                Some(counter) => counter.add(&death, start, weight),
                None => deaths.list.push((death, start, weight)),
            }
            deaths.losses.offer(round.addresses, round.first);
        }
    }

    fn finish(self) -> PairDeaths {
        let counted = self
            .counter
            .map(|counter| counter.finish(self.deaths.whole));
        PairDeaths {
            counted: counted.unwrap_or_default(),
            ..self.deaths
        }
    }
}

fn pairing(both: &BothSeatings, rules: &Rules, is_sampled: bool) -> Pairing {
    // `figures` gets a tally and the warrior's seat in it.
    let estimate = |figures: &dyn Fn(&Tally, usize) -> f64| {
        Estimate::mean((0..2).map(|seat| {
            let tally = both.tally(seat);
            match is_sampled {
                true => tally.estimate(|tally| figures(tally, seat)),
                false => Estimate::new(figures(tally, seat), 0.0),
            }
        }))
    };
    Pairing {
        deaths: Deaths::default(),
        loss: None,
        winners: Vec::new(),
        points: estimate(&|tally, seat| tally.match_odds(rules).points(seat)),
        rounds: [0, 1, 2]
            .map(|outcome| estimate(&|tally, seat| tally.chances()[[seat, 1 - seat, 2][outcome]])),
    }
}
