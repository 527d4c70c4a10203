//! Plays both rounds of a placement from the last checkpoint before its contact.
//!
//! One round tells how the other ends, unless the order of moves has mattered in it.

use super::ending::Ending;
use super::solo::{SoloRun, State};
use super::start::Start;
use super::turn::{Interval, Turn, tick};
use crate::{Engine, Tick, WarriorId, scheduler};

/// The endings when each warrior moves first. The engine's round must have the two warriors.
/// It is quickest if `first` wins.
#[inline(always)]
pub(super) fn play(
    engine: &mut Engine,
    start: &mut Start<'_>,
    solos: [&SoloRun; 2],
    contact: Interval,
    first: WarriorId,
) -> [Ending; 2] {
    start.advance(contact);
    let (other, second) = (solos[start.fixed.opponent().0], first.opponent());
    let is_start_contested = start.rebuild(other, first == start.fixed, &mut engine.scratch.memory);
    let mut states = [
        solos[0].state_after(start.interval),
        solos[1].state_after(start.interval),
    ];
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
    let other_ending = ending.in_other_order(other_order).unwrap_or_else(|| {
        start.rebuild(other, second == start.fixed, &mut engine.scratch.memory);
        restore(engine, &states, second);
        scheduler::play(&mut engine.cache, &mut engine.scratch);
        Ending::of(&engine.scratch.result)
    });
    match first {
        WarriorId(0) => [ending, other_ending],
        _ => [other_ending, ending],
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
