//! The solo runs of recent warriors, which serve all their opponents on all threads.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use super::converged::convergence;
use super::index::RunIndex;
use super::sets::{Grid, Set};
use super::solo::SoloRun;
use super::solo_recorder::record_all;
use super::turn::Interval;
use crate::{Arch, CacheBudget, Engine, Rules, Warrior};

/// What a warrior's runs are taken to need until they are recorded.
const EXPECTED_BYTES: usize = 8 << 20;

/// All that is kept of one warrior.
pub(super) struct SoloRuns {
    /// Numbered by their address over the alignment.
    pub runs: Box<[SoloRun]>,
    /// For each 256 of them.
    pub indexes: Box<[RunIndex]>,
    /// After this, many of them have converged.
    pub convergence: Option<Interval>,
}

impl SoloRuns {
    fn record(engine: &mut Engine, warrior: &Warrior) -> Self {
        let (runs, grid) = (
            record_all(engine, warrior),
            Grid::new(engine.rules.arena_size),
        );
        SoloRuns {
            indexes: runs
                .chunks(Set::CAPACITY)
                .map(|runs| RunIndex::of(runs, grid))
                .collect(),
            convergence: convergence(&runs),
            runs,
        }
    }

    fn heap_bytes(&self) -> usize {
        let runs = self.runs.iter().map(SoloRun::heap_bytes);
        let indexes = self.indexes.iter().map(RunIndex::heap_bytes);
        size_of_val(&*self.runs) + runs.chain(indexes).sum::<usize>()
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
    fn is_pinned(&self) -> bool {
        Arc::strong_count(&self.runs) > 1
    }
}

pub(crate) struct SoloCache {
    most_bytes: usize,
    /// The most recently used last.
    entries: Mutex<Vec<Entry>>,
    unpinned: Condvar,
}

impl SoloCache {
    pub fn new(most_bytes: usize) -> Self {
        SoloCache {
            most_bytes,
            entries: Mutex::default(),
            unpinned: Condvar::new(),
        }
    }

    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits while the pairs that other engines are playing fill the cache. An engine alone never waits.
    fn pin(&self, rules: &Rules, warriors: [&Warrior; 2]) -> Vec<Runs> {
        let is_for = |entry: &Entry, warrior: &Warrior| {
            (entry.arch, &entry.bytes, &entry.rules) == (warrior.arch, &warrior.bytes, rules)
        };
        let is_full = |entries: &mut Vec<Entry>| {
            let pinned = || entries.iter().filter(|entry| entry.is_pinned());
            let is_missing = |warrior: &&&Warrior| !pinned().any(|entry| is_for(entry, warrior));
            let held: usize = pinned().map(|entry| entry.size).sum();
            let wanted = warriors.iter().filter(is_missing).count();
            held > 0 && wanted > 0 && held + wanted * EXPECTED_BYTES > self.most_bytes
        };
        let waited = self.unpinned.wait_while(self.entries(), is_full);
        let mut entries = waited.unwrap_or_else(PoisonError::into_inner);
        let pin = |warrior: &Warrior| {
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
        let pinned = warriors.map(pin).into();
        let mut total: usize = entries.iter().map(|entry| entry.size).sum();
        entries.retain(|entry| {
            let is_kept = total <= self.most_bytes || entry.is_pinned();
            total -= if is_kept { 0 } else { entry.size };
            is_kept
        });
        pinned
    }
}

/// The runs of two warriors, which stay in the cache while this lives.
pub(super) struct PinnedRuns(Vec<Runs>, CacheBudget);

impl PinnedRuns {
    pub fn new(engine: &mut Engine, warriors: [&Warrior; 2]) -> Self {
        let budget = engine.cache.share.0.clone();
        let pinned = PinnedRuns(budget.solo_runs().pin(&engine.rules, warriors), budget);
        for (runs, warrior) in pinned.0.iter().zip(warriors) {
            runs.get_or_init(|| {
                let all = SoloRuns::record(engine, warrior);
                let (size, mut entries) = (all.heap_bytes(), pinned.1.solo_runs().entries());
                let own = entries
                    .iter_mut()
                    .filter(|entry| Arc::ptr_eq(&entry.runs, runs));
                own.for_each(|entry| entry.size = size);
                all
            });
        }
        pinned
    }

    pub fn runs(&self) -> [&SoloRuns; 2] {
        [0, 1].map(|side| self.0[side].get().expect("`new` has recorded them"))
    }
}

impl Drop for PinnedRuns {
    fn drop(&mut self) {
        let cache = self.1.solo_runs();
        let _entries = cache.entries();
        self.0.clear();
        cache.unpinned.notify_all();
    }
}
