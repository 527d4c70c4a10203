//! Every placement of a duel.

mod contact;
mod ghost;
mod library;
mod needs;
mod outcome;
mod reads;
mod region;
mod scribe;
mod sequel;
mod shortcut;
mod solo;
mod turn;
mod twins;
mod writes;

use std::ops::Range;

use crate::engine::check_warriors;
use crate::placement::DuelRule;
use crate::{Address, Engine, Placement, RoundResult, Rules, SetupError, Warrior, WarriorId};
pub(crate) use library::Library;
use shortcut::Shortcut;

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
        let addresses = self.rules.arena_size / self.rules.alignment;
        let can_share = self.rules.arena_size <= LARGEST_ARENA && addresses <= MOST_ADDRESSES;
        let mut runs =
            can_share.then(|| warriors.map(|warrior| self.library.borrow(warrior, addresses)));
        let mut shortcut = Shortcut::new(warriors, self.rules.arena_size);
        let mut result = RoundResult {
            placement: Placement::at(vec![Address(0); 2]),
            ..RoundResult::default()
        };
        for row in rows.start..rows.end.min(placements.rows()) {
            let first = placements.address(row);
            let seconds = placements.rule.second(first);
            for second in (0..seconds.count).map(|column| seconds.nth(column)) {
                result.placement.addresses.copy_from_slice(&[first, second]);
                let outcomes = runs.as_mut().map(|[a, b]| {
                    let runs = [
                        a.at(self, warriors[0], first),
                        b.at(self, warriors[1], second),
                    ];
                    shortcut.play(self, &result.placement, runs)
                });
                for mover in [0, 1] {
                    result.placement.first = WarriorId(mover);
                    match &outcomes {
                        Some(outcomes) => {
                            outcomes[mover].fill_in(&mut result);
                            visit(row, &result);
                        }
                        None => visit(row, self.play(&warriors, &result.placement)?),
                    }
                }
            }
        }
        runs.into_iter()
            .for_each(|pair| self.library.give_back(pair));
        Ok(())
    }
}
