//! Sets of bytes, exact and rough, in forms that are quick to compare.

use std::ops::{BitOr, BitOrAssign, Range};

/// The arena is cut into lines of 64 bytes, so that a set of a line's bytes is one word.
pub(super) const LINE: usize = 64;
const PATCH: u64 = 16;

/// A rough set of bytes: a bit for each 16. Addresses 1 KiB apart share their bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Patches(u64);

impl Patches {
    /// Those of at least one byte from `address`.
    #[inline(always)]
    pub fn of(address: u64, length: usize) -> Self {
        let further = (address % PATCH + length as u64 - 1) / PATCH;
        Patches((u64::MAX >> 63u64.saturating_sub(further)).rotate_left((address / PATCH) as u32))
    }

    /// [`of`](Self::of) for at most 16 bytes.
    #[inline(always)]
    pub fn of_short(address: u64, length: usize) -> Self {
        let patch = |address: u64| 1 << (address / PATCH % 64);
        Patches(patch(address) | patch(address.wrapping_add(length as u64).wrapping_sub(1)))
    }

    pub fn of_line(line: usize, bytes: u64) -> Self {
        let count = LINE as u64 / PATCH;
        let set = (0..count).fold(0, |set, patch| {
            set | u64::from((bytes >> (patch * PATCH)) as u16 != 0) << patch
        });
        Patches(set << (line as u64 * count % 64))
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn meets(self, other: Patches) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Patches {
    type Output = Patches;

    #[inline(always)]
    fn bitor(self, other: Patches) -> Patches {
        Patches(self.0 | other.0)
    }
}

impl BitOrAssign for Patches {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Patches) {
        self.0 |= other.0;
    }
}

/// Each line that a range of bytes touches, with the bytes.
#[inline(always)]
pub(super) fn by_line(
    Range { mut start, end }: Range<usize>,
) -> impl Iterator<Item = (usize, u64)> {
    std::iter::from_fn(move || {
        (start < end).then(|| {
            let (line, offset) = (start / LINE, start % LINE);
            let count = (end - start).min(LINE - offset);
            start += count;
            (line, u64::MAX >> (LINE - count) << offset)
        })
    })
}

#[inline(always)]
pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

#[inline(always)]
pub(super) fn overlap<T: Ord>(a: &Range<T>, b: &Range<T>) -> bool {
    (a.start < b.end) & (b.start < a.end)
}

/// A range that overlaps nothing, and that [`widen`] replaces.
pub(super) const NOWHERE: Range<u64> = Range {
    start: u64::MAX,
    end: 0,
};

#[inline(always)]
pub(super) fn widen(range: &mut Range<u64>, other: &Range<u64>) {
    *range = range.start.min(other.start)..range.end.max(other.end);
}
