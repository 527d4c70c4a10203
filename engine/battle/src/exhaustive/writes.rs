//! The writes of a solo run, to be made again.

use std::ops::Range;

use super::region::{NOWHERE, Patches, overlap, widen};
use super::turn::Turn;
use crate::memory::{Memory, STACK};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Write {
    pub turn: Turn,
    pub length: u16,
    pub address: u32,
}

impl Write {
    pub fn is_in_arena(self) -> bool {
        u64::from(self.address) < STACK.start
    }

    pub fn patches(self) -> Patches {
        Patches::of(self.address.into(), self.length.into())
    }

    #[inline(always)]
    pub fn range(self) -> Range<u64> {
        self.address.into()..u64::from(self.address) + u64::from(self.length)
    }
}

/// The writes that are still to be made, in order, and their bytes end to end.
#[derive(Clone)]
pub(super) struct Playback<'a> {
    pub writes: &'a [Write],
    pub bytes: &'a [u8],
}

impl<'a> Iterator for Playback<'a> {
    type Item = (Write, &'a [u8]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (&write, writes) = self.writes.split_first()?;
        let (own, bytes) = self.bytes.split_at(write.length.into());
        *self = Playback { writes, bytes };
        Some((write, own))
    }
}

impl Playback<'_> {
    /// Makes the writes of turns before `turn`.
    #[inline(always)]
    pub fn write_before(&mut self, turn: Turn, memory: &mut Memory) {
        while self.write_next_if(|next| next < turn, memory).is_some() {}
    }

    /// Makes the next writes if they are of `turn`, and gives a range that holds them.
    #[inline(always)]
    pub fn write_on(&mut self, turn: Turn, memory: &mut Memory) -> Range<u64> {
        let mut range = NOWHERE;
        while let Some(write) = self.write_next_if(|next| next == turn, memory) {
            widen(&mut range, &write.range());
        }
        range
    }

    #[inline(always)]
    pub fn write_next_if(
        &mut self,
        is_due: impl FnOnce(Turn) -> bool,
        memory: &mut Memory,
    ) -> Option<Write> {
        self.writes.first().filter(|write| is_due(write.turn))?;
        let (write, own) = self.next()?;
        let address = write.address.into();
        // Copies of a constant length are single moves.
        match own.len() {
            4 => memory.write(address, &own[..4]),
            32 => memory.write(address, &own[..32]),
            8 => memory.write(address, &own[..8]),
            1 => memory.write(address, &own[..1]),
            _ => memory.write(address, own),
        };
        Some(write)
    }
}

/// Makes the writes of two runs up to turn `last`, in order of turn; on the same turn, the first
/// run's first. Tells whether the other order might leave other bytes.
pub(super) fn write_both(runs: [&mut Playback<'_>; 2], last: Turn, memory: &mut Memory) -> bool {
    let (mut first, mut second) = (runs[0].clone(), runs[1].clone());
    let mut is_contested = false;
    while let Some(turn) = second
        .writes
        .first()
        .map(|next| next.turn)
        .filter(|&turn| turn <= last)
    {
        first.write_before(turn, memory);
        is_contested |= overlap(
            &first.write_on(turn, memory),
            &second.write_on(turn, memory),
        );
    }
    first.write_before(last + 1, memory);
    (*runs[0], *runs[1]) = (first, second);
    is_contested
}
