//! How rounds of one pair have ended after states that recur.
//!
//! Warriors that sweep the arena wipe out all trace of where they were loaded, so long rounds of
//! different placements often reach the very same state on the same tick.

use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHasher};

use super::ending::Ending;
use crate::Round;
use crate::scheduler::OtherOrder;

/// What the tails of one pair may take up.
const SIGHTINGS: usize = 1 << 13;
const MOST_BYTES: usize = 2 << 20;

/// All of a paused round that decides its future.
type Snapshot = Box<[u64]>;

struct Tail {
    snapshot: Snapshot,
    /// It counts only the instructions after the snapshot.
    ending: Ending,
    other_order: OtherOrder,
}

/// A state that the round in play has been in, and another one before it.
struct Passed {
    hash: u64,
    snapshot: Snapshot,
    instructions: u64,
    /// Whether the order of moves has mattered in a later stretch.
    is_contested: bool,
}

#[derive(Default)]
pub(super) struct KnownTails {
    /// Most states never recur, so only a hash is kept of the first sighting.
    seen: Vec<u64>,
    by_hash: FxHashMap<u64, Tail>,
    passed: Vec<Passed>,
    size: usize,
    buffer: Vec<u64>,
}

impl KnownTails {
    /// The round has paused after a `stretch`. Gives how it ends, if that is known.
    pub fn pause(&mut self, round: &Round, stretch: OtherOrder) -> Option<(Ending, OtherOrder)> {
        for passed in &mut self.passed {
            passed.is_contested |= stretch != OtherOrder::Same;
        }
        let [a, b] = [0, 1].map(|side| &round.states[side]);
        let registers = [a, b].map(|state| hash(state.due.0, state.registers.words(state.profile)));
        if self.is_new(hash(0, &registers)) {
            return None;
        }
        write_snapshot(round, &mut self.buffer);
        let (hash, instructions) = (hash(0, &self.buffer), round.result.instructions);
        if let Some(tail) = self.by_hash.get(&hash) {
            let ending = tail.ending.counting(|count| count + instructions);
            return (*tail.snapshot == *self.buffer).then_some((ending, tail.other_order));
        }
        if !self.is_new(hash) && self.size < MOST_BYTES {
            self.size += size_of_val(&*self.buffer);
            self.passed.push(Passed {
                hash,
                snapshot: self.buffer[..].into(),
                instructions,
                is_contested: false,
            });
        }
        None
    }

    /// Whether it is not the last hash that has fallen on its place.
    fn is_new(&mut self, hash: u64) -> bool {
        self.seen.resize(SIGHTINGS, 0);
        std::mem::replace(&mut self.seen[hash as usize % SIGHTINGS], hash) != hash
    }

    /// The round has ended, after a `last` stretch.
    #[inline]
    pub fn end(&mut self, ending: Ending, last: OtherOrder) {
        while let Some(passed) = self.passed.pop() {
            let tail = Tail {
                snapshot: passed.snapshot,
                ending: ending.counting(|count| count - passed.instructions),
                other_order: if passed.is_contested {
                    OtherOrder::Unknown
                } else {
                    last
                },
            };
            self.by_hash.insert(passed.hash, tail);
        }
    }
}

/// The ticks that the warriors are due on also tell who moves first.
fn write_snapshot(round: &Round, words: &mut Vec<u64>) {
    words.clear();
    words.push(round.tick().0);
    for state in &round.states {
        words.push(state.due.0);
        words.extend_from_slice(state.registers.words(state.profile));
    }
    round.memory.append_to(words);
}

/// Running sums, as in Fletcher's checksum, which the compiler can do several words at a time. A
/// collision costs only time.
fn hash(seed: u64, words: &[u64]) -> u64 {
    let (blocks, rest) = words.as_chunks::<4>();
    let [mut sums, mut sums_of_sums] = [[0u64; 4]; 2];
    for block in blocks {
        for lane in 0..4 {
            sums[lane] = sums[lane].wrapping_add(block[lane]);
            sums_of_sums[lane] = sums_of_sums[lane].wrapping_add(sums[lane]);
        }
    }
    let mut hasher = FxHasher::with_seed(seed as usize);
    let all = sums.iter().chain(&sums_of_sums).chain(rest);
    all.for_each(|&word| hasher.write_u64(word));
    hasher.finish()
}
