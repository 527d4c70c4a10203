//! An unwatched duel in native code. The turns that this cannot take go to the interpreter.

use esilwars_native::{Duel, Exit, Reason};

use super::access::ReportingMemory;
use super::turns::may_run;
use super::{death, play_until};
use crate::code::{CodeCaches, Fragments, Native};
use crate::{Round, Tick, WarriorId};

/// What a stretch of a duel says of the same stretch with the other warrior moving first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OtherOrder {
    /// Each warrior does the same on each of its turns.
    Same,
    /// So it does, but the loser dies before the winner's last instruction.
    OneInstructionFewer,
    Unknown,
}

/// Plays to the end, unwatched. It is not generic, so that it is compiled once, with this crate.
pub(crate) fn play(cache: &mut CodeCaches, round: &mut Round) {
    match round.states.len() {
        2 => _ = play_duel(cache, round, Tick::NEVER),
        _ => play_until(cache, round, Tick::NEVER, &mut ()),
    }
}

/// Plays up to and including tick `until`. After a death, only the round's result is kept right.
pub(crate) fn play_duel(cache: &mut CodeCaches, round: &mut Round, until: Tick) -> OtherOrder {
    let limit = until.min(round.last_tick);
    // A last turn that only one of them has is no turn of the other order.
    let (mut duel, mut is_followed) = (Duel::default(), limit.0.is_multiple_of(2));
    let first = round.result.placement.first.0;
    loop {
        let exit = match &cache.native {
            Native::On(fragments) => run(fragments, &mut duel, round, limit),
            native => {
                let next = round
                    .next_turn()
                    .filter(|_| matches!(native, Native::NotYet));
                match next.filter(|(_, due)| *due <= limit) {
                    Some((warrior, _)) => interpret_turn(cache, round, warrior),
                    None => break,
                }
                is_followed = false;
                continue;
            }
        };
        let (warrior, is_cut_short) = (
            WarriorId(exit.side ^ first),
            round.states[0].due.min(round.states[1].due) <= limit,
        );
        let state = &mut round.states[warrior.0];
        let ip = state.ip();
        let stop = match exit.reason {
            Reason::Stopped(stop) => Some(stop),
            Reason::Unknown if !may_run(cache.cpu, &round.memory, ip.0) => {
                round.result.instructions += 1;
                None
            }
            Reason::Late if is_cut_short => continue,
            Reason::Late => {
                round.result.ticks = limit;
                return other_order(is_followed && !duel.is_contested(), OtherOrder::Same);
            }
            Reason::Unfetched => {
                let (code, mut is_far_off) = (state.fetch(cache, &round.memory), true);
                code.each_source(ip.0, |address, _| {
                    is_far_off &= round.memory.is_far_off(address)
                });
                state.due.0 += 2 * (1 + u64::from(code.cost));
                if !is_far_off {
                    cache.missed(state.arch, &state.registers, &round.memory, ip);
                    is_followed = false;
                }
                continue;
            }
            Reason::Unknown => {
                interpret_turn(cache, round, warrior);
                is_followed = false;
                match round.is_over() {
                    true => break,
                    false => continue,
                }
            }
        };
        let death = death(warrior, state.due, ip, stop);
        round.result.end_duel(death);
        round.last_tick = death.tick;
        is_followed &= !duel.is_contested();
        return match (exit.is_turn_shared, warrior.0 == first) {
            (false, _) => other_order(is_followed, OtherOrder::Same),
            (true, false) => other_order(is_followed, OtherOrder::OneInstructionFewer),
            // The winner's instruction would come first, and has not been run.
            (true, true) => OtherOrder::Unknown,
        };
    }
    play_until(cache, round, limit, &mut ());
    OtherOrder::Unknown
}

fn other_order(is_known: bool, known: OtherOrder) -> OtherOrder {
    if is_known { known } else { OtherOrder::Unknown }
}

/// Even a fragment that is made now is not tried at once, so that the round always gets further.
#[cold]
fn interpret_turn(cache: &mut CodeCaches, round: &mut Round, warrior: WarriorId) {
    let state = &round.states[warrior.0];
    cache.missed(state.arch, &state.registers, &round.memory, state.ip());
    play_until(cache, round, state.due, &mut ());
}

#[inline(always)]
fn run(fragments: &Fragments, duel: &mut Duel, round: &mut Round, limit: Tick) -> Exit {
    let [a, b] = round.states.first_chunk_mut().expect("it is a duel");
    let (first, second) = match round.result.placement.first {
        WarriorId(0) => (a, b),
        _ => (b, a),
    };
    let duellists = [fragments.duellist(first), fragments.duellist(second)];
    let listener = &mut ();
    let mut memory = ReportingMemory::unwatched(&mut round.memory, listener);
    let exit = fragments.code.play(duel, &mut memory, duellists, limit.0);
    round.result.instructions += exit.instructions;
    #[cfg(test)]
    super::INSTRUCTIONS_RUN.with(|run| run.set(run.get() + exit.instructions));
    exit
}
