//! Both rounds of a placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, it runs just as it would alone. A round
//! that ends before such a contact is looked up, as is one that twins of its runs have played.

use std::ops::Range;

use super::after_contact::AfterContact;
use super::contact::Contacts;
use super::ending::Ending;
use super::sets::Grid;
use super::shared_rounds::SharedRounds;
use super::solo::SoloRun;
use super::solo_cache::SoloRuns;
use super::turn::{Stride, turns};
use crate::{Address, Engine, Warrior, WarriorId};

pub(super) struct PlacementPlayer<'a> {
    runs: [&'a [SoloRun]; 2],
    /// By address, the number of its run.
    numbers: Box<[u16]>,
    /// With each warrior as the reader.
    contacts: [Contacts; 2],
    /// The stride in which time is up.
    last: Stride,
    shared: Option<SharedRounds<'a>>,
    after_contact: AfterContact,
}

impl<'a> PlacementPlayer<'a> {
    /// It serves the first warrior's addresses in `firsts`, and has the engine's round
    /// to itself from now on.
    pub fn new(
        engine: &mut Engine,
        warriors: [&Warrior; 2],
        [a, b]: [&'a SoloRuns; 2],
        firsts: Range<Address>,
    ) -> Self {
        let (rules, runs) = (&engine.rules, [&*a.runs, &*b.runs]);
        engine.scratch.seat(&warriors);
        let (grid, seconds) = (Grid::new(rules.arena_size), 0..b.runs.len());
        let [start, end] =
            [firsts.start, firsts.end].map(|address| address.index().div_ceil(rules.alignment));
        let firsts = start..end;
        PlacementPlayer {
            runs,
            numbers: (0..rules.arena_size)
                .map(|address| (address / rules.alignment) as u16)
                .collect(),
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
            after_contact: AfterContact::new(rules.arena_size),
        }
    }

    /// The endings when each warrior moves first.
    pub fn play(&mut self, engine: &mut Engine, [a, b]: [Address; 2]) -> [Ending; 2] {
        let (a, b) = (
            self.numbers[a.index()].into(),
            self.numbers[b.index()].into(),
        );
        let contacts = [self.contacts[0].of(a, b), self.contacts[1].of(b, a)];
        let contact = contacts[0].min(contacts[1]);
        let solos = [&self.runs[0][a], &self.runs[1][b]];
        if contact > self.last.min(solos[0].end).min(solos[1].end) {
            let look_up = |first| Ending::apart(solos, WarriorId(first), engine.rules.max_ticks);
            return [look_up(0), look_up(1)];
        }
        if let Some(shared) = &mut self.shared
            && let Some(endings) = shared.endings(engine, [a, b], contact)
        {
            return endings;
        }
        let undisturbed = WarriorId((contacts[0] < contacts[1]).into());
        self.after_contact.play(engine, solos, contact, undisturbed)
    }
}
