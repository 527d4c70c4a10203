//! The one scheduler. It jumps from one tick on which an instruction runs to the next.

mod access;
mod alone;
mod native;
mod queue;
mod turns;

use esilwars_esil::Stop;

use crate::code::{CodeCaches, CompiledInstruction};
use crate::memory::Memory;
use crate::round::WarriorState;
use crate::{Address, Cause, Death, Flow, Observer, Round, Step, Tick, WarriorId};
pub(crate) use access::AccessListener;
pub(crate) use alone::{SoloListener, play_alone};
pub(crate) use native::{OtherOrder, play, play_duel};
pub(crate) use queue::TurnQueue;
#[cfg(test)]
pub(crate) use turns::INSTRUCTIONS_RUN;
use turns::{Break, TurnRunner};

/// Sets each loaded warrior's first wait.
pub(crate) fn begin(cache: &mut CodeCaches, round: &mut Round) {
    cache.begin_round();
    let (count, first) = (round.states.len(), round.result.placement.first.0);
    for (index, state) in round.states.iter_mut().enumerate() {
        let position = if index < first {
            index + count - first
        } else {
            index - first
        };
        let cost = cache.first_cost(state.arch, &state.registers, &round.memory, state.ip());
        state.due = Tick(position as u64 + 1 + count as u64 * u64::from(cost));
    }
    round.queue.fill(&round.states);
}

/// Plays up to and including tick `until`, unless the round ends or the observer pauses it first.
pub(crate) fn advance<O: Observer>(
    cache: &mut CodeCaches,
    round: &mut Round,
    until: Tick,
    observer: &mut O,
) {
    while let Some((warrior, tick)) = round
        .next_turn()
        .filter(|turn| O::WATCHES && turn.1 <= until)
    {
        round.result.ticks = tick;
        let describe = |cache: &mut CodeCaches, round: &mut Round| {
            let state = &mut round.states[warrior.0];
            let code = state.fetch(cache, &round.memory);
            Step {
                tick,
                warrior,
                address: state.ip(),
                length: code.length,
                cost: code.cost,
            }
        };
        let mut step = describe(cache, round);
        observer.before(&step, round);
        if round.is_modified() {
            step = describe(cache, round);
        }
        play_until(cache, round, tick, observer);
        let death = round
            .result
            .deaths
            .last()
            .copied()
            .filter(|death| death.tick == tick);
        if observer.after(&step, death.as_ref(), round) == Flow::Pause {
            return;
        }
    }
    play_until(cache, round, until, observer);
}

/// Who stopped the hot path, why, and how many instructions it had run.
type Handover = (WarriorId, Break, u64);

/// [`advance`] without the calls before and after each instruction.
pub(crate) fn play_until<W: AccessListener>(
    cache: &mut CodeCaches,
    round: &mut Round,
    until: Tick,
    listener: &mut W,
) {
    // Each pass ends the play, moves a warrior's turn on, or fetches what the next pass runs first.
    let mut fetched = None;
    loop {
        let (limit, memory) = (until.min(round.last_tick), &mut round.memory);
        let (warrior, reason, instructions) = match (&mut round.states[..], fetched.take()) {
            ([first, second], fetched) if W::IS_UNWATCHED => {
                duel(cache, memory, listener, limit, [first, second], fetched)
            }
            (states, fetched) => {
                let runner = TurnRunner::new(cache, memory, listener, round.alive);
                melee(runner, limit, states, &mut round.queue, fetched)
            }
        };
        round.result.instructions += instructions;
        let state = &mut round.states[warrior.0];
        match reason {
            Break::Late => return round.result.ticks = round.result.ticks.max(limit),
            Break::Overwritten => {
                state.fetch(cache, &round.memory);
                fetched = Some(warrior);
            }
            Break::Uncached => state.wait(cache, &round.memory, round.alive, listener),
            Break::Died(address, stop) => {
                let death = death(warrior, state.due, Address(address), stop);
                remove_dead(round, death);
            }
        }
    }
}

impl WarriorState {
    /// The instruction at its instruction pointer.
    pub fn fetch<'c>(&self, cache: &'c mut CodeCaches, memory: &Memory) -> &'c CompiledInstruction {
        let address = self.registers.get(self.counter);
        cache.find(self.arch, &self.registers, memory, address)
    }

    /// Moves its turn on by the cost of that instruction.
    pub fn wait(
        &mut self,
        cache: &mut CodeCaches,
        memory: &Memory,
        alive: u64,
        listener: &mut impl AccessListener,
    ) {
        let code = self.fetch(cache, memory);
        listener.fetch(self.registers.get(self.counter), code);
        self.due.0 += alive * (1 + u64::from(code.cost));
    }
}

/// Each warrior has its own copy of the hot path, which the processor predicts far better.
#[inline(never)]
fn duel<W: AccessListener>(
    cache: &CodeCaches,
    memory: &mut Memory,
    listener: &mut W,
    limit: Tick,
    [first, second]: [&mut WarriorState; 2],
    fetched: Option<WarriorId>,
) -> Handover {
    let mut runner = TurnRunner::new(cache, memory, listener, 2);
    let (mut a, mut b) = (runner.activate(0, first), runner.activate(1, second));
    if fetched != Some(a.warrior) {
        runner.check_code(&mut a);
    }
    if fetched != Some(b.warrior) {
        runner.check_code(&mut b);
    }
    let (warrior, reason) = loop {
        if a.due < b.due {
            if let Err(reason) = runner.turn_against(&mut a, &mut b, limit) {
                break (a.warrior, reason);
            }
        } else if let Err(reason) = runner.turn_against(&mut b, &mut a, limit) {
            break (b.warrior, reason);
        }
    };
    (first.due, second.due) = (a.due, b.due);
    (warrior, reason, runner.instructions)
}

#[inline(never)]
fn melee<W: AccessListener>(
    mut runner: TurnRunner<'_, W>,
    limit: Tick,
    states: &mut [WarriorState],
    queue: &mut TurnQueue,
    mut fetched: Option<WarriorId>,
) -> Handover {
    loop {
        queue.update(states);
        let index = queue.first(states);
        let state = &mut states[index];
        if state.due > limit {
            break;
        }
        let mut active = runner.activate(index, state);
        if fetched.take() != Some(active.warrior) {
            runner.check_code(&mut active);
        }
        let turn = runner.run(&mut active);
        state.due = active.due;
        if let Err(reason) = turn {
            return (WarriorId(index), reason, runner.instructions);
        }
    }
    (WarriorId(0), Break::Late, runner.instructions)
}

fn death(warrior: WarriorId, tick: Tick, address: Address, stop: Option<Stop>) -> Death {
    let (cause, access) = match stop {
        None => (Cause::LeftArena, None),
        Some(Stop::BadRead(address) | Stop::BadWrite(address)) => {
            (Cause::OutOfBounds, Some(Address(address)))
        }
        Some(Stop::Trap {
            kind: Stop::INVALID_TRAP,
            ..
        }) => (Cause::InvalidInstruction, None),
        Some(Stop::Trap { .. }) => (Cause::Fault, None),
        Some(Stop::Interrupt(_) | Stop::Syscall(_)) => (Cause::Interrupt, None),
        Some(_) => (Cause::Unsupported, None),
    };
    Death {
        warrior,
        cause,
        address,
        tick,
        access,
    }
}

fn remove_dead(round: &mut Round, death: Death) {
    let (state, tick) = (&mut round.states[death.warrior.0], death.tick);
    state.due = Tick::NEVER;
    state.registers.set(state.counter, death.address.0);
    round.result.deaths.push(death);
    round.alive -= 1;
    let living = round.states.iter().filter(|state| state.due != Tick::NEVER);
    let mut sides = living.filter_map(|state| state.captain);
    let first = sides.next();
    if sides.all(|side| Some(side) == first) {
        (round.last_tick, round.result.winner) = (tick, first);
        return;
    }
    // The survivors keep their waits, and share the ticks among fewer.
    for survivor in round
        .states
        .iter_mut()
        .filter(|state| state.due != Tick::NEVER)
    {
        survivor.due.0 -= (survivor.due.0 - tick.0) / (round.alive + 1);
    }
    round.queue.fill(&round.states);
}
