//! The solo runs of recent warriors, which serve all their opponents on all threads.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::contact::Writers;
use super::sets::{Grid, Set};
use super::solo::SoloRun;
use super::solo_recorder::record_all;
use super::turn::Stride;
use super::twins::merge_stride;
use crate::{Arch, Engine, Rules, Warrior, budget};

/// What a warrior's runs are taken to need until they are recorded.
const EXPECTED_BYTES: usize = 8 << 20;

const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// All that is kept of one warrior.
pub(super) struct SoloRuns {
    /// Numbered by their address over the alignment.
    pub runs: Box<[SoloRun]>,
    /// For each 256 of them.
    pub writers: Box<[Writers]>,
    /// After this, many of them are twins.
    pub merge: Option<Stride>,
}

impl SoloRuns {
    fn record(engine: &mut Engine, warrior: &Warrior) -> Self {
        let (runs, grid) = (
            record_all(engine, warrior),
            Grid::new(engine.rules.arena_size),
        );
        SoloRuns {
            writers: runs
                .chunks(Set::CAPACITY)
                .map(|runs| Writers::of(runs, grid))
                .collect(),
            merge: merge_stride(&runs),
            runs,
        }
    }

    fn heap_bytes(&self) -> usize {
        let runs = self.runs.iter().map(SoloRun::heap_bytes);
        let writers = self.writers.iter().map(Writers::heap_bytes);
        size_of_val(&*self.runs) + runs.chain(writers).sum::<usize>()
    }
}

type Runs = Arc<OnceLock<SoloRuns>>;

struct Entry {
    rules: Rules,
    arch: Arch,
    bytes: Vec<u8>,
    runs: Runs,
    size: usize,
}

impl Entry {
    fn is_lent(&self) -> bool {
        Arc::strong_count(&self.runs) > 1
    }
}

/// The latest last.
static ENTRIES: Mutex<Vec<Entry>> = Mutex::new(Vec::new());
static RETURNED: Condvar = Condvar::new();

fn entries() -> MutexGuard<'static, Vec<Entry>> {
    ENTRIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The runs of two warriors, which stay in the cache while this lives.
pub(super) struct Loan(Vec<Runs>);

impl Loan {
    /// `None` if the pairs that other threads are playing fill the budget, and go on doing so.
    pub fn new(engine: &mut Engine, warriors: [&Warrior; 2]) -> Option<Self> {
        let loan = Self::reserve(&engine.rules, warriors)?;
        for (runs, warrior) in loan.0.iter().zip(warriors) {
            runs.get_or_init(|| {
                let all = SoloRuns::record(engine, warrior);
                let size = all.heap_bytes();
                let mut entries = entries();
                let own = entries
                    .iter_mut()
                    .filter(|entry| Arc::ptr_eq(&entry.runs, runs));
                own.for_each(|entry| entry.size = size);
                all
            });
        }
        Some(loan)
    }

    fn reserve(rules: &Rules, warriors: [&Warrior; 2]) -> Option<Self> {
        let is_for = |entry: &Entry, warrior: &Warrior| {
            (entry.arch, &entry.bytes, &entry.rules) == (warrior.arch, &warrior.bytes, rules)
        };
        let is_crowded = |entries: &mut Vec<Entry>| {
            let lent = || entries.iter().filter(|entry| entry.is_lent());
            let is_missing = |warrior: &&&Warrior| !lent().any(|entry| is_for(entry, warrior));
            let (held, wanted) = (
                lent().map(|entry| entry.size).sum::<usize>(),
                warriors.iter().filter(is_missing).count(),
            );
            held > 0 && wanted > 0 && held + wanted * EXPECTED_BYTES > budget::for_solo_runs()
        };
        // The wait has an end, since a caller may hold one loan while it asks for another.
        let waited = RETURNED.wait_timeout_while(entries(), LONGEST_WAIT, is_crowded);
        let (mut entries, wait) = waited.unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() {
            return None;
        }
        let lend = |warrior: &Warrior| {
            let entry = match entries.iter().rposition(|entry| is_for(entry, warrior)) {
                Some(place) => entries.remove(place),
                None => Entry {
                    rules: rules.clone(),
                    arch: warrior.arch,
                    bytes: warrior.bytes.clone(),
                    runs: Runs::default(),
                    size: EXPECTED_BYTES,
                },
            };
            let runs = entry.runs.clone();
            entries.push(entry);
            runs
        };
        let loan = Loan(warriors.map(lend).into());
        let mut total: usize = entries.iter().map(|entry| entry.size).sum();
        entries.retain(|entry| {
            let is_kept = total <= budget::for_solo_runs() || entry.is_lent();
            total -= if is_kept { 0 } else { entry.size };
            is_kept
        });
        Some(loan)
    }

    pub fn runs(&self) -> [&SoloRuns; 2] {
        [0, 1].map(|side| self.0[side].get().expect("`new` has recorded them"))
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let _entries = entries();
        self.0.clear();
        RETURNED.notify_all();
    }
}
