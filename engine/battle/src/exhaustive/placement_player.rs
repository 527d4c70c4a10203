//! Both rounds of a placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, it runs just as it would alone. A round
//! that ends before such a contact is looked up, as is one that was played for runs which have converged with its own.

use std::ops::Range;

use super::after_contact::AfterContact;
use super::contact::Contacts;
use super::ending::Ending;
use super::image::Image;
use super::sets::Grid;
use super::shared_rounds::SharedRounds;
use super::solo::SoloRun;
use super::solo_cache::SoloRuns;
use super::turn::{Interval, Turn, turns};
use crate::{Address, Engine, Warrior, WarriorId};

/// Most contacts come before this.
const EARLY: Turn = 128;

pub(super) struct PlacementPlayer<'a> {
    runs: [&'a [SoloRun]; 2],
    /// By address, the number of its run.
    numbers: Box<[u16]>,
    /// With each warrior as the reader.
    contacts: [Contacts; 2],
    /// The interval in which time is up.
    last: Interval,
    shared: Option<SharedRounds<'a>>,
    /// These serve one row after another.
    image: Image,
    unplayed: Vec<Unplayed>,
    endings: Vec<[Ending; 2]>,
}

/// A placement that must be played on from its contact.
struct Unplayed {
    contact: Interval,
    undisturbed: WarriorId,
    /// In its row.
    place: usize,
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
            last: Interval::of(turns(rules.max_ticks, true)),
            shared: (a.convergence.max(b.convergence))
                .map(|interval| SharedRounds::new(runs, interval, grid)),
            image: Image::empty(rules.arena_size),
            unplayed: Vec::new(),
            endings: Vec::new(),
        }
    }

    /// The warrior that writes more before most contacts. Rows in which it is fixed are the quickest.
    pub fn busier_writer(&self) -> WarriorId {
        let count = |runs: &[SoloRun]| runs[runs.len() / 2].writes.until(EARLY).count();
        WarriorId((count(self.runs[1]) > count(self.runs[0])).into())
    }

    /// For each placement of a `row`, the endings when each warrior moves first. The `fixed` warrior
    /// must have one address in all of them.
    pub fn play(
        &mut self,
        engine: &mut Engine,
        fixed: WarriorId,
        row: &[[Address; 2]],
    ) -> &[[Ending; 2]] {
        self.endings.resize(row.len(), Default::default());
        for (place, &addresses) in row.iter().enumerate() {
            self.look_up(engine, place, addresses);
        }
        if self.unplayed.is_empty() {
            return &self.endings;
        }
        self.unplayed
            .sort_unstable_by_key(|placement| placement.contact);
        let solos = |place: usize| {
            let [a, b] = run_numbers(&self.numbers, row[place]);
            [&self.runs[0][a], &self.runs[1][b]]
        };
        let mut after_contact = AfterContact::new(fixed, solos(0)[fixed.0], &mut self.image);
        for next in self.unplayed.drain(..) {
            self.endings[next.place] =
                after_contact.play(engine, solos(next.place), next.contact, next.undisturbed);
        }
        &self.endings
    }

    /// Sets the endings at `place` in the row, or else notes it as unplayed.
    #[inline(always)]
    fn look_up(&mut self, engine: &mut Engine, place: usize, addresses: [Address; 2]) {
        let [a, b] = run_numbers(&self.numbers, addresses);
        let contacts = [self.contacts[0].of(a, b), self.contacts[1].of(b, a)];
        let contact = contacts[0].min(contacts[1]);
        let solos = [&self.runs[0][a], &self.runs[1][b]];
        if contact > self.last.min(solos[0].end).min(solos[1].end) {
            let apart = |first| Ending::apart(solos, WarriorId(first), engine.rules.max_ticks);
            self.endings[place] = [apart(0), apart(1)];
        } else if let Some(shared) = &mut self.shared
            && let Some(endings) = shared.endings(engine, [a, b], contact)
        {
            self.endings[place] = endings;
        } else {
            self.unplayed.push(Unplayed {
                contact,
                undisturbed: WarriorId((contacts[0] < contacts[1]).into()),
                place,
            });
        }
    }
}

#[inline(always)]
fn run_numbers(by_address: &[u16], [a, b]: [Address; 2]) -> [usize; 2] {
    [by_address[a.index()].into(), by_address[b.index()].into()]
}
