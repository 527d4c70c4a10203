//! The one scheduler. It jumps from one tick on which an instruction runs to the next.

mod alone;
mod table;
mod witness;

use esilwars_esil::Stop;

use crate::code_cache::{Code, CodeCaches};
use crate::memory::Memory;
use crate::round::Fighter;
use crate::{Address, Cause, Death, Flow, Observer, Round, Step, Tick, WarriorId};
pub(crate) use alone::{Surroundings, Wait, play_alone};
use table::{Break, Table};
pub(crate) use witness::Witness;

/// Sets each loaded warrior's first wait.
pub(crate) fn begin(cache: &mut CodeCaches, round: &mut Round) {
    let (count, first) = (round.fighters.len(), round.result.placement.first.0);
    for (index, fighter) in round.fighters.iter_mut().enumerate() {
        let position = if index < first {
            index + count - first
        } else {
            index - first
        };
        let cost = fighter.fetch(cache, &round.memory).cost;
        fighter.due = Tick(position as u64 + 1 + count as u64 * u64::from(cost));
    }
}

/// Plays to the end, unwatched. It is not generic, so that it is compiled once, with this crate.
pub(crate) fn play(cache: &mut CodeCaches, round: &mut Round) {
    advance(cache, round, Tick::NEVER, &mut ());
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
            let fighter = &mut round.fighters[warrior.0];
            let code = fighter.fetch(cache, &round.memory);
            Step {
                tick,
                warrior,
                address: Address(fighter.registers.get(fighter.counter)),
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
pub(crate) fn play_until<W: Witness>(
    cache: &mut CodeCaches,
    round: &mut Round,
    until: Tick,
    witness: &mut W,
) {
    loop {
        let limit = until.min(round.last_tick);
        let (warrior, reason, instructions) = match &mut round.fighters[..] {
            [first, second] => duel(cache, &mut round.memory, witness, limit, first, second),
            fighters => melee(
                cache,
                &mut round.memory,
                witness,
                limit,
                fighters,
                round.alive,
            ),
        };
        round.result.instructions += instructions;
        let fighter = &mut round.fighters[warrior.0];
        match reason {
            Break::Late => return round.result.ticks = round.result.ticks.max(limit),
            Break::Overwritten => _ = fighter.fetch(cache, &round.memory),
            Break::Uncached => fighter.wait(cache, &round.memory, round.alive, witness),
            Break::Died(address, stop) => {
                let death = death(warrior, fighter.due, Address(address), stop);
                bury(round, death);
            }
        }
    }
}

impl Fighter {
    /// The instruction at its instruction pointer.
    fn fetch<'c>(&self, cache: &'c mut CodeCaches, memory: &Memory) -> &'c Code {
        let address = self.registers.get(self.counter);
        cache.find(self.arch, &self.registers, memory, address)
    }

    /// Moves its turn on by the cost of that instruction.
    pub fn wait(
        &mut self,
        cache: &mut CodeCaches,
        memory: &Memory,
        alive: u64,
        witness: &mut impl Witness,
    ) {
        let code = self.fetch(cache, memory);
        witness.fetch(self.registers.get(self.counter), code);
        self.due.0 += alive * (1 + u64::from(code.cost));
    }
}

/// Each warrior has its own copy of the hot path, which the processor predicts far better.
#[inline(never)]
fn duel<W: Witness>(
    cache: &CodeCaches,
    memory: &mut Memory,
    witness: &mut W,
    limit: Tick,
    first: &mut Fighter,
    second: &mut Fighter,
) -> Handover {
    let mut table = Table::new(cache, memory, witness, 2, limit);
    let (mut a, mut b) = (table.seat(0, first), table.seat(1, second));
    let (warrior, reason) = loop {
        if a.due < b.due {
            if let Err(reason) = table.turn(&mut a) {
                break (a.warrior, reason);
            }
        } else if let Err(reason) = table.turn(&mut b) {
            break (b.warrior, reason);
        }
    };
    (first.due, second.due) = (a.due, b.due);
    (warrior, reason, table.instructions)
}

#[inline(never)]
fn melee<W: Witness>(
    cache: &CodeCaches,
    memory: &mut Memory,
    witness: &mut W,
    limit: Tick,
    fighters: &mut [Fighter],
    alive: u64,
) -> Handover {
    let mut table = Table::new(cache, memory, witness, alive, limit);
    while let Some((index, fighter)) = fighters
        .iter_mut()
        .enumerate()
        .min_by_key(|(_, fighter)| fighter.due)
    {
        let mut seat = table.seat(index, fighter);
        let turn = table.turn(&mut seat);
        fighter.due = seat.due;
        if let Err(reason) = turn {
            return (WarriorId(index), reason, table.instructions);
        }
    }
    (WarriorId(0), Break::Late, 0)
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

fn bury(round: &mut Round, death: Death) {
    let (fighter, tick) = (&mut round.fighters[death.warrior.0], death.tick);
    fighter.due = Tick::NEVER;
    fighter.registers.set(fighter.counter, death.address.0);
    round.result.deaths.push(death);
    round.alive -= 1;
    if round.alive <= 1 {
        round.last_tick = tick;
        round.result.winner = round
            .warriors()
            .find(|other| round.fighters[other.0].due != Tick::NEVER);
        return;
    }
    // The survivors keep their waits, and share the ticks among fewer.
    for survivor in round
        .fighters
        .iter_mut()
        .filter(|fighter| fighter.due != Tick::NEVER)
    {
        survivor.due.0 -= (survivor.due.0 - tick.0) / (round.alive + 1);
    }
}
