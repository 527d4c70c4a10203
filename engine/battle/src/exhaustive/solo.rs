//! One warrior's run in an empty arena.

use std::ops::{Range, RangeInclusive};

use super::sets::StackSpan;
use super::turn::{Interval, Turn};
use super::writes::WriteLog;
use crate::Death;
use crate::round::WarriorState;

/// In `interval` it reads a cell, and would see there what another wrote in interval `since` or later.
/// What was written earlier it has overwritten, or an earlier read would have seen.
#[derive(Clone, Copy)]
pub(super) struct Read {
    pub interval: Interval,
    pub since: Interval,
    pub cell: u8,
}

impl Read {
    /// Those in which another's write matters to it.
    #[inline(always)]
    pub fn intervals(&self) -> RangeInclusive<Interval> {
        self.since..=self.interval
    }
}

#[derive(Clone)]
pub(super) struct Checkpoint {
    pub due: Turn,
    pub instructions: u16,
    /// Its registers' words, less most zeros at their end.
    pub words: Range<u32>,
}

/// All that a warrior is at the end of an interval, but for memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State<'a> {
    pub due: Turn,
    pub instructions: u16,
    words: &'a [u64],
}

impl State<'_> {
    #[inline]
    pub fn restore_registers(&self, warrior: &mut WarriorState) {
        let all = warrior.registers.words_mut(warrior.profile);
        let (used, rest) = all.split_at_mut(self.words.len());
        used.copy_from_slice(self.words);
        rest.fill(0);
    }
}

pub(super) struct SoloRun {
    /// Its tick is a turn.
    pub death: Option<Death>,
    /// The interval of its death, or else the first that is not recorded whole.
    pub end: Interval,
    /// In order of interval.
    pub reads: Box<[Read]>,
    pub stack_read: StackSpan,
    pub stack_written: StackSpan,
    /// In the arena. The first is the loading.
    pub writes: WriteLog,
    pub stack_writes: WriteLog,
    /// By the end of each turn.
    pub instructions: Box<[u16]>,
    /// For each interval before `end`.
    pub checkpoints: Box<[Checkpoint]>,
    pub words: Box<[u64]>,
}

impl SoloRun {
    /// How many instructions it has run by the end of `turn`.
    #[inline]
    pub fn instructions(&self, turn: Turn) -> u64 {
        self.instructions[usize::from(turn)].into()
    }

    #[inline]
    pub fn state_after(&self, interval: Interval) -> State<'_> {
        let Checkpoint {
            due,
            instructions,
            ref words,
        } = self.checkpoints[interval.index()];
        State {
            due,
            instructions,
            words: &self.words[words.start as usize..words.end as usize],
        }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.reads)
            + self.writes.size()
            + self.stack_writes.size()
            + size_of_val(&*self.instructions)
            + size_of_val(&*self.checkpoints)
            + size_of_val(&*self.words)
    }
}
