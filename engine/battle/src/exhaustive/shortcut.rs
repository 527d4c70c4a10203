//! Both rounds of a placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, each runs just as it would alone. If a
//! round ends before that, its result is looked up. If not, the scheduler takes over shortly before.

use super::footprint::{Footprint, NEVER, Turn};
use super::solo::{STRIDE, Solo, write_both};
use crate::memory::Memory;
use crate::{Death, Engine, Placement, RoundResult, Tick, Warrior, WarriorId, scheduler};

pub(super) struct Shortcut<'w> {
    warriors: [&'w Warrior; 2],
    /// The memory where the scheduler takes over, kept for the second round.
    start: Memory,
    /// That of the last placement, a good guess for its neighbour.
    contact: Turn,
}

/// The tick of a warrior's turn.
fn tick(turn: Turn, moves_first: bool) -> Tick {
    Tick(2 * u64::from(turn) - u64::from(moves_first))
}

/// How many turns a warrior has had by the end of `tick`.
fn turns(tick: Tick, moves_first: bool) -> Turn {
    ((tick.0 + u64::from(moves_first)) / 2) as Turn
}

impl<'w> Shortcut<'w> {
    pub fn new(warriors: [&'w Warrior; 2], arena_size: usize) -> Self {
        Shortcut {
            warriors,
            start: Memory::new(arena_size),
            contact: 0,
        }
    }

    /// The first turn on which either may read the other's bytes, if it is before `horizon`.
    fn first_contact(&mut self, a: &Footprint, b: &Footprint, horizon: Turn) -> Turn {
        let mut bound = self.contact + self.contact / 4 + 2 * STRIDE;
        loop {
            self.contact = b.undisturbed_until(a, a.undisturbed_until(b, bound.min(horizon)));
            if self.contact < bound {
                return self.contact;
            }
            bound *= 3;
        }
    }

    /// Visits the round in which warrior 0 moves first, then the other.
    pub fn play(
        &mut self,
        engine: &mut Engine,
        placement: &mut Placement,
        solos: [&Solo; 2],
        mut visit: impl FnMut(&RoundResult),
    ) {
        let [a, b] = solos;
        let known = a.last_turn.min(b.last_turn);
        let contact = self.first_contact(&a.footprint, &b.footprint, known + 1);
        let is_decided = solos
            .iter()
            .any(|solo| solo.last_turn == known && solo.death.is_some())
            || 2 * u64::from(known) >= engine.rules.max_ticks.0;
        let strides = contact.min(known).saturating_sub(1) / STRIDE;
        let mut is_start_shared = false;
        for first in [0, 1] {
            placement.first = WarriorId(first);
            if contact > known && is_decided {
                look_up(
                    solos,
                    placement,
                    engine.rules.max_ticks,
                    &mut engine.scratch.result,
                );
            } else {
                let round = &mut engine.scratch;
                round.reset(&engine.rules, &self.warriors, placement);
                if !is_start_shared {
                    self.start.load(&self.warriors, placement);
                    is_start_shared =
                        !write_both([solos[first], solos[1 - first]], strides, &mut self.start);
                }
                round.memory.copy_from(&self.start);
                for (index, (fighter, solo)) in round.fighters.iter_mut().zip(solos).enumerate() {
                    fighter.due = tick(solo.restore(strides, fighter), index == first);
                    round.result.instructions += solo.instructions(strides * STRIDE);
                }
                // Even the first wait may hang on the other's bytes.
                if strides == 0 {
                    scheduler::begin(&mut engine.cache, round);
                }
                scheduler::play(&mut engine.cache, round);
            }
            visit(&engine.scratch.result);
        }
    }
}

fn look_up(solos: [&Solo; 2], placement: &Placement, max_ticks: Tick, result: &mut RoundResult) {
    let moves_first = |index| WarriorId(index) == placement.first;
    let end = |index: usize| {
        tick(
            solos[index].death.map_or(NEVER, |_| solos[index].last_turn),
            moves_first(index),
        )
    };
    let loser = usize::from(end(1) < end(0));
    let death = solos[loser].death.filter(|_| end(loser) <= max_ticks);
    result.restart(placement);
    result.ticks = end(loser).min(max_ticks);
    result.winner = death.map(|_| WarriorId(1 - loser));
    result.instructions = (0..2)
        .map(|index| solos[index].instructions(turns(result.ticks, moves_first(index))))
        .sum();
    result.deaths.extend(death.map(|death| Death {
        warrior: WarriorId(loser),
        tick: result.ticks,
        ..death
    }));
}
