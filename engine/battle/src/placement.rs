//! Where warriors start.

use std::hint::select_unpredictable;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

use crate::{Address, Rules, SetupError, Warrior, WarriorId};

/// Each warrior's address, and who gets tick 1. The others follow in their order, wrapping round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    pub addresses: Vec<Address>,
    pub first: WarriorId,
}

impl Placement {
    /// Warrior 0 moves first.
    pub fn at(addresses: Vec<Address>) -> Self {
        Placement {
            addresses,
            first: WarriorId(0),
        }
    }
}

/// A `fraction` of 2 to the 64th, as a number below `count`.
#[inline]
pub(crate) fn share(fraction: u64, count: usize) -> usize {
    ((u128::from(fraction) * count as u128) >> 64) as usize
}

/// Evenly spaced addresses, at least one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choices {
    start: usize,
    step: usize,
    pub count: usize,
}

impl Choices {
    /// The aligned addresses from `start` to before `end`, or else the first from `start`.
    fn between(start: usize, end: usize, step: usize) -> Self {
        let start = start.next_multiple_of(step);
        Choices {
            start,
            step,
            count: end.saturating_sub(start).div_ceil(step).max(1),
        }
    }

    /// Whether an aligned address is one of them.
    #[inline]
    pub fn contains(self, address: Address) -> bool {
        (self.start..self.start + self.count * self.step).contains(&address.index())
    }

    pub fn iter(self) -> impl Iterator<Item = Address> {
        (0..self.count).map(move |index| self.nth(index))
    }

    pub fn nth(self, index: usize) -> Address {
        Address((self.start + index * self.step) as u64)
    }
}

/// The official rule for two warriors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DuelRule {
    pub arena_size: usize,
    pub alignment: usize,
    pub sizes: [usize; 2],
}

impl DuelRule {
    /// The first warrior's addresses in the low half, and in the high half.
    pub fn first(self) -> [Choices; 2] {
        let half = self.arena_size / 2;
        [0, half].map(|start| Choices::between(start, start + half - self.sizes[0], self.alignment))
    }

    pub fn second(self, first: Address) -> Choices {
        let first = first.index();
        let after = (first + self.sizes[0], self.arena_size - self.sizes[1]);
        let before = (0, first.saturating_sub(self.sizes[1]));
        // Either is as likely, so a branch would often be mispredicted.
        let (start, end) = select_unpredictable(first < self.arena_size / 2, after, before);
        Choices::between(start, end, self.alignment)
    }
}

/// The endless placements that a seed gives, the same on every machine and in every release.
/// The first move goes to each warrior in turn.
#[derive(Clone, Debug)]
pub struct Placer {
    random: Xoshiro256PlusPlus,
    arena_size: usize,
    alignment: usize,
    sizes: Vec<usize>,
    /// For two warriors: their rule, and its choices for the first, which take divisions to find.
    duel: Option<(DuelRule, [Choices; 2])>,
    first: usize,
}

impl Placer {
    /// Fails if the warriors cannot be placed under `rules`.
    pub fn new(rules: &Rules, warriors: &[&Warrior], seed: u64) -> Result<Self, SetupError> {
        rules.check()?;
        crate::engine::check_warriors(rules, warriors)?;
        let sizes: Vec<usize> = warriors.iter().map(|warrior| warrior.bytes.len()).collect();
        let needed = sizes
            .iter()
            .map(|size| size.next_multiple_of(rules.alignment))
            .sum();
        if needed > rules.arena_size {
            return Err(SetupError::Crowded {
                needed,
                arena_size: rules.arena_size,
            });
        }
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let duel = sizes[..].try_into().ok().map(|sizes| DuelRule {
            arena_size: rules.arena_size,
            alignment: rules.alignment,
            sizes,
        });
        Ok(Placer {
            duel: duel.map(|rule| (rule, rule.first())),
            random,
            arena_size: rules.arena_size,
            alignment: rules.alignment,
            sizes,
            first: 0,
        })
    }

    /// The next round's placement.
    pub fn draw(&mut self) -> Placement {
        let addresses = match self.duel {
            Some((rule, halves)) => {
                let half = halves[self.below(2)];
                let first = self.pick(half);
                vec![first, self.pick(rule.second(first))]
            }
            None => self.melee(),
        };
        let first = WarriorId(self.first);
        self.first = if self.first + 1 == self.sizes.len() {
            0
        } else {
            self.first + 1
        };
        Placement { addresses, first }
    }

    /// rand's own ranges may change between its releases; its generators' output does not.
    fn below(&mut self, count: usize) -> usize {
        share(self.random.next_u64(), count)
    }

    fn pick(&mut self, choices: Choices) -> Address {
        choices.nth(self.below(choices.count))
    }

    /// Each warrior draws how much of the free space lies below it. Equal draws go by a second one.
    fn melee(&mut self) -> Vec<Address> {
        let units: Vec<usize> = self
            .sizes
            .iter()
            .map(|size| size.div_ceil(self.alignment))
            .collect();
        let free = self.arena_size / self.alignment - units.iter().sum::<usize>();
        let mut order: Vec<_> = (0..units.len())
            .map(|warrior| (self.below(free + 1), self.random.next_u64(), warrior))
            .collect();
        order.sort_unstable();
        let (mut addresses, mut taken) = (vec![Address(0); units.len()], 0);
        for (gap, _, warrior) in order {
            addresses[warrior] = Address(((gap + taken) * self.alignment) as u64);
            taken += units[warrior];
        }
        addresses
    }
}
