//! How a round of a duel ends, apart from its placement.

use super::solo::SoloRun;
use super::turn::{Turn, tick, turns};
use crate::scheduler::OtherOrder;
use crate::{Death, RoundResult, Tick, WarriorId};

#[derive(Clone, Copy, Default)]
pub(super) struct Ending {
    ticks: Tick,
    instructions: u64,
    /// `None` is a timeout.
    death: Option<Death>,
}

impl Ending {
    #[inline]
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
        let deaths = solos.map(|solo| solo.death.as_ref());
        let end = |warrior: WarriorId| {
            deaths[warrior.0].map_or(Tick::NEVER, |death| {
                tick(death.tick.0 as Turn, warrior == first)
            })
        };
        let loser = WarriorId((end(WarriorId(1)) < end(WarriorId(0))).into());
        let ticks = end(loser).min(max_ticks);
        let count =
            |warrior: WarriorId| solos[warrior.0].instructions(turns(ticks, warrior == first));
        Ending {
            ticks,
            instructions: count(WarriorId(0)) + count(WarriorId(1)),
            death: deaths[loser.0]
                .filter(|_| end(loser) <= max_ticks)
                .map(|&death| Death {
                    warrior: loser,
                    tick: ticks,
                    ..death
                }),
        }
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

    /// Sets all of `result` but its placement.
    #[inline(always)]
    pub fn fill_in(&self, result: &mut RoundResult) {
        (result.ticks, result.instructions, result.winner) = (self.ticks, self.instructions, None);
        result.deaths.clear();
        if let Some(death) = self.death {
            result.end_duel(death);
        }
    }
}
