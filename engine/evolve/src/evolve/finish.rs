//! The end of a run: the choice of its result, and the search for what beats that.

use esilwars_battle::Warrior;
use esilwars_odds::{ScoreQuery, Workers};
use esilwars_tournament::Error;

use super::search::{COUNTER_PERIOD, Purpose, Search, trial_count};
use super::state::{State, warriors};
use super::trials::Trials;
use super::{Evolve, trim};
use crate::Monitor;

/// So many of the best members play once more for the last word.
const FINALISTS: usize = 12;
/// The last search for a counter tries one candidate for each so many of the run, up to a limit.
const CANDIDATES_PER_COUNTER: u64 = 8;
const MOST_COUNTER_PERIODS: u64 = 64;
/// The rounds that choose among the counters.
const COUNTER_TRIALS: usize = 512;

impl Evolve {
    /// Picks the best on rounds that nobody was selected on, and trims it.
    pub(super) fn choose(
        &self,
        state: &State,
        opponents: &[Warrior],
        workers: &Workers,
    ) -> Result<Option<Warrior>, Error> {
        let members = &state.members[..state.members.len().min(FINALISTS)];
        let bred = warriors(self.arch, &[&state.champions[..], members].concat());
        let finalists = Vec::from_iter(self.parents.iter().chain(&bred));
        let (count, seed) = (
            2 * trial_count(state.candidates),
            self.seed_for(Purpose::Final, 0),
        );
        let trials = Trials::evenly(workers, opponents, count, seed)?;
        let marks = trials.play(workers, &finalists)?;
        let best = finalists
            .into_iter()
            .zip(marks)
            .max_by_key(|finalist| finalist.1.total());
        let trimmed = best.map(|(best, marks)| {
            trim::trim(
                workers,
                &trials,
                Warrior::new("best", self.arch, best.bytes.clone()),
                marks,
            )
        });
        trimmed.transpose()
    }

    /// The best counter to `result` that it can find, and the share of all rounds that this wins.
    pub(super) fn best_counter(
        &self,
        search: Search<'_>,
        result: &Warrior,
        workers: &Workers,
        monitor: &dyn Monitor,
    ) -> Result<(Warrior, f64), Error> {
        let periods = search.state.candidates / CANDIDATES_PER_COUNTER / COUNTER_PERIOD;
        let periods = periods.clamp(1, MOST_COUNTER_PERIODS);
        monitor.begin("searches for a counter", periods);
        let is_stopped = || {
            monitor.advance(1);
            monitor.wants_stop()
        };
        let mut all = search.counter(result, periods, is_stopped)?;
        all.push(result.clone());
        let (target, seed) = (
            std::slice::from_ref(result),
            self.seed_for(Purpose::Final, 1),
        );
        let trials = Trials::evenly(workers, target, COUNTER_TRIALS, seed)?;
        let marks = trials.play(workers, &Vec::from_iter(&all))?;
        let best = (0..all.len()).max_by(|&a, &b| marks[a].won().total_cmp(&marks[b].won()));
        let counter = all.swap_remove(best.unwrap_or(0));
        let score = ScoreQuery::default().play(&counter, &[result], workers, &())?;
        Ok((counter, score.shares()[0].value))
    }
}
