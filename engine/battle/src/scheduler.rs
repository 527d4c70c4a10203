//! The one scheduler. It jumps from one tick on which an instruction runs to the next.
//!
//! [`Table::turn`] is the hot path. It only reads the code cache, and leaves all that is rare to
//! [`play_until`], so that its state can stay in the processor's registers.

use std::hint::cold_path;

use esilwars_esil::{Register, Registers, Stop};

use crate::code_cache::{Code, CodeCache, CodeCaches};
use crate::memory::Memory;
use crate::observer::Watched;
use crate::round::Fighter;
use crate::{Address, Cause, Death, Flow, Observer, Round, Step, Tick, WarriorId};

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

/// Why the hot path handed over.
enum Break {
    /// The warrior's next instruction is after the limit.
    Late,
    /// Its instruction has changed to one that is not compiled.
    Overwritten,
    /// It has run an instruction on the tick that it is still due on, and the next is not compiled.
    Uncached,
    /// `None` is an instruction outside the arena.
    Died(u64, Option<Stop>),
}

/// Who stopped the hot path, why, and how many instructions it had run.
type Handover = (WarriorId, Break, u64);

fn play_until<O: Observer>(
    cache: &mut CodeCaches,
    round: &mut Round,
    until: Tick,
    observer: &mut O,
) {
    loop {
        let limit = until.min(round.last_tick);
        let (warrior, reason, instructions) = match &mut round.fighters[..] {
            [first, second] => duel(cache, &mut round.memory, observer, limit, first, second),
            fighters => melee(
                cache,
                &mut round.memory,
                observer,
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
            Break::Uncached => {
                fighter.due.0 +=
                    round.alive * (1 + u64::from(fighter.fetch(cache, &round.memory).cost))
            }
            Break::Died(address, stop) => die(round, warrior, Address(address), stop),
        }
    }
}

impl Fighter {
    /// The instruction at its instruction pointer.
    fn fetch<'c>(&self, cache: &'c mut CodeCaches, memory: &Memory) -> &'c Code {
        cache
            .of_mut(self.arch)
            .find(memory, self.registers.get(self.counter))
    }
}

/// Each warrior has its own copy of the hot path, which the processor predicts far better.
#[inline(never)]
fn duel<O: Observer>(
    cache: &CodeCaches,
    memory: &mut Memory,
    observer: &mut O,
    limit: Tick,
    first: &mut Fighter,
    second: &mut Fighter,
) -> Handover {
    let mut table = Table {
        cache,
        memory,
        observer,
        alive: 2,
        limit,
        instructions: 0,
    };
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
fn melee<O: Observer>(
    cache: &CodeCaches,
    memory: &mut Memory,
    observer: &mut O,
    limit: Tick,
    fighters: &mut [Fighter],
    alive: u64,
) -> Handover {
    let mut table = Table {
        cache,
        memory,
        observer,
        alive,
        limit,
        instructions: 0,
    };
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

/// A fighter while the hot path has it.
struct Seat<'a> {
    warrior: WarriorId,
    due: Tick,
    ip: u64,
    /// What was at `ip` when last seen.
    expected: &'a Code,
    counter: Register,
    cache: &'a CodeCache,
    registers: &'a mut Registers,
}

struct Table<'a, O> {
    cache: &'a CodeCaches,
    memory: &'a mut Memory,
    observer: &'a mut O,
    alive: u64,
    limit: Tick,
    instructions: u64,
}

impl<'a, O: Observer> Table<'a, O> {
    #[inline(always)]
    fn seat<'f>(&self, warrior: usize, fighter: &'f mut Fighter) -> Seat<'f>
    where
        'a: 'f,
    {
        let Fighter {
            due,
            counter,
            arch,
            ref mut registers,
            ..
        } = *fighter;
        let (ip, cache) = (*registers.whole(counter), self.cache.of(arch));
        Seat {
            warrior: WarriorId(warrior),
            due,
            ip,
            expected: cache.last_at(ip),
            counter,
            cache,
            registers,
        }
    }

    /// Runs the seat's instruction on the tick that it is due, and sets its next wait.
    #[inline(always)]
    fn turn(&mut self, seat: &mut Seat<'_>) -> Result<(), Break> {
        if seat.due > self.limit {
            return Err(Break::Late);
        }
        let (address, mut code) = (seat.ip, seat.expected);
        let Some(head) = self.memory.arena_word(address) else {
            self.instructions += 1;
            return Err(Break::Died(address, None));
        };
        if !code.is_at(head, self.memory, address) {
            cold_path();
            code = seat
                .cache
                .guess(self.memory, address)
                .ok_or(Break::Overwritten)?;
        }
        self.instructions += 1;
        *seat.registers.whole(seat.counter) = address + u64::from(code.length);
        let step = Step {
            tick: seat.due,
            warrior: seat.warrior,
            address: Address(address),
            length: code.length,
            cost: code.cost,
        };
        let mut memory = Watched {
            memory: self.memory,
            observer: self.observer,
            step,
        };
        code.program
            .run(seat.registers, &mut memory)
            .map_err(|stop| Break::Died(address, Some(stop)))?;
        seat.ip = *seat.registers.whole(seat.counter);
        seat.expected = seat
            .cache
            .guess(self.memory, seat.ip)
            .ok_or(Break::Uncached)?;
        seat.due.0 += self.alive * (1 + u64::from(seat.expected.cost));
        Ok(())
    }
}

fn die(round: &mut Round, warrior: WarriorId, address: Address, stop: Option<Stop>) {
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
    let fighter = &mut round.fighters[warrior.0];
    let tick = std::mem::replace(&mut fighter.due, Tick::NEVER);
    fighter.registers.set(fighter.counter, address.0);
    round.result.deaths.push(Death {
        warrior,
        cause,
        address,
        tick,
        access,
    });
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
