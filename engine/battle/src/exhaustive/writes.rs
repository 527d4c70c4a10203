//! The writes of a solo run, to be made again.

use std::ops::Range;

use super::region::{NOWHERE, Patches, overlap, widen};
use super::turn::{NEVER, Turn};
use crate::memory::{Memory, STACK};

#[derive(Clone, Copy)]
pub(super) struct Write {
    pub turn: Turn,
    length: u16,
    address: u32,
    /// Its bytes if they fit, or else where they start among the log's long ones.
    data: [u8; 8],
}

impl Write {
    pub fn is_in_arena(&self) -> bool {
        u64::from(self.address) < STACK.start
    }

    #[inline(always)]
    pub fn patches(&self) -> Patches {
        Patches::of(self.address.into(), self.length.into())
    }

    #[inline(always)]
    pub fn range(&self) -> Range<u64> {
        self.address.into()..u64::from(self.address) + u64::from(self.length)
    }
}

/// Writes in order of turn.
#[derive(Clone)]
pub(super) struct WriteLog {
    pub writes: Vec<Write>,
    long_ones: Vec<u8>,
}

impl WriteLog {
    pub fn new() -> Self {
        WriteLog {
            writes: Vec::with_capacity(1024),
            long_ones: Vec::with_capacity(16 * 1024),
        }
    }

    #[inline]
    pub fn push(&mut self, turn: Turn, address: u64, bytes: &[u8]) {
        let mut data = (self.long_ones.len() as u64).to_le_bytes();
        match data.get_mut(..bytes.len()) {
            Some(place) => place.copy_from_slice(bytes),
            None => self.long_ones.extend_from_slice(bytes),
        }
        self.writes.push(Write {
            turn,
            length: bytes.len() as u16,
            address: address as u32,
            data,
        });
    }

    #[inline(always)]
    pub fn bytes<'a>(&'a self, write: &'a Write) -> &'a [u8] {
        let length = usize::from(write.length);
        write
            .data
            .get(..length)
            .unwrap_or_else(|| &self.long_ones[u64::from_le_bytes(write.data) as usize..][..length])
    }

    pub fn cursor(&self) -> WriteCursor<'_> {
        WriteCursor {
            log: self,
            writes: self.writes.iter(),
        }
    }

    pub fn size(&self) -> usize {
        size_of_val(&self.writes[..]) + self.long_ones.len()
    }
}

/// The writes of a log that are still to be made.
#[derive(Clone)]
pub(super) struct WriteCursor<'a> {
    log: &'a WriteLog,
    writes: std::slice::Iter<'a, Write>,
}

impl WriteCursor<'_> {
    /// The turn of the next write.
    #[inline(always)]
    pub fn next_turn(&self) -> Turn {
        self.writes
            .as_slice()
            .first()
            .map_or(NEVER, |write| write.turn)
    }

    /// Makes the writes of turns before `turn`, and gives a range that holds those of turn `noted`.
    #[inline(always)]
    pub fn write_before(&mut self, turn: Turn, noted: Turn, memory: &mut Memory) -> Range<u64> {
        let (mut range, mut writes) = (NOWHERE, self.writes.as_slice());
        while let [write, later @ ..] = writes
            && write.turn < turn
        {
            let address = write.address.into();
            // Copies of a constant length are single moves.
            match write.length {
                4 => memory.write(address, &write.data[..4]),
                1 => memory.write(address, &write.data[..1]),
                8 => memory.write(address, &write.data),
                32 => memory.write(address, &self.log.bytes(write)[..32]),
                _ => memory.write(address, self.log.bytes(write)),
            };
            if write.turn == noted {
                widen(&mut range, &write.range());
            }
            writes = later;
        }
        self.writes = writes.iter();
        range
    }

    /// Makes the writes up to and including turn `last`.
    #[inline(always)]
    pub fn write_through(&mut self, last: Turn, memory: &mut Memory) {
        self.write_before(last + 1, NEVER, memory);
    }
}

/// Makes the writes of two runs up to turn `last`, in order of turn; on the same turn, the first
/// run's first. Tells whether the other order might leave other bytes.
pub(super) fn write_both(runs: [&mut WriteCursor<'_>; 2], last: Turn, memory: &mut Memory) -> bool {
    let [first, second] = runs;
    let mut is_contested = false;
    while let turn = second.next_turn()
        && turn <= last
    {
        let [ours, theirs] = [
            first.write_before(turn + 1, turn, memory),
            second.write_before(turn + 1, turn, memory),
        ];
        is_contested |= overlap(&ours, &theirs);
    }
    first.write_through(last, memory);
    is_contested
}
