//! Finds, for all placements at once, how long two solo runs hold beside each other.
//!
//! A contact is a read of a cell that the opponent may have written last. One run is compared with up
//! to 256 of the opponent's at a time, as the bits of a [`Set`].

use super::sets::{Grid, Set};
use super::solo::SoloRun;
use super::turn::{Interval, NEVER};

/// Which of up to 256 runs write each cell in each interval.
pub(super) struct Writers {
    /// By cell, then interval.
    by_cell: Box<[Set]>,
    /// By interval, those that have not ended before it.
    running: Box<[Set]>,
}

impl Writers {
    pub fn of(runs: &[SoloRun], grid: Grid) -> Self {
        let intervals = runs
            .iter()
            .map(|run| run.end.index() + 1)
            .max()
            .unwrap_or(0);
        let mut by_cell = vec![Set::default(); Set::CAPACITY * intervals];
        let mut running = vec![Set::default(); intervals];
        for (number, run) in runs.iter().enumerate() {
            for (write, _) in run.writes.until(NEVER) {
                let interval = Interval::of(write.turn).index();
                for cell in grid.cells(write.range()) {
                    by_cell[cell * intervals + interval].insert(number);
                }
            }
            running[..=run.end.index()]
                .iter_mut()
                .for_each(|set| set.insert(number));
        }
        Writers {
            by_cell: by_cell.into(),
            running: running.into(),
        }
    }

    /// Lowers each of the `open` runs' place in `contacts` to the interval in which `reader` first
    /// meets its writes, unless that is after the run's end.
    fn disturb(&self, reader: &SoloRun, mut open: Set, contacts: &mut [Interval]) {
        let intervals = self.running.len();
        for reads in reader.reads.chunk_by(|a, b| a.interval == b.interval) {
            let interval = reads[0].interval;
            open = open
                & self
                    .running
                    .get(interval.index())
                    .copied()
                    .unwrap_or_default();
            if open.is_empty() {
                return;
            }
            let mut met = Set::default();
            for read in reads {
                let of_cell = &self.by_cell[usize::from(read.cell) * intervals..];
                for &writers in &of_cell[read.since.index()..=interval.index()] {
                    met = met | writers;
                }
            }
            (met & open).for_each(|number| contacts[number] = contacts[number].min(interval));
            open = open & !met;
        }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.by_cell) + size_of_val(&*self.running)
    }
}

/// For each run of one warrior beside each of the other's, the first interval in which it may not hold.
pub(super) struct Contacts {
    /// By the reader's run, then the writer's.
    intervals: Box<[Interval]>,
    width: usize,
}

impl Contacts {
    /// `writers` are those of each 256 of `opponents`. Only the pairs of runs whose numbers are in
    /// `wanted` are compared.
    pub fn find(
        readers: &[SoloRun],
        opponents: &[SoloRun],
        writers: &[Writers],
        wanted: [std::ops::Range<usize>; 2],
    ) -> Self {
        let width = opponents.len();
        let mut intervals = vec![Interval(0); readers.len() * width];
        let stacks = Vec::from_iter(opponents.iter().map(|run| run.stack_written));
        let open = |block: usize| {
            let is_wanted = |number: &usize| wanted[1].contains(&(block * Set::CAPACITY + number));
            Set::from_iter((0..Set::CAPACITY).filter(is_wanted))
        };
        let open = Vec::from_iter((0..writers.len()).map(open));
        let rows = readers.iter().zip(intervals.chunks_mut(width));
        for (reader, row) in rows.take(wanted[0].end).skip(wanted[0].start) {
            let end = reader.death.map_or(reader.end, |_| Interval::NEVER);
            // The stack is seldom shared, so it is not followed in time.
            for (contact, &written) in row.iter_mut().zip(&stacks) {
                *contact = if reader.stack_read.meets(written) {
                    Interval(0)
                } else {
                    end
                };
            }
            for ((contacts, writers), &open) in
                row.chunks_mut(Set::CAPACITY).zip(writers).zip(&open)
            {
                writers.disturb(reader, open, contacts);
            }
        }
        Contacts {
            intervals: intervals.into(),
            width,
        }
    }

    #[inline(always)]
    pub fn of(&self, reader: usize, writer: usize) -> Interval {
        self.intervals[reader * self.width + writer]
    }
}
