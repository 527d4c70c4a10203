//! An unwatched duel in native code. The turns that this cannot take go to the interpreter.

use esilwars_native::{Duel, Exit, PADDING, Reason};

use super::access::ReportingMemory;
use super::turns::may_run;
use super::{death, play_until};
use crate::code::{CodeCaches, Fragments, Native};
use crate::{Round, Tick, WarriorId};

#[cfg(test)]
thread_local!(static NATIVE_INSTRUCTIONS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// A template is never native, and is usually in a loop, so the interpreter keeps so many more ticks.
const TEMPLATE_STRETCH: u64 = 256;

/// What a duel says of the same duel with the other warrior moving first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OtherOrder {
    /// Each warrior does the same on each of its turns.
    Same,
    /// So it does, but the loser dies before the winner's last instruction.
    OneInstructionFewer,
    /// So it does, but the winner has one more before the loser dies.
    OneInstructionMore,
    Unknown,
}

/// Plays to the end, unwatched. It is not generic, so that it is compiled once, with this crate.
pub(crate) fn play(cache: &mut CodeCaches, round: &mut Round) {
    match round.states.len() {
        2 => _ = play_duel(cache, round, false),
        _ => play_until(cache, round, Tick::NEVER, &mut ()),
    }
}

/// Plays to the end. After a death, only the round's result is kept right.
/// The other order is always unknown unless it `is_wanted`.
pub(crate) fn play_duel(cache: &mut CodeCaches, round: &mut Round, is_wanted: bool) -> OtherOrder {
    if is_wanted {
        cache.watch_move_order();
    }
    // A last turn that only one of them has is no turn of the other order.
    let mut duel = Duel::new(is_wanted && round.last_tick.0.is_multiple_of(2));
    let first = round.result.placement.first;
    while let Some(warrior) = next_to_run(round) {
        let exit = match &cache.native {
            Native::On(fragments) => run(fragments, &mut duel, round),
            Native::NotYet => {
                interpret_turn(cache, round, &mut duel, warrior, true);
                continue;
            }
            Native::Off => {
                play_until(cache, round, Tick::NEVER, &mut ());
                return OtherOrder::Unknown;
            }
        };
        let warrior = WarriorId(exit.side ^ first.0);
        let stop = match exit.reason {
            Reason::Stopped(stop) => Some(stop),
            Reason::Unknown if dies_outside(cache, round, warrior) => {
                round.result.instructions += 1;
                None
            }
            Reason::Unknown => {
                interpret_turn(cache, round, &mut duel, warrior, exit.is_turn_shared);
                continue;
            }
            Reason::Unfetched => {
                match fetch(cache, round, warrior) {
                    Sources::AtAddress => duel.note_fetch(exit.side),
                    Sources::AlsoElsewhere => duel.contest(),
                }
                continue;
            }
            Reason::Late => continue,
        };
        let state = &round.states[warrior.0];
        round.last_tick = state.due;
        round
            .result
            .end_duel(death(warrior, state.due, state.ip(), stop));
        return match (duel.is_contested(), exit.is_turn_shared, warrior == first) {
            (false, false, _) => OtherOrder::Same,
            (false, true, false) => OtherOrder::OneInstructionFewer,
            // If the first mover has died, the other's instruction would have come before that.
            (false, true, true) if is_winner_unaffected(cache, round, &mut duel, warrior) => {
                OtherOrder::OneInstructionMore
            }
            _ => OtherOrder::Unknown,
        };
    }
    round.result.ticks = round.last_tick;
    match duel.is_contested() {
        false => OtherOrder::Same,
        true => OtherOrder::Unknown,
    }
}

/// Runs the winner's instruction on the turn that the `loser` has just died on. `false` if it might
/// have changed that death, or is fatal too. The round's result stays as it is.
#[cold]
fn is_winner_unaffected(
    cache: &CodeCaches,
    round: &mut Round,
    duel: &mut Duel,
    loser: WarriorId,
) -> bool {
    let Native::On(fragments) = &cache.native else {
        return false;
    };
    let instructions = round.result.instructions;
    round.last_tick = round.states[loser.opponent().0].due;
    round.states[loser.0].due = Tick(round.last_tick.0 + 1);
    let exit = run(fragments, duel, round);
    round.result.instructions = instructions;
    matches!(exit.reason, Reason::Late | Reason::Unfetched) && !duel.is_contested()
}

#[inline(always)]
fn next_to_run(round: &Round) -> Option<WarriorId> {
    let [a, b] = [0, 1].map(|side| round.states[side].due);
    (a.min(b) <= round.last_tick).then_some(WarriorId((b < a).into()))
}

/// Whether the warrior's turn has come outside the arena, and kills it before it touches anything.
#[inline]
fn dies_outside(cache: &mut CodeCaches, round: &Round, warrior: WarriorId) -> bool {
    let (state, memory) = (&round.states[warrior.0], &round.memory);
    !may_run(cache.cpu, memory, state.ip().0)
        || (!memory.in_arena(state.ip().0) && state.fetch(cache, memory).stops_at_once())
}

/// Where the bytes are that make an instruction what it is.
enum Sources {
    AtAddress,
    AlsoElsewhere,
}

/// Sets the wait for an instruction that has no fragment.
#[cold]
fn fetch(cache: &mut CodeCaches, round: &mut Round, warrior: WarriorId) -> Sources {
    let (state, memory) = (&mut round.states[warrior.0], &round.memory);
    let (code, ip, mut sources) = (state.fetch(cache, memory), state.ip(), Sources::AtAddress);
    code.each_source(ip.0, |address, length| {
        if address.wrapping_sub(ip.0) > (PADDING - length) as u64 {
            sources = Sources::AlsoElsewhere;
        }
    });
    state.due.0 += 2 * (1 + u64::from(code.cost));
    cache.missed(state.arch, &state.registers, memory, ip);
    sources
}

/// Even a fragment that is made now is not tried at once, so that the round always gets further.
#[cold]
fn interpret_turn(
    cache: &mut CodeCaches,
    round: &mut Round,
    duel: &mut Duel,
    warrior: WarriorId,
    may_share_turn: bool,
) {
    let state = &round.states[warrior.0];
    let stretch = match state.fetch(cache, &round.memory).is_template() {
        true => TEMPLATE_STRETCH,
        false => 0,
    };
    if may_share_turn || stretch > 0 {
        duel.contest();
    }
    cache.missed(state.arch, &state.registers, &round.memory, state.ip());
    play_until(cache, round, Tick(state.due.0 + stretch), &mut ());
}

#[inline(always)]
fn run(fragments: &Fragments, duel: &mut Duel, round: &mut Round) -> Exit {
    let [a, b] = round.states.first_chunk_mut().expect("it is a duel");
    let (first, second) = match round.result.placement.first {
        WarriorId(0) => (a, b),
        _ => (b, a),
    };
    let duellists = [fragments.duellist(first), fragments.duellist(second)];
    let listener = &mut ();
    let mut memory = ReportingMemory::unwatched(&mut round.memory, listener);
    let exit = fragments
        .code
        .play(duel, &mut memory, duellists, round.last_tick.0);
    round.result.instructions += exit.instructions;
    #[cfg(test)]
    for count in [&super::INSTRUCTIONS_RUN, &NATIVE_INSTRUCTIONS] {
        count.set(count.get() + exit.instructions);
    }
    exit
}

#[cfg(all(unix, target_arch = "x86_64"))]
#[cfg(test)]
mod tests {
    use super::super::INSTRUCTIONS_RUN;
    use super::NATIVE_INSTRUCTIONS;
    use crate::{Address, Arch, Engine, Placement, Rules, Warrior};

    #[test]
    fn a_duel_soon_runs_in_native_code() {
        let (arch, imp) = Arch::assemble(Some(Arch::X86_32), "w.asm", "inc eax\njmp $-1").unwrap();
        let (imp, addresses) = (Warrior::new("w", arch, imp.bytes), [0, 512].map(Address));
        let mut engine = Engine::new(Rules::parse("", "max_ticks = 8000").unwrap()).unwrap();
        engine
            .play(&[&imp, &imp], &Placement::at(addresses.into()))
            .unwrap();
        let (native, all) = (NATIVE_INSTRUCTIONS.get(), INSTRUCTIONS_RUN.get());
        assert!(10 * native > 9 * all, "{native} of {all}");
    }
}
