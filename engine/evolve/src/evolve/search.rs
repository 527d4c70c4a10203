//! The course of a run: batches of candidates, in periods that each have their own trials.

use esilwars_battle::Warrior;
use esilwars_odds::{Workers, derive_seed};
use esilwars_tournament::Error;
use serde::{Deserialize, Serialize};

use super::Evolve;
use super::population::Population;
use super::trials::Trials;
use super::vocabulary::Vocabulary;
use crate::code::Language;
use crate::random;

/// So many candidates are bred from one population. It is fixed, so that threads change nothing.
const BATCH: u64 = 128;
/// Periods double in length between these.
const PERIODS: [u64; 2] = [1 << 10, 1 << 14];
/// So many first candidates are often new programs, which are quick to try and open other ways.
const EARLY: u64 = 1 << 13;
/// So many champions are kept for the last choice, and the newest few of them are opponents too.
const CHAMPIONS: usize = 32;
const OPPOSING: usize = 4;
/// The rounds behind each point of the plot.
const GAUGE_TRIALS: usize = 1024;

/// What each seed is drawn for.
pub(super) enum Purpose {
    Candidate,
    Period,
    Gauge,
    Final,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Bytes(#[serde(with = "hex")] pub Vec<u8>);

/// The best after so many candidates.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Point {
    pub candidates: u64,
    /// Rounds won in a thousand, against the training and the held-out opponents.
    pub won: [u16; 2],
}

/// All that a run needs in order to go on.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct State {
    pub candidates: u64,
    /// The candidates before this period.
    period: u64,
    /// The best first.
    pub members: Vec<Bytes>,
    pub champions: Vec<Bytes>,
    pub history: Vec<Point>,
}

impl State {
    /// Beating its own champions costs a warrior some of its edge over the field, so every other
    /// long period is against the field alone.
    fn has_self_play(&self) -> bool {
        self.period < 2 * PERIODS[1] || self.period / PERIODS[1] % 2 == 1
    }

    fn newest_champions(&self) -> &[Bytes] {
        &self.champions[self.champions.len().saturating_sub(OPPOSING)..]
    }
}

pub(super) struct Search<'a> {
    settings: &'a Evolve,
    workers: &'a Workers,
    vocabulary: Vocabulary,
    gauges: [Trials; 2],
    pub population: Population<'a>,
    pub state: State,
}

/// Smaller gains are looked for as a run goes on, and they take more rounds to see.
pub(super) fn trial_count(candidates: u64) -> usize {
    let count = (16 * candidates.isqrt()).clamp(512, 1 << 15);
    1 << count.ilog2()
}

impl Evolve {
    pub(super) fn seed_for(&self, purpose: Purpose, number: u64) -> u64 {
        derive_seed(&[self.seed, purpose as u64, number])
    }

    pub(super) fn warriors(&self, all: &[Bytes]) -> Vec<Warrior> {
        Vec::from_iter(
            all.iter()
                .map(|bytes| Warrior::new("best", self.arch, bytes.0.clone())),
        )
    }

    fn population<'a>(&self, workers: &'a Workers, state: &State) -> Result<Population<'a>, Error> {
        let opposing = if state.has_self_play() {
            state.newest_champions()
        } else {
            &[]
        };
        let opponents = [&self.opponents.training[..], &self.warriors(opposing)];
        let seed = self.seed_for(Purpose::Period, state.period);
        let trials = Trials::draw(workers, opponents, trial_count(state.period), seed)?;
        let language = Language::new(self.arch, workers.rules().cpu);
        let members = self.warriors(&state.members);
        Population::new(workers, language, trials, &Vec::from_iter(&members))
    }
}

impl<'a> Search<'a> {
    pub fn new(settings: &'a Evolve, workers: &'a Workers, state: State) -> Result<Self, Error> {
        let seed = settings.seed_for(Purpose::Gauge, 0);
        let gauge = |field| Trials::draw(workers, [field, &[]], GAUGE_TRIALS, seed);
        let opponents = &settings.opponents;
        let mut search = Search {
            settings,
            workers,
            vocabulary: Vocabulary::new(Language::new(settings.arch, workers.rules().cpu)),
            gauges: [gauge(&opponents.training)?, gauge(&opponents.held_out)?],
            population: settings.population(workers, &state)?,
            state,
        };
        search.record()?;
        Ok(search)
    }

    /// Tries one batch, or `most` candidates if that is less.
    pub fn step(&mut self, most: u64) -> Result<(), Error> {
        let start = self.state.candidates;
        let length = self.state.period.clamp(PERIODS[0], PERIODS[1]);
        if start >= self.state.period.saturating_add(length) {
            self.begin_period()?;
        }
        let end = start + most.min(BATCH - start % BATCH);
        let generator = |number| random(&[self.settings.seed_for(Purpose::Candidate, number)]);
        let invents = match (start < EARLY, self.settings.parents.is_empty()) {
            (true, true) => 0.7,
            (true, false) => 0.4,
            (false, _) => 0.08,
        };
        let generators = Vec::from_iter((start..end).map(generator));
        let candidates = self
            .population
            .breed(&self.vocabulary, &generators, invents)?;
        self.population.challenge(&candidates)?;
        self.state.candidates = end;
        self.record()
    }

    /// New trials keep the members from fitting the old ones, and the best joins the field.
    fn begin_period(&mut self) -> Result<(), Error> {
        let state = &mut self.state;
        state.period = state.candidates;
        state.members.truncate(self.population.survivors().len());
        let best = state.members.first();
        state
            .champions
            .extend(best.filter(|best| !state.champions.contains(best)).cloned());
        state
            .champions
            .drain(..state.champions.len().saturating_sub(CHAMPIONS));
        if !state.has_self_play() {
            state.members.extend(state.newest_champions().to_vec());
        }
        self.population = self.settings.population(self.workers, state)?;
        Ok(())
    }

    /// Brings the state up to date with the population.
    fn record(&mut self) -> Result<(), Error> {
        let ranked = self.population.ranked();
        let members = Vec::from_iter(
            ranked
                .iter()
                .map(|member| Bytes(member.warrior.bytes.clone())),
        );
        let is_new = members.first() != self.state.members.first() || self.state.history.is_empty();
        self.state.members = members;
        if let Some(best) = ranked.first().filter(|_| is_new) {
            let won = |gauge: &Trials| {
                let marks = gauge.play(self.workers, &[&best.warrior])?;
                Ok::<_, Error>((1000.0 * marks[0].won()).round() as u16)
            };
            self.state.history.push(Point {
                candidates: self.state.candidates,
                won: [won(&self.gauges[0])?, won(&self.gauges[1])?],
            });
        }
        Ok(())
    }
}
