//! Where in a warrior the bytes at an address were copied from.

use rustc_hash::FxHashMap;

/// So many equal bytes in a row show a copy, even if they hold only part of an instruction.
const TELLING_RUN: usize = 4;
/// Bytes further than this from an instruction are not compared.
const CONTEXT: usize = 16;
/// Past so many answers, all are forgotten.
const MOST_KNOWN: usize = 1 << 14;

/// All that an answer depends on.
#[derive(PartialEq, Eq, Hash)]
struct Question {
    /// The arena's bytes around the instruction, and how many stand before it and from it on.
    around: [u8; 2 * CONTEXT],
    counts: [u8; 2],
    length: u8,
}

/// It keeps its answers, since a warrior makes the same copies wherever it is loaded.
pub(super) struct CopyFinder<'a> {
    own: &'a [u8],
    known: FxHashMap<Question, Option<u32>>,
}

impl<'a> CopyFinder<'a> {
    pub fn new(own: &'a [u8]) -> Self {
        let known = FxHashMap::default();
        CopyFinder { own, known }
    }

    /// The place in the warrior whose bytes agree longest with those around an instruction.
    pub fn origin(&mut self, arena: &[u8], address: usize, length: u8) -> Option<u32> {
        let near = address.saturating_sub(CONTEXT)..arena.len().min(address + CONTEXT);
        let (before, after) = (&arena[near.start..address], &arena[address..near.end]);
        let mut around = [0; _];
        around[..near.len()].copy_from_slice(&arena[near]);
        let counts = [before.len() as u8, after.len() as u8];
        if self.known.len() == MOST_KNOWN {
            self.known.clear();
        }
        let answer = self.known.entry(Question {
            around,
            counts,
            length,
        });
        *answer.or_insert_with(|| search(self.own, before, after, length.into()))
    }
}

fn search(own: &[u8], before: &[u8], after: &[u8], length: usize) -> Option<u32> {
    let is_same = |(a, b): &(&u8, &u8)| a == b;
    let places = (0..own.len()).filter(|&offset| own[offset] == after[0]);
    let runs = places.rev().filter_map(|offset| {
        let forward = own[offset..].iter().zip(after).take_while(is_same).count();
        let backward = own[..offset].iter().rev().zip(before.iter().rev());
        let run = forward + backward.take_while(is_same).count();
        (run >= TELLING_RUN || (run >= 2 && forward >= length)).then_some((run, offset))
    });
    runs.max_by_key(|run| run.0).map(|run| run.1 as u32)
}
