//! Every placement of a duel.

mod after_contact;
mod contact;
mod ending;
mod needs;
mod placement_player;
mod reads;
mod recorded_opponent;
mod region;
mod solo;
mod solo_cache;
mod solo_recorder;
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

    /// Each row's address, with those that the second warrior can then have.
    fn all_rows(&self) -> Vec<(Address, Choices)> {
        let firsts = self.rule.first().into_iter().flat_map(Choices::iter);
        firsts
            .map(|first| (first, self.rule.second(first)))
            .collect()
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
        self.play_placements(warriors, all, &mut visit)
    }

    /// Like [`play_every_placement`](Self::play_every_placement), for the placements of both seatings
    /// at once: with the warriors as given, and with the second named first. A round that both have
    /// is played once, and always numbers the warriors as given.
    ///
    /// It plays those where the first warrior's address is in `addresses`. `visit` gets a round's row
    /// in the [`DuelPlacements`] of each seating that has it.
    pub fn play_both_seatings(
        &mut self,
        [a, b]: [&Warrior; 2],
        addresses: Range<Address>,
        mut visit: impl FnMut([Option<usize>; 2], &RoundResult),
    ) -> Result<(), SetupError> {
        let given = DuelPlacements::new(&self.rules, [a, b])?.all_rows();
        let swapped = DuelPlacements::new(&self.rules, [b, a])?.all_rows();
        let (alignment, size) = (self.rules.alignment, self.rules.arena_size);
        let mut swapped_rows = vec![None; size / alignment];
        for (row, &(address, seconds)) in swapped.iter().enumerate() {
            swapped_rows[address.index() / alignment] = Some((row, seconds));
        }
        let (given, swapped, swapped_rows) = (&given, &swapped, &swapped_rows);
        let firsts = (0..size as u64).step_by(alignment).map(Address);
        let firsts = firsts.filter(|first| addresses.contains(first));
        let all = firsts.flat_map(|first| {
            let row = given.binary_search_by_key(&first, |row| row.0).ok();
            let seconds = row.map(|row| given[row].1);
            let in_given = seconds.into_iter().flat_map(Choices::iter);
            let in_given = in_given.map(move |second| {
                let other = swapped_rows[second.index() / alignment];
                let other = other.filter(|other| other.1.contains(first));
                ([first, second], [row, other.map(|other| other.0)])
            });
            let only_in_swapped = swapped.iter().enumerate().filter(move |(_, row)| {
                row.1.contains(first) && !seconds.is_some_and(|seconds| seconds.contains(row.0))
            });
            in_given.chain(
                only_in_swapped.map(move |(index, row)| ([first, row.0], [None, Some(index)])),
            )
        });
        self.play_placements([a, b], all, &mut visit)
    }

    /// Plays each pair of addresses with each first mover, and hands its label on to `visit`.
    #[inline]
    fn play_placements<L: Copy>(
        &mut self,
        warriors: [&Warrior; 2],
        placements: impl Iterator<Item = ([Address; 2], L)>,
        visit: &mut impl FnMut(L, &RoundResult),
    ) -> Result<(), SetupError> {
        let addresses = self.rules.arena_size / self.rules.alignment;
        let can_share = self.rules.arena_size <= LARGEST_ARENA && addresses <= MOST_ADDRESSES;
        let loan = can_share.then(|| Loan::new(self, warriors)).flatten();
        let (runs, alignment) = (
            loan.as_ref().map(Loan::runs),
            self.rules.alignment,
        );
        let mut player = PlacementPlayer::new(warriors, self.rules.arena_size);
        let mut result = RoundResult {
            placement: Placement::at(vec![Address(0); 2]),
            ..RoundResult::default()
        };
        for ([first, second], label) in placements {
            result.placement.addresses.copy_from_slice(&[first, second]);
            let endings = runs.map(|[a, b]| {
                let runs = [
                    &a[first.index() / alignment],
                    &b[second.index() / alignment],
                ];
                player.play(self, &result.placement, runs)
            });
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
        }
        Ok(())
    }
}
