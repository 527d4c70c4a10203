//! How a round of a duel ends, apart from its placement.

use super::solo::SoloRun;
use super::turn::{Turn, tick, turns};
use crate::{Death, RoundResult, Tick, WarriorId};

#[derive(Clone, Copy)]
pub(super) struct Ending {
    ticks: Tick,
    instructions: u64,
    /// `None` is a timeout.
    death: Option<Death>,
}

impl Ending {
    pub fn of(result: &RoundResult) -> Self {
        Ending {
            ticks: result.ticks,
            instructions: result.instructions,
            death: result.deaths.first().copied(),
        }
    }

    /// From each warrior's own course: its death, whose tick is a turn, and its instructions by a turn.
    #[inline(always)]
    pub fn of_courses(
        first: WarriorId,
        max_ticks: Tick,
        deaths: [Option<&Death>; 2],
        instructions: impl Fn(WarriorId, Turn) -> u64,
    ) -> Self {
        let end = |warrior: WarriorId| {
            deaths[warrior.0].map_or(Tick::NEVER, |death| {
                tick(death.tick.0 as Turn, warrior == first)
            })
        };
        let loser = WarriorId((end(WarriorId(1)) < end(WarriorId(0))).into());
        let ticks = end(loser).min(max_ticks);
        let count = |warrior| instructions(warrior, turns(ticks, warrior == first));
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

    /// Sets all of `result` but its placement.
    #[inline(always)]
    pub fn fill_in(&self, result: &mut RoundResult) {
        (result.ticks, result.instructions, result.winner) = (self.ticks, self.instructions, None);
        result.deaths.clear();
        if let Some(death) = self.death {
            result.winner = Some(opponent(death.warrior));
            result.deaths.push(death);
        }
    }
}

/// How the live warrior fared, in a round that ended while the recorded opponent's run held.
#[derive(Clone, Copy)]
pub(super) struct LiveEnding {
    /// Its tick is a turn.
    pub death: Option<Death>,
    pub instructions: u64,
    /// That of its last instruction.
    pub last_turn: Turn,
    /// Whether it might fare otherwise if the other moved first.
    pub is_contested: bool,
}

impl LiveEnding {
    #[inline(always)]
    pub fn beside(
        &self,
        live: WarriorId,
        recorded: &SoloRun,
        first: WarriorId,
        max_ticks: Tick,
    ) -> Ending {
        let mut deaths = [recorded.death.as_ref(); 2];
        deaths[live.0] = self.death.as_ref();
        Ending::of_courses(first, max_ticks, deaths, |warrior, turn| {
            match warrior == live {
                true => self.instructions - u64::from(self.last_turn > turn),
                false => recorded.instructions(turn),
            }
        })
    }
}

pub(super) fn opponent(warrior: WarriorId) -> WarriorId {
    WarriorId(1 - warrior.0)
}
