//! One warrior against a field, in both seats.

use esilwars_battle::{Placement, RoundResult, Rules, Warrior, WarriorId};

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
        let moved = (self.with_deaths && !is_listed).then(|| MovedCode::trace(rules, warrior));
        let played = workers.map(field.len(), |index| {
            let pair = [warrior, field[index]];
            let job = self.job(rules, pair)?;
            let parts = if self.samples.is_some() { 1 } else { parts };
            let counter = |moved| DeathCounter::new(warrior.bytes.len(), rules.arena_size, moved);
            let (sums, deaths) = job.count(workers, parts, &(), || OwnDeaths {
                weigh: job.mean_weight(),
                counter: moved.as_ref().map(counter),
                list: is_listed.then(Vec::new),
                winners: Vec::new(),
                whole: 0,
                losses: Examples::default(),
            })?;
            watcher.advance(1);
            Ok::<_, Error>((
                sums.both().unwrap_or_default(),
                deaths,
                job.samples().is_some(),
            ))
        })?;
        let lists = played
            .iter()
            .flat_map(|pair| &pair.1)
            .map(|part| &part.list);
        let runs = is_listed.then(|| {
            workers.with_engine(|engine| {
                RunsToDeaths::trace(engine, warrior, lists, || workers.is_stopped())
            })
        });
        let mut score = Score::default();
        for (both, deaths, is_sampled) in played {
            let (mut pairing, mut losses) =
                (pairing(&both, rules, is_sampled), Examples::default());
            for part in &deaths {
                pairing.deaths.merge(&part.counted);
                pairing.winners.extend(&part.winners);
                if let Some(runs) = &runs {
                    pairing.deaths.merge(&runs.count(&part.list, part.whole));
                }
                part.losses
                    .iter()
                    .for_each(|placement| losses.offer(placement));
            }
            pairing.loss = losses.iter().next().cloned();
            score.deaths.merge(&pairing.deaths);
            score.pairings.push(pairing);
            score.rounds += both.rounds;
            score.seed = score.seed.or(is_sampled.then_some(self.seed));
        }
        Ok(score)
    }
}

/// Counts the first warrior's deaths, if they are wanted.
struct OwnDeaths<'a, F> {
    weigh: F,
    counter: Option<DeathCounter<'a>>,
    list: Option<DeathList>,
    winners: Vec<Option<WarriorId>>,
    whole: u64,
    losses: Examples,
}

/// The deaths in one part of a job, either counted or listed.
struct PartDeaths {
    counted: Deaths,
    list: DeathList,
    winners: Vec<Option<WarriorId>>,
    whole: u64,
    losses: Examples,
}

impl<F: Fn(Weights) -> u64> Counter for OwnDeaths<'_, F> {
    type Output = PartDeaths;

    #[inline]
    fn add(&mut self, round: &RoundResult, weights: Weights) {
        if self.counter.is_none() && self.list.is_none() {
            return;
        }
        let (weight, start) = ((self.weigh)(weights), round.placement.addresses[0]);
        self.whole += weight;
        self.winners
            .extend(self.list.is_some().then_some(round.winner));
        if let Some(death) = round.deaths.first().filter(|death| death.warrior.0 == 0) {
            if let Some(counter) = &mut self.counter {
                counter.add(death, start, weight);
            } else if let Some(list) = &mut self.list {
                list.push((*death, start, weight));
            }
            self.losses.offer(&round.placement);
        }
    }

    fn finish(self) -> PartDeaths {
        PartDeaths {
            counted: self
                .counter
                .map(|counter| counter.finish(self.whole))
                .unwrap_or_default(),
            list: self.list.unwrap_or_default(),
            winners: self.winners,
            whole: self.whole,
            losses: self.losses,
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
