//! Finished pairs that outlast a run.

use std::borrow::Borrow;

use esilwars_battle::{BEHAVIOUR_VERSION, Rules, SetupError, Warrior};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::{Job, Sums, Workers};

/// Fewer samples are about as quick to play as to look up.
const FEWEST_CACHED: u64 = 1000;
/// It changes whenever the same rounds give another record, such as other deaths or another map.
pub const RECORD_VERSION: u32 = 1;

/// A hash of all that a record depends on. Nobody can make two warriors that share one, or find their bytes from it.
pub type PairKey = [u8; 16];

/// Where records are kept. It may forget any of them, but must never give a wrong one.
pub trait PairCache: Send + Sync {
    fn get(&self, key: PairKey) -> Option<String>;
    /// A record is one line of JSON.
    fn put(&self, key: PairKey, record: &str);
}

/// One record's place in a cache.
pub(crate) struct Slot<'a> {
    cache: &'a dyn PairCache,
    key: PairKey,
}

impl<'a> Slot<'a> {
    /// `question` is all else that the record depends on.
    pub fn new(
        cache: &'a dyn PairCache,
        rules: &Rules,
        warriors: [&Warrior; 2],
        question: impl Serialize,
    ) -> Self {
        // A record is of rounds, so the rules of a match make no difference to it.
        let (mut rules, official) = (rules.clone(), Rules::default());
        (rules.wins, rules.max_timeouts) = (official.wins, official.max_timeouts);
        rules.rounds = None;
        let codes = warriors.map(|warrior| (warrior.arch.name(), &warrior.bytes));
        let all = (BEHAVIOUR_VERSION, RECORD_VERSION, rules, codes, question);
        let hash = Sha256::digest(json(&all));
        let key = std::array::from_fn(|index| hash[index]);
        Slot { cache, key }
    }

    pub fn get<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_str(&self.cache.get(self.key)?).ok()
    }

    pub fn put(&self, record: &impl Serialize) {
        self.cache.put(self.key, &json(record));
    }
}

impl<W: Borrow<Warrior> + Sync> Job<W> {
    fn slot<'w>(
        &self,
        workers: &'w Workers,
        pair: [&Warrior; 2],
        question: impl Serialize,
    ) -> Option<Slot<'w>> {
        let is_worth_it = self.samples().is_none_or(|count| count >= FEWEST_CACHED);
        let cache = workers.cache.as_deref().filter(|_| is_worth_it)?;
        let question = (self.has_both_seatings, self.samples, self.is_even, question);
        Some(Slot::new(cache, workers.rules(), pair, question))
    }

    /// Also tells whether it has the warriors the other way round, since one record serves both ways.
    pub(crate) fn slot_of_sums<'w>(&self, workers: &'w Workers) -> Option<(Slot<'w>, bool)> {
        let [a, b] = self.warriors();
        let is_symmetric = self.has_both_seatings && self.samples.is_none();
        let is_swapped = is_symmetric && (b.arch.name(), &b.bytes) < (a.arch.name(), &a.bytes);
        let pair = if is_swapped { [b, a] } else { [a, b] };
        Some((self.slot(workers, pair, "sums")?, is_swapped))
    }

    pub(crate) fn keep(&self, workers: &Workers, sums: Sums) {
        if let Some((slot, is_swapped)) =
            self.slot_of_sums(workers).filter(|_| !workers.is_stopped())
        {
            slot.put(&sums.swapped_if(is_swapped));
        }
    }

    /// What `play` gives, unless the cache has it. `question` is all that it depends on besides the job.
    pub(crate) fn cached<T: Serialize + DeserializeOwned>(
        &self,
        workers: &Workers,
        question: impl Serialize,
        play: impl FnOnce() -> Result<(Sums, T), SetupError>,
    ) -> Result<(Sums, T), SetupError> {
        let slot = self.slot(workers, self.warriors(), question);
        if let Some(record) = slot.as_ref().and_then(Slot::get) {
            return Ok(record);
        }
        let record = play()?;
        if let Some(slot) = slot.filter(|_| !workers.is_stopped()) {
            slot.put(&record);
            self.keep(workers, record.0);
        }
        Ok(record)
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("it has only strings for keys")
}

/// Where its lines start, which decides the lines that deaths in moved code count for.
pub(crate) fn line_starts(warrior: &Warrior) -> Vec<usize> {
    let lines = warrior.source.iter().flat_map(|source| &source.lines);
    lines.map(|line| line.offset).collect()
}
