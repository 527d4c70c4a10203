//! How a round of a duel ends.

use super::solo::SoloRun;
use super::turn::{Turn, tick, turns};
use crate::scheduler::OtherOrder;
use crate::{Address, Death, Placement, RoundResult, Tick, WarriorId};

/// A [`RoundResult`] of two warriors, which is cheap to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DuelRound {
    pub addresses: [Address; 2],
    pub first: WarriorId,
    pub ticks: Tick,
    pub instructions: u64,
    /// `None` is a timeout.
    pub death: Option<Death>,
}

impl DuelRound {
    #[inline(always)]
    pub fn winner(&self) -> Option<WarriorId> {
        self.death.map(|death| death.warrior.opponent())
    }

    pub fn placement(&self) -> Placement {
        Placement {
            addresses: self.addresses.into(),
            first: self.first,
        }
    }
}

/// It must be a duel's.
impl From<&RoundResult> for DuelRound {
    #[inline]
    fn from(result: &RoundResult) -> Self {
        let Placement { addresses, first } = &result.placement;
        Ending::of(result).at([addresses[0], addresses[1]], *first)
    }
}

/// A round, apart from its placement.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    ticks: Tick,
    instructions: u64,
    death: Option<Death>,
}

/// When a warrior dies in a duel, if it was played by itself.
pub(super) struct Fate<'a> {
    pub tick: Tick,
    warrior: WarriorId,
    death: &'a Option<Death>,
}

impl<'a> Fate<'a> {
    /// The death's tick is a turn.
    #[inline(always)]
    pub fn of(death: &'a Option<Death>, warrior: WarriorId, first: WarriorId) -> Self {
        let in_duel = |death: &Death| tick(death.tick.0 as Turn, warrior == first);
        Fate {
            tick: death.as_ref().map_or(Tick::NEVER, in_duel),
            warrior,
            death,
        }
    }

    /// If the opponent lives as long.
    #[inline(always)]
    pub fn ending(&self, max_ticks: Tick, instructions: u64) -> Ending {
        let death = self.death.filter(|_| self.tick <= max_ticks);
        Ending {
            ticks: self.tick.min(max_ticks),
            instructions,
            death: death.map(|death| Death {
                warrior: self.warrior,
                tick: self.tick,
                ..death
            }),
        }
    }
}

impl Ending {
    #[inline(always)]
    pub fn of(result: &RoundResult) -> Self {
        Ending {
            ticks: result.ticks,
            instructions: result.instructions,
            death: result.deaths.first().copied(),
        }
    }

    /// Of a round in which both runs hold to the end.
    #[inline(always)]
    pub fn apart(solos: [&SoloRun; 2], first: WarriorId, max_ticks: Tick) -> Self {
        let fate = |side: usize| Fate::of(&solos[side].death, WarriorId(side), first);
        let loser = std::cmp::min_by_key(fate(0), fate(1), |fate| fate.tick);
        let ticks = loser.tick.min(max_ticks);
        let count = |side: usize| solos[side].instructions(turns(ticks, side == first.0));
        loser.ending(max_ticks, count(0) + count(1))
    }

    /// The ending with the other warrior moving first, if it follows from this one.
    #[inline(always)]
    pub fn in_other_order(mut self, other_order: OtherOrder) -> Option<Self> {
        self.instructions = match other_order {
            OtherOrder::Same => self.instructions,
            OtherOrder::OneInstructionFewer => self.instructions - 1,
            OtherOrder::OneInstructionMore => self.instructions + 1,
            OtherOrder::Unknown => return None,
        };
        if let Some(death) = &mut self.death {
            let moved_first = !death.tick.0.is_multiple_of(2);
            death.tick.0 = death.tick.0 + 2 * u64::from(moved_first) - 1;
            self.ticks = death.tick;
        }
        Some(self)
    }

    #[inline(always)]
    pub fn at(self, addresses: [Address; 2], first: WarriorId) -> DuelRound {
        DuelRound {
            addresses,
            first,
            ticks: self.ticks,
            instructions: self.instructions,
            death: self.death,
        }
    }
}
