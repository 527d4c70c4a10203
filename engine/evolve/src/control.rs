//! How long a search runs, and who hears of it.

use std::time::{Duration, Instant};

use esilwars_odds::Watcher;

/// A killed search loses about this much.
const SAVE_EVERY: Duration = Duration::from_secs(2);

/// When a search ends. What it spent before it was resumed counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Budget {
    Time(Duration),
    Candidates(u64),
}

/// How far a search is.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Status {
    /// The part of the budget that is spent, from 0 to 1.
    pub spent: f64,
    pub candidates: u64,
    /// The share of sampled rounds that the best so far wins.
    pub won: f64,
}

/// Hears how a search is going, and can end it early. `()` does neither.
pub trait Monitor: Watcher {
    fn status(&self, _status: Status) {}

    /// Asked several times a second. The search then finishes with what it has.
    fn wants_stop(&self) -> bool {
        false
    }
}

impl Monitor for () {}

pub(crate) struct Clock<'a> {
    budget: Budget,
    monitor: &'a dyn Monitor,
    earlier: Duration,
    started: Instant,
    saved: Instant,
}

impl<'a> Clock<'a> {
    /// `earlier` is the time of the runs that this one resumes.
    pub fn start(budget: Budget, earlier: Duration, monitor: &'a dyn Monitor) -> Self {
        if matches!(budget, Budget::Time(time) if earlier >= time) {
            let spent = earlier.as_secs_f64();
            monitor.note(&format!("earlier runs have searched for {spent:.1} s already; raise --time to search further"));
        }
        Clock {
            budget,
            monitor,
            earlier,
            started: Instant::now(),
            saved: Instant::now(),
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.earlier.saturating_add(self.started.elapsed())
    }

    /// Whether time is up, or the user has ended the search.
    pub fn is_up(&self) -> bool {
        self.monitor.wants_stop() || matches!(self.budget, Budget::Time(t) if self.elapsed() >= t)
    }

    /// How many more candidates the budget has room for, whatever the time.
    pub fn room(&self, candidates: u64) -> u64 {
        match self.budget {
            Budget::Candidates(most) => most.saturating_sub(candidates),
            Budget::Time(_) => u64::MAX,
        }
    }

    /// The part of the budget that is spent.
    pub fn spent(&self, candidates: u64) -> f64 {
        let spent = match self.budget {
            Budget::Time(time) => self.elapsed().div_duration_f64(time),
            Budget::Candidates(most) => candidates as f64 / most as f64,
        };
        spent.min(1.0)
    }

    pub fn report(&self, candidates: u64, won: f64) {
        self.monitor.status(Status {
            spent: self.spent(candidates),
            candidates,
            won,
        });
    }

    /// True once in a while.
    pub fn is_time_to_save(&mut self) -> bool {
        let is_time = self.saved.elapsed() >= SAVE_EVERY;
        if is_time {
            self.saved = Instant::now();
        }
        is_time
    }
}
