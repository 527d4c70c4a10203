//! The solo runs of recent warriors, which serve all their opponents on all threads.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::neighbours::Differences;
use super::solo::SoloRun;
use super::solo_recorder::record;
use super::twins::{self, Membership};
use crate::{Address, Arch, Engine, Rules, Warrior, budget};

/// What a warrior's runs are taken to need until they are recorded.
const EXPECTED_BYTES: usize = 8 << 20;

const LONGEST_WAIT: Duration = Duration::from_secs(10);

pub(super) struct Run {
    pub solo: SoloRun,
    pub membership: Membership,
    /// From the run at the address before.
    pub from_previous: Differences,
}

/// One warrior's runs, by address.
type Runs = Arc<OnceLock<Box<[Run]>>>;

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
                let all = record_all(engine, warrior);
                let size = size_of_val(&*all)
                    + all
                        .iter()
                        .map(|run| run.solo.heap_bytes() + run.from_previous.heap_bytes())
                        .sum::<usize>();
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

    /// Each warrior's runs, by address over the alignment.
    pub fn runs(&self) -> [&[Run]; 2] {
        [0, 1].map(|side| self.0[side].get().map_or(&[][..], |runs| runs))
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let _entries = entries();
        self.0.clear();
        RETURNED.notify_all();
    }
}

fn record_all(engine: &mut Engine, warrior: &Warrior) -> Box<[Run]> {
    let last = (engine.rules.arena_size - warrior.bytes.len()) as u64;
    let addresses = (0..=last).step_by(engine.rules.alignment);
    let solos: Vec<_> = addresses
        .map(|address| record(engine, warrior, Address(address)))
        .collect();
    let memberships = twins::memberships(&solos);
    let differences = Vec::from_iter(
        (0..solos.len())
            .map(|place| Differences::between(&solos[place.saturating_sub(1)], &solos[place])),
    );
    let parts = solos.into_iter().zip(memberships).zip(differences);
    parts
        .map(|((solo, membership), from_previous)| Run {
            solo,
            membership,
            from_previous,
        })
        .collect()
}
