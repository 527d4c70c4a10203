//! Plays both rounds of a placement from the last checkpoint before its contact.
//!
//! One round tells how the other ends, unless the order of moves has mattered in it.

use super::ending::Ending;
use super::solo::{SoloRun, State};
use super::turn::{Stride, Turn, tick};
use super::writes::{copy, write_both};
use crate::memory::Memory;
use crate::{Engine, Tick, WarriorId, scheduler};

pub(super) struct AfterContact {
    /// Where the second round starts.
    memory: Memory,
}

impl AfterContact {
    pub fn new(arena_size: usize) -> Self {
        let memory = Memory::new(arena_size);
        AfterContact { memory }
    }

    /// The endings when each warrior moves first. The engine's round must have the two warriors.
    /// It is quickest if `first` wins.
    #[inline]
    pub fn play(
        &mut self,
        engine: &mut Engine,
        solos: [&SoloRun; 2],
        contact: Stride,
        first: WarriorId,
    ) -> [Ending; 2] {
        let (start, second) = (Stride(contact.0.saturating_sub(1)), first.opponent());
        let is_start_contested = rebuild(solos, start, first, &mut engine.scratch.memory);
        if is_start_contested {
            rebuild(solos, start, second, &mut self.memory);
        } else {
            self.memory.copy_from(&engine.scratch.memory);
        }
        let mut states = [solos[0].state_after(start), solos[1].state_after(start)];
        // Even the first wait may hang on the other's bytes.
        if contact == Stride(0) {
            for (state, warrior) in states.iter_mut().zip(&mut engine.scratch.states) {
                state.restore_registers(warrior);
                warrior.due = Tick(0);
                warrior.wait(&mut engine.cache, &self.memory, 1, &mut ());
                state.due = warrior.due.0 as Turn;
            }
        }
        restore(engine, &states, first);
        let other_order =
            scheduler::play_duel(&mut engine.cache, &mut engine.scratch, !is_start_contested);
        let ending = Ending::of(&engine.scratch.result);
        let mut endings = [ending; 2];
        endings[second.0] = ending.in_other_order(other_order).unwrap_or_else(|| {
            std::mem::swap(&mut engine.scratch.memory, &mut self.memory);
            restore(engine, &states, second);
            scheduler::play(&mut engine.cache, &mut engine.scratch);
            Ending::of(&engine.scratch.result)
        });
        endings
    }
}

/// Sets `memory` as it is after a stride. Tells whether the other order might leave other bytes.
fn rebuild(solos: [&SoloRun; 2], stride: Stride, first: WarriorId, memory: &mut Memory) -> bool {
    let (first, second, last) = (
        solos[first.0],
        solos[first.opponent().0],
        stride.last_turn(),
    );
    memory.clear();
    let arena = memory.arena_mut();
    let in_arena = write_both(
        [&first.writes, &second.writes],
        last,
        #[inline(always)]
        |address, bytes| {
            copy(&mut arena[address..], bytes);
        },
    );
    let in_stack = write_both(
        [&first.stack_writes, &second.stack_writes],
        last,
        |address, bytes| {
            memory.write_anywhere(address as u64, bytes);
        },
    );
    in_arena || in_stack
}

/// Sets all of the engine's round but its memory.
#[inline]
pub(super) fn restore(engine: &mut Engine, states: &[State<'_>; 2], first: WarriorId) {
    let round = &mut engine.scratch;
    round.reopen(&engine.rules, first);
    for (index, (state, warrior)) in states.iter().zip(&mut round.states).enumerate() {
        state.restore_registers(warrior);
        warrior.due = tick(state.due, WarriorId(index) == first);
        round.result.instructions += u64::from(state.instructions);
    }
}
