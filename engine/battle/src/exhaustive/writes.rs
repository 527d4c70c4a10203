//! The writes of a solo run, to be made again.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::turn::{NEVER, Turn};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Write {
    pub turn: Turn,
    length: u16,
    address: u32,
}

impl Hash for Write {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(u64::from(self.address) << 16 | u64::from(self.turn));
    }
}

impl Write {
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
    /// Theirs, one after another.
    bytes: Vec<u8>,
}

impl WriteLog {
    #[inline]
    pub fn push(&mut self, turn: Turn, address: u64, bytes: &[u8]) {
        self.writes.push(Write {
            turn,
            length: bytes.len() as u16,
            address: address as u32,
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

    #[inline(always)]
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor {
            writes: &self.writes,
            bytes: &self.bytes,
        }
    }

    /// Each write up to and including a turn, with its bytes.
    pub fn until(&self, last: Turn) -> impl Iterator<Item = (&Write, &[u8])> {
        let mut cursor = self.cursor();
        std::iter::from_fn(move || cursor.next_until(last))
    }

    pub fn size(&self) -> usize {
        size_of_val(&self.writes[..]) + self.bytes.len()
    }
}

/// The writes of a log that are still to be made.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    writes: &'a [Write],
    bytes: &'a [u8],
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn writes(&self) -> &'a [Write] {
        self.writes
    }

    /// Splits off those up to and including a turn.
    #[inline]
    pub fn take_until(&mut self, last: Turn) -> Cursor<'a> {
        let all = *self;
        while self.next_until(last).is_some() {}
        Cursor {
            writes: &all.writes[..all.writes.len() - self.writes.len()],
            bytes: &all.bytes[..all.bytes.len() - self.bytes.len()],
        }
    }

    /// Shows `visit` each address at which `other`, whose [`writes`](Self::writes) are equal, has another byte.
    pub fn each_difference(mut self, mut other: Cursor<'_>, mut visit: impl FnMut(usize)) {
        if self.bytes == other.bytes {
            return;
        }
        while let Some(((write, own), (_, theirs))) =
            self.next_until(NEVER).zip(other.next_until(NEVER))
        {
            let pairs = write.range().zip(own.iter().zip(theirs));
            if own != theirs {
                pairs
                    .filter(|(_, (a, b))| a != b)
                    .for_each(|(address, _)| visit(address));
            }
        }
    }

    #[inline(always)]
    pub fn next_until(&mut self, last: Turn) -> Option<(&'a Write, &'a [u8])> {
        let (write, later) = self
            .writes
            .split_first()
            .filter(|split| split.0.turn <= last)?;
        let bytes;
        (bytes, self.bytes) = self.bytes.split_at(write.length.into());
        self.writes = later;
        Some((write, bytes))
    }
}

/// Makes the writes of two runs up to turn `last`, in order of turn; on the same turn, the first
/// run's first. Tells whether the other order might leave other bytes.
#[inline(always)]
pub(super) fn write_both(
    [first, second]: [&WriteLog; 2],
    last: Turn,
    mut make: impl FnMut(usize, &[u8]),
) -> bool {
    let (mut firsts, mut seconds) = (first.cursor(), second.cursor());
    let (mut latest_turn, mut is_contested) = (None, false);
    loop {
        let next = seconds.next_until(last);
        let turn = next.map_or(last, |(write, _)| write.turn);
        while let Some((write, bytes)) = firsts.next_until(turn) {
            make(write.address as usize, bytes);
            latest_turn = Some(write.turn);
        }
        let Some((write, bytes)) = next else {
            return is_contested;
        };
        if latest_turn == Some(turn) {
            let made = first.writes[..first.writes.len() - firsts.writes.len()].iter();
            for other in made.rev().take_while(|other| other.turn == turn) {
                is_contested |= other.overlaps(write);
            }
        }
        make(write.address as usize, bytes);
    }
}

/// Copies of a constant length are single moves.
#[inline(always)]
pub(super) fn copy(to: &mut [u8], from: &[u8]) {
    let length = from.len();
    if length == 32 {
        to[..32].copy_from_slice(&from[..32]);
    } else if length == 4 {
        to[..4].copy_from_slice(&from[..4]);
    } else if length == 1 {
        to[0] = from[0];
    } else if length == 8 {
        to[..8].copy_from_slice(&from[..8]);
    } else {
        to[..length].copy_from_slice(from);
    }
}
