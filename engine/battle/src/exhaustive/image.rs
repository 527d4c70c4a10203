//! What one solo run has written in the arena, and when.

use std::hint::select_unpredictable;
use std::ops::Range;

use wide::bytemuck::cast;
use wide::{i8x16, i16x16};

use super::solo::SoloRun;
use super::turn::{Interval, Turn};
use super::writes::{Write, copy};

pub(super) struct Image {
    pub bytes: Vec<u8>,
    /// For each byte, one more than the turn of its last write; or 0, and then the byte is 0 too.
    /// They are signed, since every host compares those in a vector.
    pub ages: Vec<i16>,
}

impl Image {
    pub fn empty(arena_size: usize) -> Self {
        Image {
            bytes: vec![0; arena_size],
            ages: vec![0; arena_size],
        }
    }

    pub fn of(run: &SoloRun, interval: Interval, arena_size: usize) -> Self {
        let mut image = Self::empty(arena_size);
        for (write, bytes) in run.writes.until(interval.last_turn()) {
            image.add(write, bytes);
        }
        image
    }

    pub fn clear(&mut self) {
        self.bytes.fill(0);
        self.ages.fill(0);
    }

    #[inline(always)]
    pub fn add(&mut self, write: &Write, bytes: &[u8]) {
        copy(&mut self.bytes[write.range()], bytes);
        self.ages[write.range()].fill(write.turn as i16 + 1);
    }

    /// Forgets the writes that `other` does not have.
    pub fn keep_common(&mut self, other: &Image) {
        let theirs = other.bytes.iter().zip(&other.ages);
        for ((byte, age), theirs) in self.bytes.iter_mut().zip(&mut self.ages).zip(theirs) {
            let is_common = (*byte == *theirs.0) & (*age == *theirs.1);
            (*byte, *age) = if is_common { (*byte, *age) } else { (0, 0) };
        }
    }

    /// The first interval in which another's write to these bytes may still show.
    #[inline]
    pub fn overwritten_since(&self, bytes: Range<usize>) -> Interval {
        let oldest = self.ages[bytes].iter().min();
        Interval::of(oldest.map_or(0, |&age| (age as Turn).saturating_sub(1)))
    }

    /// Makes the opponent's `writes` in an arena that has this image, but for the bytes that this run
    /// wrote later. Tells whether the other order of moves would leave other bytes.
    #[inline(always)]
    pub fn write_among<'w>(
        &self,
        arena: &mut [u8],
        writes: impl Iterator<Item = (&'w Write, &'w [u8])>,
        moves_first: bool,
    ) -> bool {
        let (mut wide_ties, mut has_tie) = (i8x16::ZERO, false);
        for (write, new) in writes {
            let (place, own) = (&mut arena[write.range()], &self.bytes[write.range()]);
            let (ages, age) = (&self.ages[write.range()], write.turn as i16 + 1);
            let limit = age + i16::from(moves_first);
            if new.len() >= LANES {
                // The last piece may overlap the one before.
                for at in (0..new.len())
                    .step_by(LANES)
                    .map(|at| at.min(new.len() - LANES))
                {
                    let [new, own] = [lanes(&new[at..]), lanes(&own[at..])];
                    let ages = i16x16::from(*ages[at..].first_chunk::<LANES>().expect("it fits"));
                    let is_older = i8x16::from_i16x16_saturate(ages.simd_lt(i16x16::splat(limit)));
                    let is_tie = i8x16::from_i16x16_saturate(ages.simd_eq(i16x16::splat(age)));
                    wide_ties |= is_tie & (new ^ own);
                    let blended: [u8; LANES] = cast(own ^ is_older & (new ^ own));
                    place[at..][..LANES].copy_from_slice(&blended);
                }
            } else if new.len() == 4 && ages[..4].iter().fold(true, |all, &own| all & (own < age)) {
                place[..4].copy_from_slice(&new[..4]);
            } else {
                for (((byte, &new), &own), &own_age) in place.iter_mut().zip(new).zip(own).zip(ages)
                {
                    has_tie |= (own_age == age) & (own != new);
                    *byte = select_unpredictable(own_age < limit, new, own);
                }
            }
        }
        has_tie | (wide_ties != i8x16::ZERO)
    }
}

const LANES: usize = 16;

#[inline(always)]
fn lanes(bytes: &[u8]) -> i8x16 {
    cast(*bytes.first_chunk::<LANES>().expect("it fits"))
}
