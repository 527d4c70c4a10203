//! The course of a run. Periods that breed its own warriors take turns with periods that breed counters
//! to their winner, and each period has its own trials.

use esilwars_battle::{Arch, Warrior};
use esilwars_odds::{Workers, derive_seed};
use esilwars_tournament::Error;

use super::Evolve;
use super::population::{Breeder, Population};
use super::state::{Bytes, Counters, Point, State, per_mille, warriors};
use super::trials::Trials;
use crate::{pick_weighted, random};

/// So many candidates are bred from one population. It is fixed, so that threads change nothing.
const BATCH: u64 = 128;
/// So many first candidates are often new programs, which are quick to try and open other ways.
const EARLY: u64 = 1 << 13;
/// So are those of counters that have fewer kinds than this.
const FEW_KINDS: usize = 6;
/// So many winners are kept for the last choice.
const CHAMPIONS: usize = 32;
/// With no field, so many new programs are the first opponents.
const FIRST_LEAGUE: u64 = 8;
/// The rounds behind each point of the plot.
const GAUGE_TRIALS: usize = 1024;
/// The candidates of a period that breeds counters, and the rounds that compare them.
pub(super) const COUNTER_PERIOD: u64 = 512;
const COUNTER_TRIALS: usize = 256;

/// What each seed is drawn for.
pub(super) enum Purpose {
    Candidate,
    Period,
    Gauge,
    Final,
    League,
    Architecture,
}

/// How a run divides its work.
struct Schedule {
    /// Its own periods double in length between these.
    periods: [u64; 2],
    most_trials: usize,
    /// How many periods for counters follow each.
    counter_periods: usize,
    /// The league's share of the rounds. The field has the rest.
    league_share: f64,
    /// The share of a counter's rounds that it plays against the league, so that it has more than one trick.
    counters_league_share: f64,
    /// The chance that a late candidate has no parent.
    invents: f64,
}

/// Beating its own kind costs a warrior some of its edge over a field.
const WITH_FIELD: Schedule = Schedule {
    periods: [1 << 10, 1 << 14],
    most_trials: usize::MAX,
    counter_periods: 1,
    league_share: 1.0 / 32.0,
    counters_league_share: 0.0,
    invents: 0.08,
};
const WITHOUT_FIELD: Schedule = Schedule {
    periods: [1 << 10, 1 << 11],
    most_trials: 1024,
    counter_periods: 3,
    league_share: 1.0,
    counters_league_share: 0.75,
    invents: 0.2,
};

/// Smaller gains are looked for as a run goes on, and they take more rounds to see.
pub(super) fn trial_count(candidates: u64) -> usize {
    let count = (16 * candidates.isqrt()).clamp(512, 1 << 15);
    1 << count.ilog2()
}

impl Evolve {
    pub(super) fn seed_for(&self, purpose: Purpose, number: u64) -> u64 {
        derive_seed(&[self.seed, purpose as u64, number])
    }

    pub(super) fn has_field(&self) -> bool {
        !self.opponents.training.is_empty()
    }

    fn schedule(&self) -> Schedule {
        if self.has_field() {
            WITH_FIELD
        } else {
            WITHOUT_FIELD
        }
    }
}

pub(super) struct Search<'a> {
    settings: &'a Evolve,
    workers: &'a Workers,
    breeder: Breeder<'a>,
    /// Against the training and the held-out opponents.
    gauges: [Trials; 2],
    /// The one that this period breeds.
    population: Population<'a>,
    pub state: State,
    /// It breeds only counters, for the last word on its first member.
    is_finishing: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        settings: &'a Evolve,
        workers: &'a Workers,
        mut state: State,
    ) -> Result<Self, Error> {
        let (breeder, opponents) = (Breeder::new(workers), &settings.opponents);
        if !settings.has_field() && state.league.is_empty() {
            let generator = |number| random(&[settings.seed_for(Purpose::League, number)]);
            let first = breeder.invent(
                settings.arch,
                &Vec::from_iter((0..FIRST_LEAGUE).map(generator)),
            )?;
            first.iter().for_each(|warrior| state.league.join(warrior));
        }
        let seed = settings.seed_for(Purpose::Gauge, 0);
        let gauge = |field| Trials::evenly(workers, field, GAUGE_TRIALS, seed);
        let mut search = Search {
            settings,
            workers,
            breeder,
            gauges: [gauge(&opponents.training)?, gauge(&opponents.held_out)?],
            population: Population::empty(workers, settings.arch),
            state,
            is_finishing: false,
        };
        search.populate()?;
        search.record()?;
        Ok(search)
    }

    /// The opponents of its own warriors, with weights that add up to `share`.
    fn opponents(&self, share: f64) -> Vec<(Warrior, f64)> {
        let (field, mut league) = (
            &self.settings.opponents.training,
            self.state.league.weighted(),
        );
        let league_share = self.settings.schedule().league_share;
        let whole: f64 = league.iter().map(|member| member.1).sum();
        league
            .iter_mut()
            .for_each(|member| member.1 *= share * league_share / whole);
        let each = share * (1.0 - league_share) / field.len() as f64;
        let field = field.iter().map(|warrior| (warrior.clone(), each));
        field.chain(league).collect()
    }

    fn winner(&self) -> Option<Warrior> {
        warriors(self.settings.arch, self.state.members.get(..1)?).pop()
    }

    /// Draws this period's trials, and has its population play them.
    fn populate(&mut self) -> Result<(), Error> {
        let (state, schedule) = (&self.state, self.settings.schedule());
        let (arch, members, opponents, count) = match state.countering.last().zip(self.winner()) {
            Some((&place, winner)) => {
                let Counters { arch, members, .. } = &state.counters[place];
                let share = if self.is_finishing {
                    0.0
                } else {
                    schedule.counters_league_share
                };
                let mut opponents = vec![(winner, 1.0 - share)];
                opponents.extend(self.opponents(share).into_iter().filter(|_| share > 0.0));
                (*arch, members, opponents, COUNTER_TRIALS)
            }
            None => {
                let count = trial_count(state.period).min(schedule.most_trials);
                (
                    self.settings.arch,
                    &state.members,
                    self.opponents(1.0),
                    count,
                )
            }
        };
        let seed = self.settings.seed_for(Purpose::Period, state.period);
        let trials = Trials::draw(self.workers, opponents, count, seed)?;
        self.population = Population::new(self.workers, arch, trials, &warriors(arch, members))?;
        Ok(())
    }

    /// Tries one batch, or `most` candidates if that is less.
    pub fn step(&mut self, most: u64) -> Result<(), Error> {
        let (start, periods) = (self.state.candidates, self.settings.schedule().periods);
        let length = match self.state.countering.is_empty() {
            true => self.state.period.clamp(periods[0], periods[1]),
            false => COUNTER_PERIOD,
        };
        if start >= self.state.period.saturating_add(length) {
            self.end_period()?;
            self.begin_period()?;
        }
        let end = start + most.min(BATCH - start % BATCH);
        let generator = |number| random(&[self.settings.seed_for(Purpose::Candidate, number)]);
        let is_new = match self.state.countering.is_empty() {
            true => start < EARLY,
            false => self.population.ranked().len() < FEW_KINDS,
        };
        let invents = match (is_new, self.settings.parents.is_empty()) {
            (true, true) => 0.7,
            (true, false) => 0.4,
            (false, _) => self.settings.schedule().invents,
        };
        let generators = Vec::from_iter((start..end).map(generator));
        let candidates = self.breeder.breed(&self.population, &generators, invents)?;
        self.population.challenge(&candidates)?;
        self.state.candidates = end;
        self.record()
    }

    /// Its best joins the league.
    fn end_period(&mut self) -> Result<(), Error> {
        let Some(best) = self
            .population
            .ranked()
            .first()
            .map(|best| best.warrior.clone())
        else {
            return Ok(());
        };
        let (winner, survivors) = (self.winner(), self.population.survivors());
        let (state, seed) = (&mut self.state, self.settings.seed_for(Purpose::League, 0));
        state.league.join(&best);
        let Some(&place) = state.countering.last() else {
            let bytes = Bytes(best.bytes.clone());
            state.members.truncate(survivors);
            state.champions.retain(|old| *old != bytes);
            state.champions.push(bytes);
            (state.champions).drain(..state.champions.len().saturating_sub(CHAMPIONS));
            return state.league.weigh(self.workers, &best, seed ^ state.period);
        };
        let trials = Trials::evenly(self.workers, winner.as_slice(), COUNTER_TRIALS, seed)?;
        let won = won_per_mille(self.workers, &trials, &best)?;
        state.counters[place].members.truncate(survivors);
        state.counters[place].won = won;
        // It may have found a better way than theirs.
        if best.arch == self.settings.arch && !self.is_finishing {
            state.members.push(Bytes(best.bytes));
        }
        let earlier = (state.countering.len() > 1)
            .then(|| state.exploited.pop())
            .flatten();
        let won = won.max(earlier.map_or(0, |point| point.1));
        state.exploited.push((state.candidates, won));
        Ok(())
    }

    /// New trials keep the members from fitting the old ones.
    fn begin_period(&mut self) -> Result<(), Error> {
        self.state.period = self.state.candidates;
        let is_done = self.state.countering.len() >= self.settings.schedule().counter_periods;
        if (is_done && !self.is_finishing) || self.state.members.is_empty() {
            self.state.countering.clear();
        } else {
            let place = self.choose_counters();
            self.state.countering.push(place);
        }
        self.populate()
    }

    /// An architecture is the likelier, the more its last counter won. One that is untried may win all.
    fn choose_counters(&mut self) -> usize {
        let (counters, rules) = (&mut self.state.counters, self.workers.rules());
        if counters.is_empty() {
            let fits = |arch: &&Arch| rules.admit(&Warrior::new("", **arch, vec![0])).is_ok();
            counters.extend(Arch::ALL.iter().filter(fits).map(|&arch| Counters {
                arch,
                members: Vec::new(),
                won: 1000,
            }));
        }
        let mut random = random(&[self
            .settings
            .seed_for(Purpose::Architecture, self.state.period)]);
        let is_own = |one: &Counters| one.arch == self.settings.arch;
        let weight =
            |one: &Counters| (u64::from(one.won) + 50).pow(2) * if is_own(one) { 3 } else { 1 };
        let place = pick_weighted(&mut random, &Vec::from_iter(counters.iter().map(weight)));
        // Now and then those of its own architecture start afresh, and may find what its members never would.
        if is_own(&counters[place]) && !self.is_finishing && random.u8(..3) == 0 {
            counters[place].members.clear();
        }
        place
    }

    /// Brings the state up to date with the population.
    fn record(&mut self) -> Result<(), Error> {
        let (ranked, state) = (self.population.ranked(), &mut self.state);
        let members = Vec::from_iter(ranked.iter().map(|one| Bytes(one.warrior.bytes.clone())));
        if let Some(&place) = state.countering.last() {
            state.counters[place].members = members;
            return Ok(());
        }
        let is_new = members.first() != state.members.first() || state.history.is_empty();
        state.members = members;
        if let Some(best) = ranked.first().filter(|_| is_new) {
            let won = |gauge| won_per_mille(self.workers, gauge, &best.warrior);
            let won = match self.settings.has_field() {
                true => [won(&self.gauges[0])?, won(&self.gauges[1])?],
                false => [per_mille(best.marks.won()), 0],
            };
            let candidates = state.candidates;
            state.history.push(Point { candidates, won });
        }
        Ok(())
    }

    /// Its own warriors, as they do against its opponents now.
    pub fn own_population(&self) -> Result<Population<'a>, Error> {
        let (arch, seed) = (
            self.settings.arch,
            self.settings.seed_for(Purpose::Gauge, 1),
        );
        let trials = Trials::draw(self.workers, self.opponents(1.0), GAUGE_TRIALS, seed)?;
        Population::new(
            self.workers,
            arch,
            trials,
            &warriors(arch, &self.state.members),
        )
    }

    /// Breeds counters to `result` for so many more periods, or until `is_stopped`. Gives the league,
    /// which the best of each has joined.
    pub fn counter(
        mut self,
        result: &Warrior,
        periods: u64,
        is_stopped: impl Fn() -> bool,
    ) -> Result<Vec<Warrior>, Error> {
        (self.state.members, self.is_finishing) = (vec![Bytes(result.bytes.clone())], true);
        self.state.candidates = self.state.candidates.next_multiple_of(BATCH);
        for _ in (0..periods).take_while(|_| !is_stopped()) {
            self.begin_period()?;
            (0..COUNTER_PERIOD / BATCH).try_for_each(|_| self.step(BATCH))?;
            self.end_period()?;
        }
        Ok(self.state.league.warriors())
    }
}

fn won_per_mille(workers: &Workers, trials: &Trials, warrior: &Warrior) -> Result<u16, Error> {
    Ok(per_mille(trials.play(workers, &[warrior])?[0].won()))
}
