//! An opponent that is not run: its writes come from its solo run, for as long as that holds.

use std::ops::Range;

use esilwars_esil::Registers;

use super::reads::Reads;
use super::region::{NOWHERE, Patches, overlap};
use super::solo::Solo;
use super::turn::{Turn, checkpoint_before, stride_of};
use super::writes::Playback;
use crate::code_cache::Code;
use crate::memory::{Memory, STACK};
use crate::scheduler::{Surroundings, Witness};
use crate::{Address, Flow, Step, Tick};

pub(super) struct Ghost<'a> {
    run: &'a Solo,
    pub playback: Playback<'a>,
    moves_first: bool,
    /// The last turn to play: the round's end, or the checkpoint at which the ghost must come to life.
    pub last: Turn,
    /// The turn on which the round ends at the latest.
    end: Turn,
    /// Its run holds before this turn.
    pub until: Turn,
    /// The live warrior's latest turn.
    pub now: Turn,
    /// What the ghost wrote just before that, on the same turn.
    fresh: Range<u64>,
    /// Whether the live warrior touched such bytes. If not, it does not matter who moves first.
    pub is_contested: bool,
    pub reads: Reads,
}

impl<'a> Ghost<'a> {
    pub fn new(
        run: &'a Solo,
        playback: Playback<'a>,
        moves_first: bool,
        until: Turn,
        end: Turn,
    ) -> Self {
        let mut ghost = Ghost {
            run,
            playback,
            moves_first,
            last: end,
            end,
            until,
            now: 0,
            fresh: NOWHERE,
            is_contested: false,
            reads: Reads::default(),
        };
        ghost.hold_until(until);
        ghost
    }

    fn hold_until(&mut self, until: Turn) {
        self.until = until;
        if until <= self.end {
            self.last = checkpoint_before(until);
        }
    }

    /// A read that starts below address 0 wraps into the arena.
    #[inline(always)]
    fn touch(&mut self, address: u64, length: usize) {
        let end = address.wrapping_add(length as u64);
        self.is_contested |= overlap(&(if end < address { 0 } else { address }..end), &self.fresh);
    }
}

impl Witness for Ghost<'_> {
    #[inline(always)]
    fn read(&mut self, step: &Step, address: Address, length: usize) {
        self.reads.read(step, address, length);
        self.touch(address.0, length);
    }

    #[inline(always)]
    fn write(&mut self, _: &Step, address: Address, bytes: &[u8], memory: &Memory) {
        self.touch(address.0, bytes.len());
        let needed = self.run.strides[stride_of(self.now)].needed;
        if (needed.meets(Patches::of(address.0, bytes.len())) || address.0 >= STACK.start)
            && !memory.holds(address.0, bytes)
        {
            let range = address.0..address.0 + bytes.len() as u64;
            self.hold_until(self.run.needs.harm(self.now, range, self.until));
        }
    }

    #[inline(always)]
    fn fetch(&mut self, ip: u64, code: &Code) {
        self.reads.fetch(ip, code);
        if self.fresh.end != 0 {
            code.each_source(ip, |address, length| self.touch(address, length));
        }
    }
}

impl Surroundings for Ghost<'_> {
    #[inline(always)]
    fn wait(&mut self, due: Tick, _: u64, _: &Code, _: &Registers, memory: &mut Memory) -> Flow {
        let due = due.0 as Turn;
        if due == self.now {
            return Flow::Continue;
        }
        if due > self.last {
            return Flow::Pause;
        }
        (self.now, self.fresh) = (due, NOWHERE);
        self.playback.write_before(due, memory);
        if self.moves_first {
            self.fresh = self.playback.write_on(due, memory);
        }
        Flow::Continue
    }
}
