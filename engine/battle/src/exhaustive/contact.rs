//! Finds, for all placements at once, how long two solo runs hold beside each other.
//!
//! A contact is a read of a cell that the opponent may have written last. One run is compared with up
//! to 256 of the opponent's at a time, as the bits of a [`Set`].

use std::ops::Range;

use super::index::{FEWEST_ALIKE, RunIndex};
use super::sets::Set;
use super::solo::{Read, SoloRun};
use super::solo_cache::SoloRuns;
use super::turn::Interval;

/// Many of the opponent's runs that first disturb one run in the same interval, perhaps in the same way.
#[derive(Clone, Copy)]
pub(super) struct CommonContact<'a> {
    pub reader: usize,
    /// Its reads in that interval.
    pub reads: &'a [Read],
    /// Which 256 of the opponent's runs the set is of.
    pub block: usize,
    pub writers: Set,
}

/// For each run of one warrior beside each of the other's, the first interval in which it may not hold.
pub(super) struct Contacts {
    /// By the reader's run, then the writer's.
    intervals: Box<[Interval]>,
    width: usize,
}

impl Contacts {
    /// Only the pairs of runs whose numbers are in `wanted` are compared. The common contacts are
    /// in order of reader, block and interval.
    pub fn find<'a>(
        [own, opponent]: [&'a SoloRuns; 2],
        wanted: [&Range<usize>; 2],
    ) -> (Self, Vec<CommonContact<'a>>) {
        let (readers, width, mut common) = (&own.runs, opponent.runs.len(), Vec::new());
        // Once the opponent's runs have converged, their shared rounds are quicker.
        let last_common = opponent
            .convergence
            .map(|last| last.max(own.convergence.unwrap_or(last)));
        let common_intervals = Interval(1)..=last_common.unwrap_or(Interval::NEVER);
        let mut intervals = vec![Interval(0); readers.len() * width];
        let stacks = Vec::from_iter(opponent.runs.iter().map(|run| run.stack_written));
        let open = |block: usize| {
            let is_wanted = |number: &usize| wanted[1].contains(&(block * Set::CAPACITY + number));
            Set::from_iter((0..Set::CAPACITY).filter(is_wanted))
        };
        let open = Vec::from_iter((0..opponent.indexes.len()).map(open));
        let rows = readers.iter().zip(intervals.chunks_mut(width)).enumerate();
        for (reader, (run, row)) in rows.take(wanted[0].end).skip(wanted[0].start) {
            let end = run.death.map_or(run.end, |_| Interval::NEVER);
            for (block, contacts) in row.chunks_mut(Set::CAPACITY).enumerate() {
                contacts.fill(end);
                let index = &opponent.indexes[block];
                each_contact(run, index, open[block], |reads, mut writers| {
                    writers.for_each(|number| contacts[number] = reads[0].interval);
                    if index.has_groups()
                        && common_intervals.contains(&reads[0].interval)
                        && writers.len() >= FEWEST_ALIKE
                    {
                        for read in reads {
                            writers &= !index.unique(read.cell.into(), read.intervals());
                        }
                        common.extend((writers.len() >= FEWEST_ALIKE).then_some(CommonContact {
                            reader,
                            reads,
                            block,
                            writers,
                        }));
                    }
                });
            }
            // The stack is seldom shared, so it is not followed in time.
            if !run.stack_read.is_empty() {
                for (contact, &written) in row.iter_mut().zip(&stacks) {
                    contact.0 *= u8::from(!run.stack_read.meets(written));
                }
            }
        }
        let intervals = intervals.into();
        (Contacts { intervals, width }, common)
    }

    #[inline(always)]
    pub fn of(&self, reader: usize, writer: usize) -> Interval {
        self.intervals[reader * self.width + writer]
    }
}

/// Shows `visit` the reads of each interval, and those of the `open` runs whose writes they are the
/// first to meet, if there are any that have not ended.
#[inline(always)]
fn each_contact<'a>(
    reader: &'a SoloRun,
    index: &RunIndex,
    mut open: Set,
    mut visit: impl FnMut(&'a [Read], Set),
) {
    for reads in reader.reads.chunk_by(|a, b| a.interval == b.interval) {
        open &= index.running(reads[0].interval);
        if open.is_empty() {
            return;
        }
        let mut met = Set::default();
        for read in reads {
            met |= index.writers(read.cell.into(), read.intervals());
        }
        if met.meets(open) {
            visit(reads, met & open);
            open &= !met;
        }
    }
}
