//! Which of a warrior's solo runs touch each cell in each interval, and which of them write alike.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::sets::{Grid, Set};
use super::solo::SoloRun;
use super::turn::Interval;
use super::writes::{Cursor, Write};

/// To play one round for many placements is slow, so it must be able to stand for so many.
pub(super) const FEWEST_ALIKE: usize = 6;

/// A set of runs for each cell and interval.
#[derive(Default)]
struct Table {
    intervals: usize,
    /// By cell, then interval.
    sets: Box<[Set]>,
}

impl Table {
    fn new(intervals: usize) -> Self {
        let sets = vec![Set::default(); Set::CAPACITY * intervals].into();
        Table { intervals, sets }
    }

    #[inline(always)]
    fn at(&mut self, cell: usize, interval: usize) -> &mut Set {
        &mut self.sets[cell * self.intervals + interval]
    }

    #[inline(always)]
    fn during(&self, cell: usize, intervals: &RangeInclusive<Interval>) -> &[Set] {
        &self.sets[cell * self.intervals..][intervals.start().index()..=intervals.end().index()]
    }

    #[inline(always)]
    fn any(&self, cell: usize, intervals: &RangeInclusive<Interval>) -> Set {
        let sets = self.during(cell, intervals).iter();
        sets.fold(Set::default(), |all, &set| all | set)
    }
}

/// Of up to 256 runs. An interval may be asked about only while some run is [running](Self::running).
pub(super) struct RunIndex {
    /// By interval, those that have not ended before it.
    running: Box<[Set]>,
    writers: Table,
    /// By interval, the large sets of runs that write to the same addresses on the same turns.
    groups: Box<[Vec<Set>]>,
    /// The writers that write the same bytes as their group. These two are empty without groups.
    typical: Table,
    readers: Table,
}

impl RunIndex {
    pub fn of(runs: &[SoloRun], grid: Grid) -> Self {
        let intervals = runs.iter().map(|run| run.end.index() + 1).max();
        let intervals = intervals.unwrap_or(0);
        let mut index = RunIndex {
            running: vec![Set::default(); intervals].into(),
            writers: Table::new(intervals),
            groups: vec![Vec::new(); intervals].into(),
            typical: Table::default(),
            readers: Table::default(),
        };
        let mut cursors = Vec::from_iter(runs.iter().map(|run| run.writes.cursor()));
        let mut by_writes = FxHashMap::<&[Write], Set>::default();
        for interval in 0..intervals {
            let last = Interval(interval as u8).last_turn();
            let parts = Vec::from_iter(cursors.iter_mut().map(|cursor| cursor.take_until(last)));
            for (number, part) in parts.iter().enumerate() {
                if !part.writes().is_empty() {
                    by_writes.entry(part.writes()).or_default().insert(number);
                }
            }
            for (writes, members) in by_writes.drain() {
                for cell in writes.iter().flat_map(|write| grid.cells(write.range())) {
                    *index.writers.at(cell, interval) |= members;
                }
                if members.len() >= FEWEST_ALIKE {
                    index.add_group(interval, members, &parts, grid);
                }
            }
        }
        for (number, run) in runs.iter().enumerate() {
            let running = &mut index.running[..=run.end.index()];
            running.iter_mut().for_each(|set| set.insert(number));
        }
        if index.has_groups() {
            index.readers = Table::new(intervals);
            for (number, run) in runs.iter().enumerate() {
                for read in &run.reads {
                    let readers = index.readers.at(read.cell.into(), read.interval.index());
                    readers.insert(number);
                }
            }
        }
        index
    }

    /// `parts` has each run's writes in the interval.
    fn add_group(&mut self, interval: usize, members: Set, parts: &[Cursor<'_>], grid: Grid) {
        if !self.has_groups() {
            self.typical = Table::new(self.running.len());
        }
        self.groups[interval].push(members);
        let model = parts[members.middle()];
        for cell in model
            .writes()
            .iter()
            .flat_map(|one| grid.cells(one.range()))
        {
            *self.typical.at(cell, interval) |= members;
        }
        members.for_each(|number| {
            parts[number].each_difference(model, |byte| {
                self.typical.at(grid.cell(byte), interval).remove(number);
            });
        });
    }

    /// If not, no two runs are known to be [alike](Self::alike).
    pub fn has_groups(&self) -> bool {
        !self.typical.sets.is_empty()
    }

    /// Those that have not ended before `interval`.
    #[inline(always)]
    pub fn running(&self, interval: Interval) -> Set {
        let running = self.running.get(interval.index());
        running.copied().unwrap_or_default()
    }

    #[inline(always)]
    pub fn writers(&self, cell: usize, intervals: RangeInclusive<Interval>) -> Set {
        self.writers.any(cell, &intervals)
    }

    /// It must have groups, as it must for the next two.
    #[inline]
    pub fn readers(&self, cell: usize, intervals: RangeInclusive<Interval>) -> Set {
        self.readers.any(cell, &intervals)
    }

    /// Those that write to the cell in a way of their own.
    #[inline]
    pub fn unique(&self, cell: usize, intervals: RangeInclusive<Interval>) -> Set {
        let writers = self.writers.during(cell, &intervals).iter();
        let both = writers.zip(self.typical.during(cell, &intervals));
        both.fold(Set::default(), |all, (&any, &typical)| all | any & !typical)
    }

    /// Runs that write the same bytes to the cell as `run` does, on the same turns. It is among them.
    #[inline]
    pub fn alike(&self, run: usize, cell: usize, intervals: RangeInclusive<Interval>) -> Set {
        let writers = self.writers.during(cell, &intervals).iter();
        let both = writers.zip(self.typical.during(cell, &intervals));
        let mut alike = !Set::default();
        for ((&writers, &typical), groups) in both.zip(&self.groups[intervals.start().index()..]) {
            alike &= match writers.contains(run) {
                false => !writers,
                true => match groups.iter().find(|group| group.contains(run)) {
                    Some(&group) if typical.contains(run) => group & typical,
                    _ => return Set::from_iter([run]),
                },
            };
        }
        alike
    }

    pub fn heap_bytes(&self) -> usize {
        let tables = [&self.writers, &self.typical, &self.readers].map(|table| table.sets.len());
        let groups = self.groups.iter().map(Vec::capacity);
        size_of::<Set>() * (self.running.len() + groups.chain(tables).sum::<usize>())
    }
}
