//! Every placement of a duel.

mod after_contact;
mod contact;
mod ending;
mod first_reads;
mod placement_player;
mod sets;
mod shared_rounds;
mod solo;
mod solo_cache;
mod solo_recorder;
#[cfg(test)]
mod tests;
mod turn;
mod twins;
mod writes;

use std::ops::Range;

use crate::engine::check_warriors;
use crate::placement::{Choices, DuelRule};
use crate::{Address, Engine, Placement, RoundResult, Rules, SetupError, Warrior, WarriorId};
use placement_player::PlacementPlayer;
use solo_cache::Loan;

/// Past either of these, one warrior's solo runs would take too much memory.
const LARGEST_ARENA: usize = 4096;
const MOST_ADDRESSES: usize = 512;
const TILE: usize = 16;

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
        let all = (rows.start..rows.end.min(placements.rows())).flat_map(|row| {
            let first = placements.address(row);
            let seconds = placements.rule.second(first).iter();
            seconds.map(move |second| ([first, second], row))
        });
        let last = rows.end.min(placements.rows()).checked_sub(1);
        let Some(last) = last.filter(|&last| last >= rows.start) else {
            return Ok(());
        };
        let firsts = placements.address(rows.start)..placements.address(last).plus(1);
        self.play_placements(warriors, firsts, all, &mut visit)
    }

    /// Like [`play_every_placement`](Self::play_every_placement), for the placements of both seatings
    /// at once: with the warriors as given, and with the second named first. A round that both have
    /// is played once, and always numbers the warriors as given.
    ///
    /// It plays those where the first warrior's address is in `addresses`, in no promised order.
    /// `visit` gets a round's row
    /// in the [`DuelPlacements`] of each seating that has it.
    pub fn play_both_seatings(
        &mut self,
        [a, b]: [&Warrior; 2],
        addresses: Range<Address>,
        mut visit: impl FnMut([Option<usize>; 2], &RoundResult),
    ) -> Result<(), SetupError> {
        let given = DuelPlacements::new(&self.rules, [a, b])?.rows_by_address();
        let swapped = DuelPlacements::new(&self.rules, [b, a])?.rows_by_address();
        let firsts = Vec::from_iter(given.iter().filter(|row| addresses.contains(&row.address)));
        // A few runs of the second warrior at a time stay in the processor's cache.
        let tiles = swapped
            .chunks(TILE)
            .flat_map(|tile| firsts.iter().map(move |&first| (first, tile)));
        let all = tiles.flat_map(|(first, tile)| {
            tile.iter().filter_map(move |second| {
                let rows = [
                    first.row_with(second.address),
                    second.row_with(first.address),
                ];
                (rows != [None; 2]).then_some(([first.address, second.address], rows))
            })
        });
        self.play_placements([a, b], addresses, all, &mut visit)
    }

    /// Plays each pair of addresses with each first mover, and hands its label on to `visit`. The first
    /// warrior's addresses are all in `firsts`.
    #[inline]
    fn play_placements<L: Copy>(
        &mut self,
        warriors: [&Warrior; 2],
        firsts: Range<Address>,
        mut placements: impl Iterator<Item = ([Address; 2], L)>,
        visit: &mut impl FnMut(L, &RoundResult),
    ) -> Result<(), SetupError> {
        let addresses = self.rules.arena_size / self.rules.alignment;
        let can_share = self.rules.arena_size <= LARGEST_ARENA && addresses <= MOST_ADDRESSES;
        let loan = can_share.then(|| Loan::new(self, warriors)).flatten();
        let alignment = self.rules.alignment;
        let [start, end] =
            [firsts.start, firsts.end].map(|address| address.index().div_ceil(alignment));
        let mut player = loan
            .as_ref()
            .map(|loan| PlacementPlayer::new(self, warriors, loan.runs(), start..end));
        let mut result = RoundResult {
            placement: Placement::at(vec![Address(0); 2]),
            ..RoundResult::default()
        };
        placements.try_for_each(|([first, second], label)| {
            result.placement.addresses.copy_from_slice(&[first, second]);
            let numbers = [first, second].map(|address| address.index() / alignment);
            let endings = player.as_mut().map(|player| player.play(self, numbers));
            for mover in [0, 1] {
                result.placement.first = WarriorId(mover);
                match &endings {
                    Some(endings) => {
                        endings[mover].fill_in(&mut result);
                        visit(label, &result);
                    }
                    None => visit(label, self.play(&warriors, &result.placement)?),
                }
            }
            Ok(())
        })
    }
}
