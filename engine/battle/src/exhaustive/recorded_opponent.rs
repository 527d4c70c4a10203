//! An opponent that is not run: its writes come from its solo run, for as long as that holds.

use std::ops::Range;

use esilwars_esil::Registers;

use super::region::{NOWHERE, Patches, overlap};
use super::solo::SoloRun;
use super::turn::{Turn, checkpoint_before, stride_of};
use super::writes::WriteCursor;
use crate::code::Code;
use crate::memory::{Memory, STACK};
use crate::scheduler::{AccessListener, Surroundings, Wait};
use crate::{Address, Step, Tick};

pub(super) struct RecordedOpponent<'a, R> {
    run: &'a SoloRun,
    pub cursor: WriteCursor<'a>,
    moves_first: bool,
    /// The turn on which the round ends at the latest.
    end: Turn,
    /// Its run holds before this turn.
    pub until: Turn,
    /// The last turn to play: the end, or the checkpoint at which the recorded opponent must be run.
    pub last: Turn,
    /// The live warrior's latest turn. This and the next two are whole words, since a narrow store
    /// stalls the load of a neighbouring field.
    now: Tick,
    /// Before this turn, a wait needs nothing done.
    alarm: Tick,
    fresh_on: Tick,
    /// What the recorded opponent wrote on that turn, just before the live warrior's instruction.
    fresh: Range<u64>,
    /// Whether the live warrior touched such bytes. If not, it does not matter who moves first.
    pub is_contested: bool,
    /// Hears of the live warrior's accesses.
    listener: &'a mut R,
}

impl<'a, R> RecordedOpponent<'a, R> {
    #[inline]
    pub fn new(
        run: &'a SoloRun,
        cursor: WriteCursor<'a>,
        moves_first: bool,
        until: Turn,
        end: Turn,
        listener: &'a mut R,
    ) -> Self {
        let mut recorded = RecordedOpponent {
            run,
            cursor,
            moves_first,
            end,
            until,
            last: end,
            now: Tick(0),
            alarm: Tick(0),
            fresh: NOWHERE,
            fresh_on: Tick(0),
            is_contested: false,
            listener,
        };
        recorded.hold_until(until);
        recorded
    }

    #[inline]
    fn hold_until(&mut self, until: Turn) {
        self.until = until;
        if until <= self.end {
            (self.last, self.alarm) = (checkpoint_before(until), Tick(0));
        }
    }

    /// A read that starts below address 0 wraps into the arena.
    #[inline(always)]
    fn touch(&mut self, address: u64, length: usize) {
        let end = address.wrapping_add(length as u64);
        self.is_contested |= overlap(&(if end < address { 0 } else { address }..end), &self.fresh);
    }

    #[inline(always)]
    pub fn now(&self) -> Turn {
        self.now.0 as Turn
    }

    #[inline(always)]
    fn has_just_written(&self) -> bool {
        self.fresh_on == self.now
    }
}

impl<R: AccessListener> AccessListener for RecordedOpponent<'_, R> {
    #[inline(always)]
    fn read(&mut self, step: &Step, address: Address, length: usize) {
        self.listener.read(step, address, length);
        if self.has_just_written() {
            self.touch(address.0, length);
        }
    }

    #[inline(always)]
    fn write(
        &mut self,
        step: &Step,
        Address(address): Address,
        bytes: &[u8],
        replaced: Option<&[u8]>,
    ) {
        self.listener.write(step, Address(address), bytes, replaced);
        if self.has_just_written() {
            self.touch(address, bytes.len());
        }
        let needed = self.run.strides[stride_of(self.now())].needed;
        let may_be_needed =
            needed.meets(Patches::of(address, bytes.len())) || address >= STACK.start;
        if may_be_needed && replaced != Some(bytes) {
            let range = address..address + bytes.len() as u64;
            self.hold_until(self.run.needs.harm(self.now(), range, self.until));
        }
    }

    #[inline(always)]
    fn fetch(&mut self, ip: u64, code: &Code) {
        self.listener.fetch(ip, code);
        if self.has_just_written() {
            code.each_source(ip, |address, length| self.touch(address, length));
        }
    }
}

impl<R: AccessListener> Surroundings for RecordedOpponent<'_, R> {
    #[inline(always)]
    fn wait(
        &mut self,
        due: Tick,
        ip: u64,
        code: &Code,
        _: &Registers,
        memory: &mut Memory,
    ) -> Wait {
        if due < self.alarm {
            self.now = due;
            return Wait::Quiet;
        }
        let (turn, lead) = (due.0 as Turn, Turn::from(self.moves_first));
        if turn > self.last {
            return Wait::Stop;
        }
        let fresh = self.cursor.write_before(turn + lead, turn, memory);
        let alarm = self.cursor.next_turn().min(self.last + lead) + 1 - lead;
        (self.now, self.alarm) = (due, Tick(alarm.into()));
        if fresh.end != NOWHERE.end {
            (self.fresh, self.fresh_on) = (fresh, due);
            code.each_source(ip, |address, length| self.touch(address, length));
        }
        Wait::Disturbed
    }
}
