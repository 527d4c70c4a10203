//! Every placement of a duel.

mod after_contact;
mod contact;
mod converged;
mod ending;
mod first_reads;
mod image;
mod placement_player;
mod rounds;
mod sets;
mod shared_rounds;
mod solo;
mod solo_cache;
mod solo_recorder;
#[cfg(test)]
mod tests;
mod turn;
mod writes;

use std::ops::Range;

use crate::engine::check_warriors;
use crate::placement::{Choices, DuelRule};
use crate::{Address, Engine, RoundResult, Rules, SetupError, Warrior, WarriorId};
use rounds::Rounds;
use solo_cache::PinnedRuns;
pub(crate) use solo_cache::SoloCache;

/// Past either of these, one warrior's solo runs would take too much memory.
const LARGEST_ARENA: usize = 4096;
const MOST_ADDRESSES: usize = 512;
/// So many solo runs of one warrior stay in the processor's cache.
const TILE: usize = 32;

/// The placements that the rules can draw for two warriors, as a row for each address of the first.
#[derive(Clone, Debug)]
pub struct DuelPlacements {
    rule: DuelRule,
}

impl DuelPlacements {
    pub fn new(rules: &Rules, warriors: [&Warrior; 2]) -> Result<Self, SetupError> {
        rules.check()?;
        check_warriors(rules, &warriors)?;
        let sizes = warriors.map(|warrior| warrior.bytes.len());
        Ok(DuelPlacements {
            rule: DuelRule {
                arena_size: rules.arena_size,
                alignment: rules.alignment,
                sizes,
            },
        })
    }

    /// How many addresses the first warrior can have.
    pub fn rows(&self) -> usize {
        self.rule.first().iter().map(|half| half.count).sum()
    }

    /// How many rounds there are: each placement, with each warrior moving first.
    pub fn rounds(&self) -> u64 {
        (0..self.rows())
            .map(|row| 2 * self.rule.second(self.address(row)).count as u64)
            .sum()
    }

    /// The chance of each single round of a row is one in this.
    pub fn one_in(&self, row: usize) -> u64 {
        2 * self.rows() as u64 * self.rule.second(self.address(row)).count as u64
    }

    /// Both halves of the arena have as many rows.
    fn address(&self, row: usize) -> Address {
        let [low, high] = self.rule.first();
        row.checked_sub(low.count)
            .map_or_else(|| low.nth(row), |row| high.nth(row))
    }

    /// For every aligned address of the arena.
    fn rows_by_address(&self) -> Vec<Row> {
        let addresses = (0..self.rule.arena_size as u64)
            .step_by(self.rule.alignment)
            .map(Address);
        let mut all = Vec::from_iter(addresses.map(|address| Row {
            address,
            seconds: None,
        }));
        let firsts = self.rule.first().into_iter().flat_map(Choices::iter);
        for (number, first) in firsts.enumerate() {
            all[first.index() / self.rule.alignment].seconds =
                Some((number, self.rule.second(first)));
        }
        all
    }
}

struct Row {
    address: Address,
    /// If the first warrior can have the address: the row's number, and the second's addresses then.
    seconds: Option<(usize, Choices)>,
}

impl Row {
    #[inline]
    fn row_with(&self, second: Address) -> Option<usize> {
        self.seconds
            .filter(|(_, seconds)| seconds.contains(second))
            .map(|(number, _)| number)
    }
}

impl Engine {
    /// Gives `visit` the row and result of every round in `rows` of [`DuelPlacements`], in the order
    /// of the first warrior's address, the second's, and the first mover.
    ///
    /// The results are those of [`play`](Self::play), found faster by sharing work between rounds and
    /// calls. Pairs that have a warrior in common with recent ones are the quickest.
    pub fn play_every_placement(
        &mut self,
        warriors: [&Warrior; 2],
        rows: Range<usize>,
        mut visit: impl FnMut(usize, &RoundResult),
    ) -> Result<(), SetupError> {
        let placements = DuelPlacements::new(&self.rules, warriors)?;
        let rows = rows.start..rows.end.min(placements.rows());
        if rows.is_empty() {
            return Ok(());
        }
        let firsts = placements.address(rows.start)..placements.address(rows.end - 1).plus(1);
        let pinned = self.pin_runs(warriors);
        let mut rounds = Rounds::new(self, warriors, pinned.as_ref(), firsts);
        for row in rows {
            let first = placements.address(row);
            let seconds = placements.rule.second(first).iter();
            let all = Vec::from_iter(seconds.map(|second| [first, second]));
            rounds.play(WarriorId(0), &all, |_, result| visit(row, result))?;
        }
        Ok(())
    }

    /// Like [`play_every_placement`](Self::play_every_placement), for the placements of both seatings
    /// at once: with the warriors as given, and with the second named first. A round that both have
    /// is played once, and always numbers the warriors as given.
    ///
    /// It plays those where the first warrior's address is in `addresses`, in no promised order.
    /// `visit` gets a round's row in the [`DuelPlacements`] of each seating that has it.
    pub fn play_both_seatings(
        &mut self,
        [a, b]: [&Warrior; 2],
        addresses: Range<Address>,
        mut visit: impl FnMut([Option<usize>; 2], &RoundResult),
    ) -> Result<(), SetupError> {
        let given = DuelPlacements::new(&self.rules, [a, b])?.rows_by_address();
        let swapped = DuelPlacements::new(&self.rules, [b, a])?.rows_by_address();
        let firsts = Vec::from_iter(given.iter().filter(|row| addresses.contains(&row.address)));
        let pinned = self.pin_runs([a, b]);
        let mut rounds = Rounds::new(self, [a, b], pinned.as_ref(), addresses);
        let (fixed, sides) = (rounds.quickest_to_fix(), [firsts, Vec::from_iter(&swapped)]);
        let (mut placements, mut rows) = (Vec::new(), Vec::new());
        for tile in sides[fixed.opponent().0].chunks(TILE) {
            for &own in &sides[fixed.0] {
                placements.clear();
                rows.clear();
                for &other in tile {
                    let mut pair = [other; 2];
                    pair[fixed.0] = own;
                    let [first, second] = pair;
                    let both = [
                        first.row_with(second.address),
                        second.row_with(first.address),
                    ];
                    if both != [None; 2] {
                        placements.push([first.address, second.address]);
                        rows.push(both);
                    }
                }
                rounds.play(fixed, &placements, |place, result| {
                    visit(rows[place], result)
                })?;
            }
        }
        Ok(())
    }

    fn pin_runs(&mut self, warriors: [&Warrior; 2]) -> Option<PinnedRuns> {
        let addresses = self.rules.arena_size / self.rules.alignment;
        let can_share = self.rules.arena_size <= LARGEST_ARENA && addresses <= MOST_ADDRESSES;
        can_share.then(|| PinnedRuns::new(self, warriors))
    }
}
