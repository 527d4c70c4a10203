//! Plays both rounds of a placement from the last checkpoint before its contact.

use super::ending::Ending;
use super::solo::{SoloRun, State};
use super::turn::{Stride, tick};
use super::writes::write_both;
use crate::memory::Memory;
use crate::{Engine, Tick, WarriorId, scheduler};

/// The endings when each warrior moves first. The engine's round must have the two warriors, and
/// `spare` an arena of its size.
///
/// One round often tells how the other ends, above all if `first` wins it.
#[inline]
pub(super) fn play(
    engine: &mut Engine,
    spare: &mut Memory,
    solos: [&SoloRun; 2],
    contact: Stride,
    first: WarriorId,
) -> [Ending; 2] {
    let (start, second) = (Stride(contact.0.saturating_sub(1)), first.opponent());
    let rebuild = |first: WarriorId, memory: &mut Memory| {
        memory.clear();
        let logs = [&solos[first.0].log, &solos[first.opponent().0].log];
        write_both(logs, start.last_turn(), memory)
    };
    let is_start_contested = rebuild(first, &mut engine.scratch.memory);
    if is_start_contested {
        rebuild(second, spare);
    } else {
        spare.copy_from(&engine.scratch.memory);
    }
    let mut states = [solos[0].state_after(start), solos[1].state_after(start)];
    // Even the first wait may hang on the other's bytes.
    if contact == Stride(0) {
        for (state, warrior) in states.iter_mut().zip(&mut engine.scratch.states) {
            state.restore_registers(warrior);
            warrior.due = Tick(0);
            warrior.wait(&mut engine.cache, spare, 1, &mut ());
            state.due = warrior.due.0 as _;
        }
    }
    let play = |engine: &mut Engine, first| {
        restore(engine, &states, first);
        let other_order = scheduler::play_duel(&mut engine.cache, &mut engine.scratch, Tick::NEVER);
        (Ending::of(&engine.scratch.result), other_order)
    };
    let (ending, other_order) = play(engine, first);
    let mut endings = [ending; 2];
    let known = ending
        .in_other_order(other_order)
        .filter(|_| !is_start_contested);
    endings[second.0] = known.unwrap_or_else(|| {
        std::mem::swap(&mut engine.scratch.memory, spare);
        play(engine, second).0
    });
    endings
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
