//! The hot path: one instruction of one warrior.
//!
//! It only reads the code cache, and leaves all that is rare to its callers, so that its state can
//! stay in the processor's registers.

use std::hint::cold_path;

use esilwars_esil::{Register, Registers, Stop};

use super::witness::{Watched, Witness};
use crate::code_cache::{Code, CodeCache, CodeCaches};
use crate::memory::Memory;
use crate::round::Fighter;
use crate::{Address, Arch, Step, Tick, WarriorId};

/// Why the hot path handed over.
pub(super) enum Break {
    /// The warrior's next instruction is after the limit.
    Late,
    /// Its instruction has changed to one that is not compiled.
    Overwritten,
    /// It has run an instruction on the tick that it is still due on, and the next is not compiled.
    Uncached,
    /// `None` is an instruction outside the arena.
    Died(u64, Option<Stop>),
}

/// A fighter while the hot path has it.
pub(super) struct Seat<'a> {
    pub warrior: WarriorId,
    pub due: Tick,
    pub ip: u64,
    /// What was at `ip` when last seen.
    pub expected: &'a Code,
    pub registers: &'a mut Registers,
    counter: Register,
    arch: Arch,
    cache: &'a CodeCache,
}

pub(super) struct Table<'a, W> {
    pub memory: &'a mut Memory,
    pub witness: &'a mut W,
    pub instructions: u64,
    cache: &'a CodeCaches,
    alive: u64,
    limit: Tick,
}

impl<'a, W: Witness> Table<'a, W> {
    #[inline(always)]
    pub fn new(
        cache: &'a CodeCaches,
        memory: &'a mut Memory,
        witness: &'a mut W,
        alive: u64,
        limit: Tick,
    ) -> Self {
        Table {
            memory,
            witness,
            instructions: 0,
            cache,
            alive,
            limit,
        }
    }

    #[inline(always)]
    pub fn seat<'f>(&mut self, warrior: usize, fighter: &'f mut Fighter) -> Seat<'f>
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
        let (ip, cache) = (*registers.whole(counter), self.cache.of(arch, registers));
        let expected = cache.last_at(ip);
        self.witness.fetch(ip, expected);
        Seat {
            warrior: WarriorId(warrior),
            due,
            ip,
            expected,
            registers,
            counter,
            arch,
            cache,
        }
    }

    /// Runs the seat's instruction on the tick that it is due, and sets its next wait.
    #[inline(always)]
    pub fn turn<'f>(&mut self, seat: &mut Seat<'f>) -> Result<(), Break>
    where
        'a: 'f,
    {
        if seat.due > self.limit {
            return Err(Break::Late);
        }
        self.check_code(seat)?;
        self.run(seat)
    }

    /// The first half of a turn: the instruction may have changed during the wait.
    #[inline(always)]
    pub fn check_code(&mut self, seat: &mut Seat<'_>) -> Result<(), Break> {
        let Some(head) = self.memory.arena_word(seat.ip) else {
            self.instructions += 1;
            return Err(Break::Died(seat.ip, None));
        };
        if !seat.expected.is_at(head, self.memory, seat.ip) {
            cold_path();
            seat.expected = seat
                .cache
                .guess(self.memory, seat.ip)
                .ok_or(Break::Overwritten)?;
            self.witness.fetch(seat.ip, seat.expected);
        }
        Ok(())
    }

    /// The second half.
    #[inline(always)]
    pub fn run<'f>(&mut self, seat: &mut Seat<'f>) -> Result<(), Break>
    where
        'a: 'f,
    {
        let (address, code) = (seat.ip, seat.expected);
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
            witness: self.witness,
            step,
        };
        code.program
            .run(seat.registers, &mut memory)
            .map_err(|stop| Break::Died(address, Some(stop)))?;
        seat.ip = *seat.registers.whole(seat.counter);
        seat.expected = match seat.cache.successor(code, self.memory, seat.ip) {
            Some(next) => next,
            None if code.changes_mode => {
                cold_path();
                seat.cache = self.cache.of(seat.arch, seat.registers);
                seat.cache
                    .guess(self.memory, seat.ip)
                    .ok_or(Break::Uncached)?
            }
            None => seat
                .cache
                .guess_after(code, self.memory, seat.ip)
                .ok_or(Break::Uncached)?,
        };
        self.witness.fetch(seat.ip, seat.expected);
        seat.due.0 += self.alive * (1 + u64::from(seat.expected.cost));
        Ok(())
    }
}
