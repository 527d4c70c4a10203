//! Does for the accesses that are left to Rust what [`move_order`](crate::move_order) does in native code.

use esilwars_esil::Memory;

use crate::frame::{Frame, Side, Span};
use crate::move_order::CODE_REACH;

/// What the rest of an instruction has read and written.
#[derive(Default)]
pub(crate) struct Accesses {
    read: Option<Span>,
    written: Option<Span>,
}

impl Accesses {
    /// For an instruction whose turn both sides have. `has_read` tells of its native part.
    #[inline]
    pub fn note(self, frame: &mut Frame, side: Side, has_read: impl Fn() -> bool) {
        match side {
            Side::First => self.keep(frame, has_read),
            Side::Second if self.are_contested(frame) => frame.same_turn = 0,
            Side::Second => {}
        }
    }

    fn keep(self, frame: &mut Frame, has_read: impl Fn() -> bool) {
        if let Some(read) = self.read {
            frame.read = read.around(has_read().then_some(frame.read));
        }
        if let Some(written) = self.written {
            frame.written = written.around(frame.fresh_write());
            frame.is_write_fresh = 1;
        }
    }

    fn are_contested(&self, frame: &Frame) -> bool {
        let needed = [
            code(frame.started_at[Side::First as usize]),
            code(frame.sides[Side::First as usize].ip),
            Some(frame.read),
            frame.fresh_write(),
        ];
        meet(frame.fresh_write(), self.read) || needed.iter().any(|&span| meet(self.written, span))
    }
}

/// The first side's fetch needs no note: the second compares its writes with that side's address.
#[inline]
pub(crate) fn note_fetch(frame: &mut Frame, side: Side) {
    if side == Side::Second {
        if meet(frame.fresh_write(), code(frame.sides[side as usize].ip)) {
            frame.same_turn = 0;
        }
        frame.is_write_fresh = 0;
    }
}

#[inline]
fn code(start: u64) -> Option<Span> {
    Some(Span::new(start, CODE_REACH as usize))
}

#[inline]
fn meet(written: Option<Span>, other: Option<Span>) -> bool {
    written.zip(other).is_some_and(|(a, b)| a.meets(b))
}

/// Memory that notes the accesses that succeed. One that fails has no effect.
pub(crate) struct NotingMemory<'a, M> {
    pub memory: &'a mut M,
    pub accesses: Accesses,
}

#[inline(always)]
fn include(all: &mut Option<Span>, address: u64, length: usize) {
    *all = Some(Span::new(address, length).around(*all));
}

impl<M: Memory> Memory for NotingMemory<'_, M> {
    #[inline(always)]
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        let value = self.memory.load(address, size);
        value.inspect(|_| include(&mut self.accesses.read, address, size.into()))
    }

    #[inline(always)]
    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        let stored = self.memory.store(address, size, value);
        stored.inspect(|()| include(&mut self.accesses.written, address, size.into()))
    }

    fn load_wide(&mut self, address: u64) -> Option<[u64; 2]> {
        let halves = self.memory.load_wide(address);
        halves.inspect(|halves| include(&mut self.accesses.read, address, size_of_val(halves)))
    }

    fn store_wide(&mut self, address: u64, halves: [u64; 2]) -> Option<()> {
        let stored = self.memory.store_wide(address, halves);
        stored.inspect(|()| include(&mut self.accesses.written, address, size_of_val(&halves)))
    }

    #[inline(always)]
    fn store_block(&mut self, address: u64, values: [u32; 8]) -> bool {
        let is_stored = self.memory.store_block(address, values);
        if is_stored {
            include(&mut self.accesses.written, address, size_of_val(&values));
        }
        is_stored
    }

    #[inline(always)]
    fn store_run(&mut self, address: u64, length: usize, fill: &dyn Fn(&mut [u8])) -> bool {
        let is_stored = self.memory.store_run(address, length, fill);
        if is_stored {
            include(&mut self.accesses.written, address, length);
        }
        is_stored
    }

    fn allows_run(&self, address: u64, length: usize) -> bool {
        self.memory.allows_run(address, length)
    }

    fn load_bytes(&mut self, address: u64, bytes: &mut [u8]) {
        include(&mut self.accesses.read, address, bytes.len());
        self.memory.load_bytes(address, bytes);
    }

    fn store_bytes(&mut self, address: u64, bytes: &[u8]) {
        include(&mut self.accesses.written, address, bytes.len());
        self.memory.store_bytes(address, bytes);
    }
}
