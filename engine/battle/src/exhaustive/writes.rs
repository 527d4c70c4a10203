//! The writes of a solo run, to be made again.

use std::ops::Range;

use super::turn::Turn;
use crate::memory::{Memory, STACK};

#[derive(Clone, Copy)]
pub(super) struct Write {
    pub turn: Turn,
    length: u16,
    address: u32,
    /// Where its bytes start among the log's.
    start: u32,
}

impl Write {
    pub fn is_in_arena(&self) -> bool {
        u64::from(self.address) < STACK.start
    }

    #[inline(always)]
    pub fn range(&self) -> Range<usize> {
        self.address as usize..self.address as usize + usize::from(self.length)
    }

    #[inline(always)]
    fn overlaps(&self, other: &Write) -> bool {
        let (own, other) = (self.range(), other.range());
        own.start < other.end && other.start < own.end
    }
}

/// Writes in order of turn.
#[derive(Clone, Default)]
pub(super) struct WriteLog {
    writes: Vec<Write>,
    bytes: Vec<u8>,
}

impl WriteLog {
    #[inline]
    pub fn push(&mut self, turn: Turn, address: u64, bytes: &[u8]) {
        self.writes.push(Write {
            turn,
            length: bytes.len() as u16,
            address: address as u32,
            start: self.bytes.len() as u32,
        });
        self.bytes.extend_from_slice(bytes);
    }

    /// Gives a copy, and is left empty.
    pub fn take(&mut self) -> WriteLog {
        let copy = self.clone();
        self.writes.clear();
        self.bytes.clear();
        copy
    }

    pub fn writes(&self) -> impl Iterator<Item = &Write> {
        self.writes.iter()
    }

    #[inline(always)]
    pub fn bytes(&self, write: &Write) -> &[u8] {
        &self.bytes[write.start as usize..][..write.length.into()]
    }

    #[inline(always)]
    fn make(&self, write: &Write, memory: &mut Memory) {
        let (address, bytes) = (write.address.into(), self.bytes(write));
        // Copies of a constant length are single moves.
        match bytes.len() {
            32 => memory.write(address, &bytes[..32]),
            4 => memory.write(address, &bytes[..4]),
            1 => memory.write(address, &bytes[..1]),
            8 => memory.write(address, &bytes[..8]),
            _ => memory.write(address, bytes),
        };
    }

    pub fn size(&self) -> usize {
        size_of_val(&self.writes[..]) + self.bytes.len()
    }
}

/// Makes the writes of two runs up to turn `last`, in order of turn; on the same turn, the first
/// run's first. Tells whether the other order might leave other bytes.
pub(super) fn write_both([first, second]: [&WriteLog; 2], last: Turn, memory: &mut Memory) -> bool {
    let (mut made, mut is_contested) = (0, false);
    let mut catch_up = |turn: Turn, memory: &mut Memory| {
        while let Some(write) = first.writes.get(made).filter(|write| write.turn <= turn) {
            first.make(write, memory);
            made += 1;
        }
        &first.writes[..made]
    };
    for write in second.writes().take_while(|write| write.turn <= last) {
        let earlier = catch_up(write.turn, memory).iter().rev();
        let mut same_turn = earlier.take_while(|other| other.turn == write.turn);
        is_contested |= same_turn.any(|other| other.overlaps(write));
        second.make(write, memory);
    }
    catch_up(last, memory);
    is_contested
}
