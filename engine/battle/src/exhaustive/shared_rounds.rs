//! Rounds that are played once for many placements of converged runs.
//!
//! A shared round starts after the interval in which they converge, with only the bytes that a group has in common. It
//! stands for each placement that has had no contact by then, and has left nothing behind where it reads.

use rustc_hash::FxHashMap;

use super::after_contact::restore;
use super::converged::ConvergedRuns;
use super::ending::Ending;
use super::first_reads::FirstReadListener;
use super::image::Image;
use super::sets::{Footprint, Grid};
use super::solo::SoloRun;
use super::turn::Interval;
use crate::{Engine, Tick, WarriorId, scheduler};

/// A shared round is watched, which is slow, so it must be able to stand for so many placements.
const FEWEST_PLACEMENTS: usize = 24;

/// Which runs of one warrior a shared round stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Group(u16),
    Run(u16),
}

struct SharedRound {
    endings: [Ending; 2],
    reads: Footprint,
}

pub(super) struct SharedRounds<'a> {
    runs: [&'a [SoloRun]; 2],
    convergence: Interval,
    grid: Grid,
    converged: [ConvergedRuns; 2],
    played: FxHashMap<[Side; 2], SharedRound>,
}

impl<'a> SharedRounds<'a> {
    pub fn new(runs: [&'a [SoloRun]; 2], convergence: Interval, grid: Grid) -> Self {
        SharedRounds {
            runs,
            convergence,
            grid,
            converged: runs.map(|runs| ConvergedRuns::after(convergence, runs, grid)),
            played: FxHashMap::default(),
        }
    }

    /// The endings of the placement with these runs, if a shared round has them.
    #[inline]
    pub fn endings(
        &mut self,
        engine: &mut Engine,
        numbers: [usize; 2],
        contact: Interval,
    ) -> Option<[Ending; 2]> {
        if contact <= self.convergence {
            return None;
        }
        let members = both(|side| self.converged[side].members[numbers[side]]);
        let mut groups = both(|side| members[side].group);
        // A run that has left something in the way is taken as it is, and the other may still be a group.
        loop {
            let size = |side: usize| {
                groups[side].map_or(1, |group| self.converged[side].groups[group].size)
            };
            if size(0) * size(1) < FEWEST_PLACEMENTS {
                return None;
            }
            let sides = both(|side| match groups[side] {
                Some(group) => Side::Group(group as u16),
                None => Side::Run(numbers[side] as u16),
            });
            let round = match self.played.get(&sides) {
                Some(round) => round,
                None => self.play(engine, sides, numbers),
            };
            let Footprint { cells, stack } = round.reads;
            let is_in_way =
                both(|side| groups[side].is_some() && members[side].left_behind.meets(cells));
            if is_in_way == [false; 2] {
                let endings = round.endings;
                let is_clear =
                    |side: usize| !self.runs[side][numbers[side]].stack_written.meets(stack);
                return (is_clear(0) && is_clear(1)).then_some(endings);
            }
            groups = both(|side| groups[side].filter(|_| !is_in_way[side]));
        }
    }

    #[cold]
    fn play(&mut self, engine: &mut Engine, sides: [Side; 2], numbers: [usize; 2]) -> &SharedRound {
        let runs = [0, 1].map(|side| &self.runs[side][numbers[side]]);
        let own_images = runs.map(|run| Image::of(run, self.convergence, self.grid.arena_size));
        let images = [0, 1].map(|side| match sides[side] {
            Side::Group(group) => &self.converged[side].groups[usize::from(group)].common,
            Side::Run(_) => &own_images[side],
        });
        let mut listener = FirstReadListener::new(self.grid);
        let endings = [0, 1].map(|first| {
            restore(
                engine,
                &runs.map(|run| run.state_after(self.convergence)),
                WarriorId(first),
            );
            let round = &mut engine.scratch;
            round.memory.clear();
            overlay([images[first], images[1 - first]], round.memory.arena_mut());
            listener.start_again();
            scheduler::play_until(&mut engine.cache, round, Tick::NEVER, &mut listener);
            Ending::of(&round.result)
        });
        let reads = listener.reads;
        self.played
            .entry(sides)
            .or_insert(SharedRound { endings, reads })
    }
}

/// Unlike an array's `map`, it is always inlined.
#[inline(always)]
fn both<T>(of_side: impl Fn(usize) -> T) -> [T; 2] {
    [of_side(0), of_side(1)]
}

/// Each byte is that of the later write; on the same turn, the second's.
fn overlay([first, second]: [&Image; 2], arena: &mut [u8]) {
    let [first, second] = [first, second].map(|image| image.bytes.iter().zip(&image.ages));
    for (byte, (first, second)) in arena.iter_mut().zip(first.zip(second)) {
        *byte = if first.1 > second.1 {
            *first.0
        } else {
            *second.0
        };
    }
}
