//! Plays both rounds of a placement from the last checkpoint before its contact.

use super::ending::Ending;
use super::solo::{SoloRun, State};
use super::turn::{Stride, tick};
use super::writes::write_both;
use crate::memory::Memory;
use crate::{Engine, Tick, WarriorId, scheduler};

/// The endings when each warrior moves first. The engine's round must have the two warriors, and
/// `spare` an arena of its size.
#[inline]
pub(super) fn play(
    engine: &mut Engine,
    spare: &mut Memory,
    [a, b]: [&SoloRun; 2],
    contact: Stride,
) -> [Ending; 2] {
    let start = Stride(contact.0.saturating_sub(1));
    let rebuild = |logs, memory: &mut Memory| {
        memory.clear();
        write_both(logs, start.last_turn(), memory)
    };
    if rebuild([&a.log, &b.log], &mut engine.scratch.memory) {
        rebuild([&b.log, &a.log], spare);
    } else {
        spare.copy_from(&engine.scratch.memory);
    }
    let mut states = [a.state_after(start), b.state_after(start)];
    // Even the first wait may hang on the other's bytes.
    if contact == Stride(0) {
        for (state, warrior) in states.iter_mut().zip(&mut engine.scratch.states) {
            state.restore_registers(warrior);
            warrior.due = Tick(0);
            warrior.wait(&mut engine.cache, spare, 1, &mut ());
            state.due = warrior.due.0 as _;
        }
    }
    let mut play = |first| {
        restore(engine, states, WarriorId(first));
        scheduler::play(&mut engine.cache, &mut engine.scratch);
        std::mem::swap(&mut engine.scratch.memory, spare);
        Ending::of(&engine.scratch.result)
    };
    [play(0), play(1)]
}

/// Sets all of the engine's round but its memory.
#[inline]
pub(super) fn restore(engine: &mut Engine, states: [State<'_>; 2], first: WarriorId) {
    let round = &mut engine.scratch;
    round.reopen(&engine.rules, first);
    for (index, (state, warrior)) in states.iter().zip(&mut round.states).enumerate() {
        state.restore_registers(warrior);
        warrior.due = tick(state.due, WarriorId(index) == first);
        round.result.instructions += u64::from(state.instructions);
    }
}
