//! Plays both rounds of a placement from the last checkpoint before its contact.
//!
//! One round is played, with a pause now and then. It tells how the other ends, unless the order of
//! moves has mattered. Then the other is played from the last pause before that.

use super::ending::Ending;
use super::known_tails::KnownTails;
use super::solo::{SoloRun, State};
use super::turn::{Stride, Turn, tick, turns};
use super::writes::{copy, write_both};
use crate::memory::Memory;
use crate::scheduler::{self, OtherOrder};
use crate::{Engine, Round, Tick, WarriorId};

/// Rounds pause after these turns, but not in their first few after the contact.
const PAUSES: [Turn; 4] = [96, 192, 384, 704];
const LEAST_STRETCH: Turn = 24;

pub(super) struct AfterContact {
    /// Where the second round starts.
    memory: Memory,
    paused: [Paused; 2],
    tails: KnownTails,
}

/// A warrior at a pause.
#[derive(Default)]
struct Paused {
    due: Turn,
    words: Vec<u64>,
}

impl AfterContact {
    pub fn new(arena_size: usize) -> Self {
        AfterContact {
            memory: Memory::new(arena_size),
            paused: Default::default(),
            tails: KnownTails::default(),
        }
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
        let (mut from, mut paused_after) = (start.last_turn(), None);
        let keep = |round: &Round, turn: Turn| {
            self.memory.copy_from(&round.memory);
            for (index, (paused, state)) in self.paused.iter_mut().zip(&round.states).enumerate() {
                paused.due = turns(state.due, WarriorId(index) == first);
                state
                    .registers
                    .words(state.profile)
                    .clone_into(&mut paused.words);
            }
            (from, paused_after) = (turn, Some(round.result.instructions));
        };
        let (ending, other_order) = play_on(
            engine,
            &mut self.tails,
            start.last_turn(),
            !is_start_contested,
            keep,
        );
        let mut endings = [ending; 2];
        let known = ending.in_other_order(other_order);
        endings[second.0] = known.unwrap_or_else(|| {
            std::mem::swap(&mut engine.scratch.memory, &mut self.memory);
            match paused_after {
                None => restore(engine, &states, second),
                Some(instructions) => {
                    let states = self
                        .paused
                        .each_ref()
                        .map(|paused| State::new(paused.due, &paused.words));
                    restore(engine, &states, second);
                    engine.scratch.result.instructions = instructions;
                }
            }
            play_on(engine, &mut self.tails, from, false, |_, _| ()).0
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

/// Plays the engine's round from the end of turn `from` to its end. `keep` sees it at each pause up to
/// which the order of moves has not mattered.
#[inline(always)]
fn play_on(
    engine: &mut Engine,
    tails: &mut KnownTails,
    from: Turn,
    is_wanted: bool,
    mut keep: impl FnMut(&Round, Turn),
) -> (Ending, OtherOrder) {
    let (cache, round) = (&mut engine.cache, &mut engine.scratch);
    let mut pauses = PAUSES
        .into_iter()
        .filter(|&pause| pause >= from + LEAST_STRETCH);
    let mut is_same = is_wanted;
    let (ending, last) = loop {
        let pause = pauses.next();
        let until = pause.map_or(Tick::NEVER, |pause| tick(pause, false));
        let stretch = scheduler::play_duel(cache, round, until, is_same);
        let Some(pause) = pause.filter(|_| !round.is_over()) else {
            break (Ending::of(&round.result), stretch);
        };
        is_same &= stretch == OtherOrder::Same;
        if is_same {
            keep(round, pause);
        }
        if let Some(known) = tails.pause(round, stretch) {
            break known;
        }
    };
    tails.end(ending, last);
    (ending, if is_same { last } else { OtherOrder::Unknown })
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
