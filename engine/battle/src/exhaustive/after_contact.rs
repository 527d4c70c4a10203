//! Plays both rounds of a placement from the last checkpoint before its contact.
//!
//! One round tells how the other ends, unless the order of moves has mattered in it.

use super::ending::Ending;
use super::image::Image;
use super::solo::{SoloRun, State};
use super::turn::{Interval, Turn, tick};
use super::writes::{Cursor, write_both};
use crate::memory::Memory;
use crate::{Engine, Tick, WarriorId, scheduler};

/// Plays one run of the `fixed` warrior against many, in order of their contacts, so that its own
/// writes are made only once.
pub(super) struct AfterContact<'a> {
    fixed: WarriorId,
    image: &'a mut Image,
    writes: Cursor<'a>,
}

impl<'a> AfterContact<'a> {
    pub fn new(fixed: WarriorId, run: &'a SoloRun, image: &'a mut Image) -> Self {
        image.clear();
        let writes = run.writes.cursor();
        AfterContact {
            fixed,
            image,
            writes,
        }
    }

    /// The endings when each warrior moves first. The engine's round must have the two warriors.
    /// It is quickest if `first` wins.
    #[inline(never)]
    pub fn play(
        &mut self,
        engine: &mut Engine,
        solos: [&SoloRun; 2],
        contact: Interval,
        first: WarriorId,
    ) -> [Ending; 2] {
        let (start, second) = (Interval(contact.0.saturating_sub(1)), first.opponent());
        while let Some((write, bytes)) = self.writes.next_until(start.last_turn()) {
            self.image.add(write, bytes);
        }
        let is_start_contested = self.rebuild(solos, start, first, &mut engine.scratch.memory);
        let mut states = [solos[0].state_after(start), solos[1].state_after(start)];
        // Even the first wait may hang on the other's bytes.
        if contact == Interval(0) {
            let round = &mut engine.scratch;
            for (state, warrior) in states.iter_mut().zip(&mut round.states) {
                state.restore_registers(warrior);
                warrior.due = Tick(0);
                warrior.wait(&mut engine.cache, &round.memory, 1, &mut ());
                state.due = warrior.due.0 as Turn;
            }
        }
        restore(engine, &states, first);
        let other_order =
            scheduler::play_duel(&mut engine.cache, &mut engine.scratch, !is_start_contested);
        let ending = Ending::of(&engine.scratch.result);
        let mut endings = [ending; 2];
        endings[second.0] = ending.in_other_order(other_order).unwrap_or_else(|| {
            self.rebuild(solos, start, second, &mut engine.scratch.memory);
            restore(engine, &states, second);
            scheduler::play(&mut engine.cache, &mut engine.scratch);
            Ending::of(&engine.scratch.result)
        });
        endings
    }

    /// Sets `memory` as it is after an interval. Tells whether the other order might leave other bytes.
    #[inline(never)]
    fn rebuild(
        &self,
        solos: [&SoloRun; 2],
        interval: Interval,
        first: WarriorId,
        memory: &mut Memory,
    ) -> bool {
        let (last, mut is_contested) = (interval.last_turn(), false);
        memory.reset_to(&self.image.bytes);
        let arena = memory.arena_mut();
        for (write, bytes) in solos[self.fixed.opponent().0].writes.until(last) {
            is_contested |= (self.image).write_among(arena, write, bytes, self.fixed == first);
        }
        let stacks = [first, first.opponent()].map(|warrior| &solos[warrior.0].stack_writes);
        is_contested
            | write_both(stacks, last, |address, bytes| {
                memory.write_anywhere(address as u64, bytes);
            })
    }
}

/// Sets all of the engine's round but its memory.
#[inline]
pub(super) fn restore(engine: &mut Engine, states: &[State<'_>; 2], first: WarriorId) {
    let round = &mut engine.scratch;
    // Or else the new instructions of all rounds would count as one round's, and become templates.
    engine.cache.begin_round();
    round.reopen(&engine.rules, first);
    for (index, (state, warrior)) in states.iter().zip(&mut round.states).enumerate() {
        state.restore_registers(warrior);
        warrior.due = tick(state.due, WarriorId(index) == first);
        round.result.instructions += u64::from(state.instructions);
    }
}
