//! The memory at a checkpoint, from two solo runs.

use super::image::Image;
use super::solo::SoloRun;
use super::turn::Interval;
use super::writes::{Cursor, write_both};
use crate::WarriorId;
use crate::memory::Memory;

/// Serves one run of the `fixed` warrior against many, in order of their contacts, so that its own
/// writes are made only once.
pub(super) struct Start<'a> {
    pub fixed: WarriorId,
    pub run: &'a SoloRun,
    /// The one that it is the end of.
    pub interval: Interval,
    pub image: &'a mut Image,
    writes: Cursor<'a>,
}

impl<'a> Start<'a> {
    pub fn new(fixed: WarriorId, run: &'a SoloRun, image: &'a mut Image) -> Self {
        image.clear();
        Start {
            fixed,
            run,
            interval: Interval(0),
            image,
            writes: run.writes.cursor(),
        }
    }

    /// Moves on to the last checkpoint before `contact`. It cannot go back.
    #[inline]
    pub fn advance(&mut self, contact: Interval) {
        self.interval = Interval(contact.0.saturating_sub(1));
        while let Some((write, bytes)) = self.writes.next_until(self.interval.last_turn()) {
            self.image.add(write, bytes);
        }
    }

    /// Sets `memory` as it is beside the `other` run, by whether the fixed warrior `moves_first`.
    /// Tells whether the other order might leave other bytes.
    #[inline(never)]
    pub fn rebuild(&self, other: &SoloRun, moves_first: bool, memory: &mut Memory) -> bool {
        let last = self.interval.last_turn();
        memory.reset_to(&self.image.bytes);
        let writes = other.writes.until(last);
        let is_contested = self
            .image
            .write_among(memory.arena_mut(), writes, moves_first);
        let runs = match moves_first {
            true => [self.run, other],
            false => [other, self.run],
        };
        is_contested
            | write_both(runs.map(|run| &run.stack_writes), last, |address, bytes| {
                memory.write_anywhere(address as u64, bytes);
            })
    }
}
