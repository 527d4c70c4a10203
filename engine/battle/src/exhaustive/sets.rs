//! Sets of places, in forms that are quick to compare.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not, Range, RangeInclusive};

/// A set of numbers below 256: cells of the arena, or runs of a warrior.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(32))]
pub(super) struct Set([u64; 4]);

impl Set {
    pub const CAPACITY: usize = 256;

    #[inline(always)]
    pub fn insert(&mut self, number: usize) {
        self.0[number / 64 % 4] |= 1 << (number % 64);
    }

    #[inline(always)]
    pub fn remove(&mut self, number: usize) {
        self.0[number / 64 % 4] &= !(1 << (number % 64));
    }

    #[inline(always)]
    pub fn contains(&self, number: usize) -> bool {
        self.0[number / 64 % 4] >> (number % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn retain(&mut self, mut is_kept: impl FnMut(usize) -> bool) {
        self.for_each(|number| {
            self.0[number / 64 % 4] ^= u64::from(!is_kept(number)) << (number % 64)
        });
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// A member that is near neither end, where runs are likeliest to be unusual. There must be one.
    #[inline]
    pub fn middle(self) -> usize {
        let word = [1, 2, 3].into_iter().find(|&word| self.0[word] != 0);
        word.map_or_else(
            || self.0[0].ilog2() as usize,
            |word| 64 * word + self.0[word].trailing_zeros() as usize,
        )
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    #[inline(always)]
    pub fn meets(self, other: Set) -> bool {
        !(self & other).is_empty()
    }

    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize)) {
        for (index, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

impl FromIterator<usize> for Set {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        let mut set = Set::default();
        numbers.into_iter().for_each(|number| set.insert(number));
        set
    }
}

impl BitOr for Set {
    type Output = Set;

    #[inline(always)]
    fn bitor(self, other: Set) -> Set {
        Set(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitAnd for Set {
    type Output = Set;

    #[inline(always)]
    fn bitand(self, other: Set) -> Set {
        Set(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOrAssign for Set {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Set) {
        *self = *self | other;
    }
}

impl BitAndAssign for Set {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Set) {
        *self = *self & other;
    }
}

impl Not for Set {
    type Output = Set;

    #[inline(always)]
    fn not(self) -> Set {
        Set(self.0.map(|word| !word))
    }
}

/// Cuts the arena into as many cells as a [`Set`] holds, or fewer: 4 bytes each, under the official rules.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub arena_size: usize,
    shift: u32,
}

impl Grid {
    pub fn new(arena_size: usize) -> Self {
        let cell = arena_size.div_ceil(Set::CAPACITY).next_power_of_two();
        Grid {
            arena_size,
            shift: cell.ilog2(),
        }
    }

    #[inline(always)]
    pub fn cell(self, byte: usize) -> usize {
        byte >> self.shift
    }

    #[inline(always)]
    pub fn bytes(self, cell: usize) -> Range<usize> {
        cell << self.shift..self.arena_size.min((cell + 1) << self.shift)
    }

    /// Those of at least one byte.
    #[inline(always)]
    pub fn cells(self, bytes: Range<usize>) -> RangeInclusive<usize> {
        self.cell(bytes.start)..=self.cell(bytes.end - 1)
    }

    /// The part of an access that is in the arena. One that starts below address 0 wraps into it.
    #[inline(always)]
    pub fn clip(self, address: u64, length: usize) -> Range<usize> {
        let clamp = |address: u64| (address as i64).clamp(0, self.arena_size as i64) as usize;
        let start = clamp(address);
        start..clamp(address.wrapping_add(length as u64)).max(start)
    }
}

/// From the lowest to the highest of some accesses to the stack.
#[derive(Clone, Copy)]
pub(super) struct StackSpan {
    start: u32,
    end: u32,
}

impl StackSpan {
    pub const EMPTY: StackSpan = StackSpan {
        start: u32::MAX,
        end: 0,
    };

    /// Takes in an access, if it may reach the stack.
    #[inline(always)]
    pub fn include(&mut self, address: u64, length: usize) {
        let end = address.saturating_add(length as u64);
        if let Ok(end) = u32::try_from(end)
            && u64::from(end) > crate::memory::STACK.start
        {
            (self.start, self.end) = (self.start.min(address as u32), self.end.max(end));
        }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.end == 0
    }

    #[inline(always)]
    pub fn meets(self, other: StackSpan) -> bool {
        (self.start < other.end) & (other.start < self.end)
    }
}

/// All that some accesses have touched.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    pub cells: Set,
    pub stack: StackSpan,
}

impl Footprint {
    pub const EMPTY: Footprint = Footprint {
        cells: Set([0; 4]),
        stack: StackSpan::EMPTY,
    };

    #[inline(always)]
    pub fn include(&mut self, grid: Grid, address: u64, length: usize) {
        self.stack.include(address, length);
        let bytes = grid.clip(address, length);
        if !bytes.is_empty() {
            grid.cells(bytes).for_each(|cell| self.cells.insert(cell));
        }
    }
}
