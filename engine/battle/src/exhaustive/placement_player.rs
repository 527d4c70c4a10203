//! Both rounds of a placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, it runs just as it would alone. A round
//! that ends before such a contact is looked up, as is one that twins of its runs have played.

use std::ops::Range;

use super::after_contact;
use super::contact::Contacts;
use super::ending::Ending;
use super::sets::Grid;
use super::shared_rounds::SharedRounds;
use super::solo::SoloRun;
use super::solo_cache::SoloRuns;
use super::turn::{Stride, turns};
use crate::memory::Memory;
use crate::{Engine, Warrior, WarriorId};

pub(super) struct PlacementPlayer<'a> {
    runs: [&'a [SoloRun]; 2],
    /// With each warrior as the reader.
    contacts: [Contacts; 2],
    /// The stride in which time is up.
    last: Stride,
    shared: Option<SharedRounds<'a>>,
    spare: Memory,
}

impl<'a> PlacementPlayer<'a> {
    /// It serves the first warrior's runs with the numbers in `firsts`, and has the engine's round
    /// to itself from now on.
    pub fn new(
        engine: &mut Engine,
        warriors: [&Warrior; 2],
        [a, b]: [&'a SoloRuns; 2],
        firsts: Range<usize>,
    ) -> Self {
        let (rules, runs) = (&engine.rules, [&*a.runs, &*b.runs]);
        engine.scratch.seat(&warriors);
        let (grid, seconds) = (Grid::new(rules.arena_size), 0..b.runs.len());
        PlacementPlayer {
            runs,
            contacts: [
                Contacts::find(
                    &a.runs,
                    &b.runs,
                    &b.writers,
                    [firsts.clone(), seconds.clone()],
                ),
                Contacts::find(&b.runs, &a.runs, &a.writers, [seconds, firsts]),
            ],
            last: Stride::of(turns(rules.max_ticks, true)),
            shared: (a.merge.max(b.merge)).map(|merge| SharedRounds::new(runs, merge, grid)),
            spare: Memory::new(rules.arena_size),
        }
    }

    /// The endings when each warrior moves first, for the runs with these numbers.
    #[inline]
    pub fn play(&mut self, engine: &mut Engine, [a, b]: [usize; 2]) -> [Ending; 2] {
        let contact = self.contacts[0].of(a, b).min(self.contacts[1].of(b, a));
        let solos = [&self.runs[0][a], &self.runs[1][b]];
        if contact > self.last.min(solos[0].end).min(solos[1].end) {
            let look_up = |first| Ending::apart(solos, WarriorId(first), engine.rules.max_ticks);
            return [look_up(0), look_up(1)];
        }
        let shared = self.shared.as_mut();
        shared
            .and_then(|shared| shared.endings(engine, [a, b], contact))
            .unwrap_or_else(|| after_contact::play(engine, &mut self.spare, solos, contact))
    }
}
