//! The one scheduler. It jumps from one tick on which an instruction runs to the next.

use esilwars_esil::Stop;

use crate::code_cache::CodeCache;
use crate::observer::Watched;
use crate::round::Fighter;
use crate::{Address, Cause, Death, Flow, Observer, Round, Step, Tick, WarriorId};

/// Sets each loaded warrior's first wait.
pub(crate) fn begin(cache: &mut CodeCache, round: &mut Round) {
    let (count, first) = (round.fighters.len(), round.result.placement.first.0);
    for (index, fighter) in round.fighters.iter_mut().enumerate() {
        let position = if index < first {
            index + count - first
        } else {
            index - first
        };
        fighter.expected = cache.find(
            fighter.arch,
            &round.memory,
            fighter.registers.get(fighter.counter),
        );
        fighter.due =
            Tick(position as u64 + 1 + count as u64 * u64::from(cache.code(fighter.expected).cost));
    }
}

/// Plays up to and including tick `until`, unless the round ends or the observer pauses it first.
pub(crate) fn advance<O: Observer>(
    cache: &mut CodeCache,
    round: &mut Round,
    until: Tick,
    observer: &mut O,
) {
    loop {
        let (index, tick) = earliest(&round.fighters);
        let limit = until.min(round.last_tick);
        if tick > limit {
            round.result.ticks = round.result.ticks.max(limit);
            return;
        }
        if turn(cache, round, WarriorId(index), tick, observer) == Flow::Pause {
            return;
        }
    }
}

#[inline(always)]
fn earliest(fighters: &[Fighter]) -> (usize, Tick) {
    if let [first, second] = fighters {
        return if first.due < second.due {
            (0, first.due)
        } else {
            (1, second.due)
        };
    }
    fighters
        .iter()
        .map(|fighter| fighter.due)
        .enumerate()
        .min_by_key(|turn| turn.1)
        .unwrap_or((0, Tick::NEVER))
}

#[inline(always)]
fn fetch(cache: &mut CodeCache, round: &mut Round, warrior: WarriorId, tick: Tick) -> Step {
    let fighter = &mut round.fighters[warrior.0];
    let address = fighter.registers.get(fighter.counter);
    fighter.expected = cache.confirm(fighter.expected, fighter.arch, &round.memory, address);
    let code = cache.code(fighter.expected);
    Step {
        tick,
        warrior,
        address: Address(address),
        length: code.length,
        cost: code.cost,
    }
}

#[inline(always)]
fn turn<O: Observer>(
    cache: &mut CodeCache,
    round: &mut Round,
    warrior: WarriorId,
    tick: Tick,
    observer: &mut O,
) -> Flow {
    round.result.ticks = tick;
    let mut step = fetch(cache, round, warrior, tick);
    observer.before(&step, round);
    if round.is_modified() {
        step = fetch(cache, round, warrior, tick);
    }
    round.result.instructions += 1;
    let (fighter, memory) = (&mut round.fighters[warrior.0], &mut round.memory);
    let stop = if memory.in_arena(step.address.0) {
        fighter
            .registers
            .set(fighter.counter, step.address.0 + u64::from(step.length));
        let program = &cache.code(fighter.expected).program;
        match program.run(
            &mut fighter.registers,
            &mut Watched {
                memory,
                observer,
                step: &step,
            },
        ) {
            Ok(()) => {
                fighter.expected =
                    cache.find(fighter.arch, memory, fighter.registers.get(fighter.counter));
                fighter.due =
                    Tick(tick.0 + round.alive * (1 + u64::from(cache.code(fighter.expected).cost)));
                return observer.after(&step, None, round);
            }
            Err(stop) => Some(stop),
        }
    } else {
        None
    };
    let death = die(round, &step, stop);
    observer.after(&step, Some(&death), round)
}

/// `stop` is `None` for an instruction outside the arena.
#[inline(never)]
fn die(round: &mut Round, step: &Step, stop: Option<Stop>) -> Death {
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
    let death = Death {
        warrior: step.warrior,
        cause,
        address: step.address,
        tick: step.tick,
        access,
    };
    let fighter = &mut round.fighters[step.warrior.0];
    fighter.registers.set(fighter.counter, step.address.0);
    fighter.due = Tick::NEVER;
    round.result.deaths.push(death);
    round.alive -= 1;
    if round.alive <= 1 {
        round.last_tick = step.tick;
        round.result.winner = round
            .warriors()
            .find(|other| round.fighters[other.0].due != Tick::NEVER);
    }
    // The survivors keep their waits, and share the ticks among fewer.
    for survivor in round
        .fighters
        .iter_mut()
        .filter(|fighter| fighter.due != Tick::NEVER)
    {
        survivor.due.0 -= (survivor.due.0 - step.tick.0) / (round.alive + 1);
    }
    death
}
