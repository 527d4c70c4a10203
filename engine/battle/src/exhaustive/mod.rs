//! Every placement of a duel.

mod after_contact;
mod contact;
mod converged;
mod ending;
mod first_reads;
mod image;
mod index;
mod placement_player;
mod same_reads;
mod sets;
mod shared_rounds;
mod solo;
mod solo_cache;
mod solo_recorder;
mod start;
#[cfg(test)]
mod tests;
mod turn;
mod victim;
mod writes;

use std::ops::Range;

use crate::engine::check_warriors;
use crate::placement::{Choices, DuelRule, share};
use crate::{Address, Engine, Placement, Rules, SetupError, Warrior, WarriorId};
pub use ending::DuelRound;
use placement_player::Visitor;
use solo_cache::PinnedRuns;
pub(crate) use solo_cache::SoloCache;

/// Past either of these, one warrior's solo runs would take too much memory.
const LARGEST_ARENA: usize = 4096;
const MOST_ADDRESSES: usize = 512;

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

    /// Whether they have these addresses, which must be aligned.
    #[inline]
    pub fn contains(&self, [first, second]: [Address; 2]) -> bool {
        let has_first = self.rule.first().iter().any(|half| half.contains(first));
        has_first && self.rule.second(first).contains(second)
    }

    /// The addresses that two fractions of 2 to the 64th choose. Uniform ones give each placement its chance.
    #[inline]
    pub fn at_fractions(&self, [row, column]: [u64; 2]) -> [Address; 2] {
        let first = self.address(share(row, self.rows()));
        let seconds = self.rule.second(first);
        [first, seconds.nth(share(column, seconds.count))]
    }

    /// Both halves of the arena have as many rows.
    fn address(&self, row: usize) -> Address {
        let [low, high] = self.rule.first();
        row.checked_sub(low.count)
            .map_or_else(|| low.nth(row), |row| high.nth(row))
    }

    /// For every aligned address of the arena.
    fn rows_by_address(&self) -> Vec<Row> {
        let alignment = self.rule.alignment;
        let mut all = vec![Row::default(); self.rule.arena_size.div_ceil(alignment)];
        let firsts = self.rule.first().into_iter().flat_map(Choices::iter);
        for (number, first) in firsts.enumerate() {
            let seconds = self.rule.second(first);
            let start = seconds.nth(0).index() / alignment;
            let seconds = start..start + seconds.count;
            all[first.index() / alignment] = Row { number, seconds };
        }
        all
    }
}

/// The placements with the first warrior at one address.
#[derive(Clone, Default)]
struct Row {
    number: usize,
    /// The second's addresses, over the alignment. There are none if the first cannot have its own.
    seconds: Range<usize>,
}

impl Row {
    #[inline(always)]
    fn number_with(&self, second: usize) -> Option<usize> {
        self.seconds.contains(&second).then_some(self.number)
    }
}

impl Engine {
    /// Gives `visit` the row and result of every round in `rows` of [`DuelPlacements`], in no promised order.
    ///
    /// The results are those of [`play`](Self::play), found faster by sharing work between rounds and
    /// calls. Pairs that have a warrior in common with recent ones are the quickest.
    pub fn play_every_placement(
        &mut self,
        warriors: [&Warrior; 2],
        rows: Range<usize>,
        mut visit: impl FnMut(usize, &DuelRound),
    ) -> Result<(), SetupError> {
        let placements = DuelPlacements::new(&self.rules, warriors)?;
        let rows = rows.start..rows.end.min(placements.rows());
        if rows.is_empty() {
            return Ok(());
        }
        let firsts = placements.address(rows.start)..placements.address(rows.end - 1).plus(1);
        let given = placements.rows_by_address();
        let swapped = vec![Row::default(); given.len()];
        self.play_rows(warriors, [&given, &swapped], firsts, |[row, _], round| {
            row.into_iter().for_each(|row| visit(row, round));
        })
    }

    /// Like [`play_every_placement`](Self::play_every_placement), for the placements of both seatings
    /// at once: with the warriors as given, and with the second named first. A round that both have
    /// is played once, and always numbers the warriors as given.
    ///
    /// It plays those where the first warrior's address is in `addresses`.
    /// `visit` gets a round's row in the [`DuelPlacements`] of each seating that has it.
    pub fn play_both_seatings(
        &mut self,
        [a, b]: [&Warrior; 2],
        addresses: Range<Address>,
        visit: impl FnMut([Option<usize>; 2], &DuelRound),
    ) -> Result<(), SetupError> {
        let given = DuelPlacements::new(&self.rules, [a, b])?.rows_by_address();
        let swapped = DuelPlacements::new(&self.rules, [b, a])?.rows_by_address();
        self.play_rows([a, b], [&given, &swapped], addresses, visit)
    }

    fn play_rows(
        &mut self,
        warriors: [&Warrior; 2],
        [given, swapped]: [&[Row]; 2],
        firsts: Range<Address>,
        visit: impl FnMut([Option<usize>; 2], &DuelRound),
    ) -> Result<(), SetupError> {
        let alignment = self.rules.alignment;
        let number = |address: Address| address.index().div_ceil(alignment).min(given.len());
        let firsts = number(firsts.start)..number(firsts.end);
        let wanted = |[a, b]: [usize; 2]| {
            let rows = [given[a].number_with(b), swapped[b].number_with(a)];
            (rows != [None; 2]).then_some(rows)
        };
        let mut visitor = Visitor {
            wanted,
            visit,
            alignment,
        };
        if self.rules.arena_size <= LARGEST_ARENA && given.len() <= MOST_ADDRESSES {
            let pinned = PinnedRuns::new(self, warriors);
            self.scratch.seat(&warriors);
            placement_player::play(self, pinned.runs(), firsts, visitor);
            return Ok(());
        }
        let mut placement = Placement::at(vec![Address(0); 2]);
        for numbers in firsts.flat_map(|a| (0..given.len()).map(move |b| [a, b])) {
            let Some(rows) = wanted(numbers) else {
                continue;
            };
            placement
                .addresses
                .copy_from_slice(&visitor.addresses(numbers));
            for first in [0, 1] {
                placement.first = WarriorId(first);
                (visitor.visit)(rows, &self.play(&warriors, &placement)?.into());
            }
        }
        Ok(())
    }
}
