//! One warrior against a field, in both seats.

use std::ops::Range;

use esilwars_battle::{
    Address, DuelPlacements, Engine, Placer, RoundResult, Rules, SetupError, Warrior, WarriorId,
};

use crate::both_seatings::{split_arena, weigh_both_seatings};
use crate::digest::{code, derive_seed};
use crate::odds::{DeathCounter, MovedCode};
use crate::tally::WHOLE;
use crate::{BothSeatings, Deaths, Error, Estimate, OddsQuery, Tally, Watcher, Workers};

/// How a warrior does against one opponent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pairing {
    /// A match won is 1, and a draw half.
    pub points: Estimate,
    /// The chances that it wins a round, that it loses one, and of a timeout.
    pub rounds: [Estimate; 3],
}

/// How a warrior does against a field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Score {
    /// In the order of the field.
    pub pairings: Vec<Pairing>,
    /// Over all opponents, if they were asked for.
    pub deaths: Deaths,
    /// How many were played.
    pub rounds: u64,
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
#[non_exhaustive]
pub struct ScoreQuery {
    /// Rounds against each opponent, in place of every placement. Pairs that have too many
    /// placements are sampled anyway.
    pub samples: Option<u64>,
    /// With the opponent's bytes it draws the samples, so warriors of one size get the same ones.
    pub seed: u64,
    pub with_deaths: bool,
}

/// A thread's share of a pair.
enum Part {
    Addresses(Range<Address>),
    Samples(u64),
}

impl ScoreQuery {
    /// Each seat and first mover needs one.
    pub const MIN_SAMPLES: u64 = 4;

    /// Plays on all threads. The watcher advances by one for each opponent.
    pub fn play(
        &self,
        warrior: &Warrior,
        field: &[&Warrior],
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<Score, Error> {
        if let Some(samples) = self.samples.filter(|&count| count > OddsQuery::MAX_SAMPLES) {
            return Err(Error::Samples(samples));
        }
        let rules = workers.rules();
        let moved = self.with_deaths.then(|| MovedCode::trace(rules, warrior));
        let played = workers.map(field.len(), |index| {
            let pair = [warrior, field[index]];
            let parts = self.parts(rules, pair, workers.parts_of_each(field.len()))?;
            let sums = workers.map(parts.len(), |part| {
                let play = |engine: &mut _| self.play_part(engine, pair, &parts[part], &moved);
                Ok(workers.with_engine(play)?)
            })?;
            let (mut both, mut deaths) = (BothSeatings::default(), Deaths::default());
            for (sum, died) in sums {
                both = both.merged(sum);
                deaths.merge(&died);
            }
            watcher.advance(1);
            Ok((both, deaths, matches!(parts[0], Part::Samples(_))))
        })?;
        let mut score = Score {
            pairings: Vec::new(),
            deaths: Deaths::default(),
            rounds: 0,
        };
        for (both, deaths, is_sampled) in played {
            score.pairings.push(pairing(&both, rules, is_sampled));
            score.deaths.merge(&deaths);
            score.rounds += both.rounds;
        }
        Ok(score)
    }

    fn parts(&self, rules: &Rules, [a, b]: [&Warrior; 2], most: usize) -> Result<Vec<Part>, Error> {
        if let Some(samples) = self.samples {
            return Ok(vec![Part::Samples(samples.max(Self::MIN_SAMPLES))]);
        }
        let rounds = |pair| DuelPlacements::new(rules, pair).map(|all| all.rounds());
        if rounds([a, b])?.max(rounds([b, a])?) > Tally::MAX_EXACT_ROUNDS {
            return Ok(vec![Part::Samples(2 * Tally::DEFAULT_SAMPLES)]);
        }
        let parts = split_arena(rules, most).into_iter();
        Ok(parts.map(Part::Addresses).collect())
    }

    fn play_part(
        &self,
        engine: &mut Engine,
        [own, other]: [&Warrior; 2],
        part: &Part,
        moved: &Option<MovedCode>,
    ) -> Result<(BothSeatings, Deaths), SetupError> {
        let arena_size = engine.rules().arena_size;
        let counter = |moved| DeathCounter::new(own.bytes.len(), arena_size, moved);
        let (mut deaths, mut whole) = (moved.as_ref().map(counter), 0);
        let mut count = |round: &RoundResult, seat: WarriorId, weight: u64| {
            let Some(deaths) = &mut deaths else { return };
            whole += weight;
            for death in round.deaths.iter().filter(|death| death.warrior == seat) {
                deaths.add(death, round.placement.addresses[seat.0], weight);
            }
        };
        let mut both = BothSeatings::default();
        match part {
            Part::Addresses(addresses) => {
                weigh_both_seatings(engine, [own, other], addresses.clone(), |round, weights| {
                    both.add(round, weights);
                    count(
                        round,
                        WarriorId(0),
                        weights.iter().flatten().sum::<u64>() / 2,
                    );
                })?;
            }
            &Part::Samples(samples) => {
                let mut tallies = [Tally::default(); 2];
                for (seat, pair) in [[own, other], [other, own]].iter().enumerate() {
                    let seed = derive_seed(&[self.seed, code(other), seat as u64]);
                    let mut placer = Placer::new(engine.rules(), pair, seed)?;
                    for _ in 0..(samples + seat as u64) / 2 {
                        let round = engine.play(pair, &placer.draw())?;
                        tallies[seat].add(round, 1);
                        count(round, WarriorId(seat), WHOLE / samples);
                    }
                }
                both = BothSeatings::of(tallies[0], tallies[1]);
            }
        }
        let deaths = deaths.map(|deaths| deaths.finish(whole));
        Ok((both, deaths.unwrap_or_default()))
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
        points: estimate(&|tally, seat| {
            let odds = tally.match_odds(rules);
            odds.wins[seat] + odds.draw / 2.0
        }),
        rounds: [0, 1, 2]
            .map(|outcome| estimate(&|tally, seat| tally.chances()[[seat, 1 - seat, 2][outcome]])),
    }
}
