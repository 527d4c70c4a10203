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
        let Some(place) = memory.place(address, bytes.len()) else {
            memory.write_anywhere(address, bytes);
            return;
        };
        // Copies of a constant length are single moves.
        match bytes.len() {
            32 => place[..32].copy_from_slice(&bytes[..32]),
            4 => place[..4].copy_from_slice(&bytes[..4]),
            1 => place[0] = bytes[0],
            8 => place[..8].copy_from_slice(&bytes[..8]),
            _ => place.copy_from_slice(bytes),
        }
    }

    pub fn size(&self) -> usize {
        size_of_val(&self.writes[..]) + self.bytes.len()
    }
}

/// Makes the writes of two runs up to turn `last`, in order of turn; on the same turn, the first
/// run's first. Tells whether the other order might leave other bytes.
pub(super) fn write_both([first, second]: [&WriteLog; 2], last: Turn, memory: &mut Memory) -> bool {
    let (mut made, mut is_contested) = (0, false);
    let mut later = second.writes.iter();
    loop {
        let next = later.next().filter(|write| write.turn <= last);
        let turn = next.map_or(last, |write| write.turn);
        while let Some(write) = first.writes.get(made).filter(|write| write.turn <= turn) {
            first.make(write, memory);
            made += 1;
        }
        let Some(write) = next else {
            return is_contested;
        };
        for other in first.writes[..made]
            .iter()
            .rev()
            .take_while(|other| other.turn == turn)
        {
            is_contested |= other.overlaps(write);
        }
        second.make(write, memory);
    }
}
