//! Both rounds of each placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, it runs just as it would alone. A round
//! that ends before such a contact is looked up, and many others stand for several placements.

use std::ops::Range;

use super::contact::{CommonContact, Contacts};
use super::ending::{DuelRound, Ending};
use super::image::Image;
use super::sets::{Grid, Set};
use super::shared_rounds::SharedRounds;
use super::solo::SoloRun;
use super::solo_cache::SoloRuns;
use super::start::Start;
use super::turn::{Interval, Turn, turns};
use super::{after_contact, same_reads};
use crate::{Address, Engine, WarriorId};

/// Most contacts come before this.
const EARLY: Turn = 128;
/// So many solo runs of one warrior stay in the processor's cache.
const TILE: usize = 32;

/// Picks the placements to play, and hears of their rounds. A placement is known by each warrior's
/// address over the alignment, which is the number of its solo run.
pub(super) struct Visitor<W, V> {
    /// Gives something for `visit` to have with the rounds.
    pub wanted: W,
    pub visit: V,
    pub alignment: usize,
}

impl<T: Copy, W: Fn([usize; 2]) -> Option<T>, V: FnMut(T, &DuelRound)> Visitor<W, V> {
    #[inline(always)]
    pub fn addresses(&self, [a, b]: [usize; 2]) -> [Address; 2] {
        let address = |number: usize| Address((number * self.alignment) as u64);
        [address(a), address(b)]
    }

    #[inline(always)]
    fn report(&mut self, tag: T, numbers: [usize; 2], ending: impl Fn(WarriorId) -> Ending) {
        let addresses = self.addresses(numbers);
        (self.visit)(tag, &ending(WarriorId(0)).at(addresses, WarriorId(0)));
        (self.visit)(tag, &ending(WarriorId(1)).at(addresses, WarriorId(1)));
    }
}

/// The numbers of both warriors' runs, from those of one `side` and of its opponent.
#[inline(always)]
fn numbered(side: usize, own: usize, other: usize) -> [usize; 2] {
    match side {
        0 => [own, other],
        _ => [other, own],
    }
}

struct PlacementPlayer<'a, W, V> {
    engine: &'a mut Engine,
    solos: [&'a SoloRuns; 2],
    visitor: Visitor<W, V>,
    /// With each warrior as the reader.
    contacts: [Contacts; 2],
    /// By the first warrior's run, then the second's.
    is_settled: Vec<bool>,
    /// It serves one row after another.
    image: Image,
}

/// Plays the placements whose first run is in `firsts`. The engine's round must have the two warriors.
pub(super) fn play<T: Copy>(
    engine: &mut Engine,
    solos @ [a, b]: [&SoloRuns; 2],
    firsts: Range<usize>,
    visitor: Visitor<impl Fn([usize; 2]) -> Option<T>, impl FnMut(T, &DuelRound)>,
) {
    let ranges = [firsts.start..firsts.end.min(a.runs.len()), 0..b.runs.len()];
    let (of_first, first_common) = Contacts::find([a, b], [&ranges[0], &ranges[1]]);
    let (of_second, second_common) = Contacts::find([b, a], [&ranges[1], &ranges[0]]);
    let mut player = PlacementPlayer {
        image: Image::empty(engine.rules.arena_size),
        engine,
        solos,
        visitor,
        contacts: [of_first, of_second],
        is_settled: vec![false; a.runs.len() * b.runs.len()],
    };
    for (victim, common) in [first_common, second_common].iter().enumerate() {
        for same_run in common.chunk_by(|a, b| (a.reader, a.block) == (b.reader, b.block)) {
            player.play_common(victim, same_run);
        }
    }
    player.play_rest(ranges);
}

impl<T: Copy, W: Fn([usize; 2]) -> Option<T>, V: FnMut(T, &DuelRound)> PlacementPlayer<'_, W, V> {
    /// Settles the placements of one run of the `victim` in which it reads the same as in others.
    #[inline(never)]
    fn play_common(&mut self, victim: usize, common: &[CommonContact<'_>]) {
        let (reader, base) = (common[0].reader, common[0].block * Set::CAPACITY);
        let (run, opponent) = (&self.solos[victim].runs[reader], self.solos[1 - victim]);
        let (max_ticks, width) = (self.engine.rules.max_ticks, self.solos[1].runs.len());
        let mut start = Start::new(WarriorId(victim), run, &mut self.image);
        let holds_after = |other, interval| self.contacts[1 - victim].of(other, reader) > interval;
        for mut contact in common.iter().copied() {
            let interval = contact.reads[0].interval;
            contact.writers.retain(|number| {
                holds_after(base + number, interval)
                    & (self.contacts[victim].of(reader, base + number) == interval)
            });
            same_reads::share(
                self.engine,
                &mut start,
                opponent,
                &contact,
                |rounds, runs| {
                    runs.for_each(|number| {
                        let other = base + number;
                        let numbers = numbered(victim, reader, other);
                        if holds_after(other, rounds.last)
                            && let Some(tag) = (self.visitor.wanted)(numbers)
                        {
                            self.is_settled[numbers[0] * width + numbers[1]] = true;
                            let ending =
                                |first| rounds.ending(&opponent.runs[other], first, max_ticks);
                            self.visitor.report(tag, numbers, ending);
                        }
                    });
                },
            );
        }
    }

    /// Takes the other placements in rows, in each of which one warrior has one address.
    #[inline(never)]
    fn play_rest(&mut self, ranges: [Range<usize>; 2]) {
        let (runs, rules) = (self.solos.map(|solos| &*solos.runs), &self.engine.rules);
        let (max_ticks, grid) = (rules.max_ticks, Grid::new(rules.arena_size));
        let time_up = Interval::of(turns(max_ticks, true));
        let convergence = self.solos[0].convergence.max(self.solos[1].convergence);
        let mut shared = convergence.map(|interval| SharedRounds::new(runs, interval, grid));
        let (fixed, mut unplayed) = (busier_writer(runs), Vec::new());
        let others = &ranges[1 - fixed];
        for tile in others.clone().step_by(TILE) {
            for own in ranges[fixed].clone() {
                for other in tile..others.end.min(tile + TILE) {
                    let [a, b] = numbered(fixed, own, other);
                    let is_open = |_: &T| !self.is_settled[a * runs[1].len() + b];
                    let Some(tag) = (self.visitor.wanted)([a, b]).filter(is_open) else {
                        continue;
                    };
                    let contact = self.contacts[0].of(a, b).min(self.contacts[1].of(b, a));
                    let solos = [&runs[0][a], &runs[1][b]];
                    if contact > time_up.min(solos[0].end).min(solos[1].end) {
                        let ending = |first| Ending::apart(solos, first, max_ticks);
                        self.visitor.report(tag, [a, b], ending);
                    } else if let Some(shared) = &mut shared
                        && let Some(endings) = shared.endings(self.engine, [a, b], contact)
                    {
                        self.visitor.report(tag, [a, b], |first| endings[first.0]);
                    } else {
                        unplayed.push((contact, other as u16));
                    }
                }
                if !unplayed.is_empty() {
                    self.play_row(fixed, own, &mut unplayed);
                }
            }
        }
    }

    /// Plays one run of the `fixed` warrior against each of the `unplayed`, from their contact.
    #[inline(never)]
    fn play_row(&mut self, fixed: usize, own: usize, unplayed: &mut Vec<(Interval, u16)>) {
        unplayed.sort_unstable_by_key(|placement| placement.0);
        let run = &self.solos[fixed].runs[own];
        let mut start = Start::new(WarriorId(fixed), run, &mut self.image);
        for (contact, other) in unplayed.drain(..) {
            let [a, b] = numbered(fixed, own, other.into());
            let solos = [&self.solos[0].runs[a], &self.solos[1].runs[b]];
            let undisturbed = WarriorId((self.contacts[1].of(b, a) > contact).into());
            let endings = after_contact::play(self.engine, &mut start, solos, contact, undisturbed);
            if let Some(tag) = (self.visitor.wanted)([a, b]) {
                self.visitor.report(tag, [a, b], |first| endings[first.0]);
            }
        }
    }
}

/// The warrior that writes more before most contacts. Rows in which it is fixed are the quickest.
fn busier_writer(runs: [&[SoloRun]; 2]) -> usize {
    let count = |runs: &[SoloRun]| runs[runs.len() / 2].writes.until(EARLY).count();
    (count(runs[1]) > count(runs[0])).into()
}
