//! An unwatched duel in native code. The turns that this cannot take go to the interpreter.

use esilwars_native::{Duellist, Reason};

use super::access::ReportingMemory;
use super::{death, play_until, remove_dead};
use crate::code::{CodeCaches, Fragments, Native};
use crate::{Round, Tick, WarriorId};

/// Plays to the end. Of the state that it leaves, only the result counts.
pub(crate) fn play(cache: &mut CodeCaches, round: &mut Round) {
    if round.states.len() != 2 {
        return play_until(cache, round, Tick::NEVER, &mut ());
    }
    loop {
        let (warrior, reason) = match (&cache.native, round.next_turn()) {
            (Native::Off, _) | (_, None) => return play_until(cache, round, Tick::NEVER, &mut ()),
            (Native::NotYet, Some((warrior, _))) => (warrior, Reason::Unknown),
            (Native::On(fragments), _) => run(fragments, round),
        };
        let state = &mut round.states[warrior.0];
        let is_ready = match reason {
            Reason::Late => return round.result.ticks = round.last_tick,
            Reason::Stopped(stop) => {
                let death = death(warrior, state.due, state.ip(), Some(stop));
                round.result.ticks = death.tick;
                return remove_dead(round, death);
            }
            Reason::Unfetched => {
                state.wait(cache, &round.memory, 2, &mut ());
                cache.missed(state.arch, &state.registers, &round.memory, state.ip())
            }
            // Even a new fragment is not tried at once, so that each pass of this loop gets further.
            Reason::Unknown => {
                cache.missed(state.arch, &state.registers, &round.memory, state.ip());
                false
            }
        };
        if !is_ready {
            let due = state.due;
            play_until(cache, round, due, &mut ());
            if round.is_over() {
                return;
            }
        }
    }
}

#[inline]
fn run(fragments: &Fragments, round: &mut Round) -> (WarriorId, Reason) {
    let duellists = round.states.first_chunk_mut::<2>().expect("it is a duel");
    let duellists = duellists.each_mut().map(|state| Duellist {
        cpu: fragments.cpu(state.arch),
        registers: &mut state.registers,
        due: &mut state.due.0,
    });
    let limit = u32::try_from(round.last_tick.0).expect("the rules were checked");
    let (listener, memory) = (&mut (), &mut round.memory);
    let mut memory = ReportingMemory::unwatched(memory, listener);
    let exit = fragments.code.duel(&mut memory, duellists, limit);
    round.result.instructions += exit.instructions;
    #[cfg(test)]
    super::INSTRUCTIONS_RUN.with(|run| run.set(run.get() + exit.instructions));
    (WarriorId(exit.side), exit.reason)
}
