//! What one solo run has written in the arena, and when.

use super::solo::SoloRun;
use super::turn::{Interval, Turn};
use super::writes::{Write, copy};

pub(super) struct Image {
    pub bytes: Vec<u8>,
    /// For each byte, one more than the turn of its last write; or 0, and then the byte is 0 too.
    pub ages: Vec<Turn>,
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
        self.ages[write.range()].fill(write.turn + 1);
    }

    /// Forgets the writes that `other` does not have.
    pub fn keep_common(&mut self, other: &Image) {
        let theirs = other.bytes.iter().zip(&other.ages);
        for ((byte, age), theirs) in self.bytes.iter_mut().zip(&mut self.ages).zip(theirs) {
            let is_common = (*byte == *theirs.0) & (*age == *theirs.1);
            (*byte, *age) = if is_common { (*byte, *age) } else { (0, 0) };
        }
    }

    /// Makes the opponent's `write` in an arena that has this image, but for the bytes that this run
    /// wrote later. Tells whether the other order of moves would leave other bytes.
    #[inline(always)]
    pub fn write_among(
        &self,
        arena: &mut [u8],
        write: &Write,
        bytes: &[u8],
        moves_first: bool,
    ) -> bool {
        let (age, ages) = (write.turn + 1, &self.ages[write.range()]);
        let place = &mut arena[write.range()];
        if are_all_before(ages, age) {
            copy(place, bytes);
            return false;
        }
        let mut is_contested = false;
        let own = self.bytes[write.range()].iter().zip(ages);
        for ((byte, &new), (&own, &own_age)) in place.iter_mut().zip(bytes).zip(own) {
            is_contested |= (own_age == age) & (own != new);
            *byte = if own_age < age + Turn::from(moves_first) {
                new
            } else {
                own
            };
        }
        is_contested
    }
}

/// A constant length makes it a few vector instructions.
#[inline(always)]
fn are_all_before(ages: &[Turn], limit: Turn) -> bool {
    let test = |ages: &[Turn]| ages.iter().fold(true, |all, &age| all & (age < limit));
    match ages.len() {
        4 => test(&ages[..4]),
        32 => test(&ages[..32]),
        _ => test(ages),
    }
}
