//! The hot path: one instruction of one warrior.
//!
//! It only reads the code cache, and leaves all that is rare to its callers, so that its state can
//! stay in the processor's registers.

use std::hint::cold_path;

use esilwars_esil::{Memory as EsilMemory, Register, Registers, Stop};

use super::access::{AccessListener, ReportingMemory};
use crate::code::{Body, Code, CodeCache, CodeCaches};
use crate::memory::Memory;
use crate::round::WarriorState;
use crate::{Address, Arch, Cpu, Step, Tick, WarriorId};

#[cfg(test)]
thread_local!(pub(crate) static INSTRUCTIONS_RUN: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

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

/// A warrior while the hot path has it.
pub(super) struct ActiveWarrior<'a> {
    pub warrior: WarriorId,
    pub due: Tick,
    pub ip: u64,
    /// What was at `ip` when last seen.
    pub expected: &'a Code,
    pub registers: &'a mut Registers,
    counter: Register,
    arch: Arch,
    cache: &'a CodeCache,
    /// Those of `cache`, kept at hand.
    codes: &'a [Code],
}

pub(super) struct TurnRunner<'a, W> {
    pub memory: &'a mut Memory,
    pub listener: &'a mut W,
    pub instructions: u64,
    cache: &'a CodeCaches,
    alive: u64,
    limit: Tick,
}

impl<'a, W: AccessListener> TurnRunner<'a, W> {
    #[inline(always)]
    pub fn new(
        cache: &'a CodeCaches,
        memory: &'a mut Memory,
        listener: &'a mut W,
        alive: u64,
        limit: Tick,
    ) -> Self {
        TurnRunner {
            memory,
            listener,
            instructions: 0,
            cache,
            alive,
            limit,
        }
    }

    #[inline(always)]
    pub fn activate<'f>(&mut self, warrior: usize, state: &'f mut WarriorState) -> ActiveWarrior<'f>
    where
        'a: 'f,
    {
        let WarriorState {
            due,
            counter,
            arch,
            ref mut registers,
            ..
        } = *state;
        let (ip, cache) = (*registers.whole(counter), self.cache.of(arch, registers));
        let expected = cache.last_at(ip);
        self.listener.fetch(ip, expected);
        ActiveWarrior {
            warrior: WarriorId(warrior),
            due,
            ip,
            expected,
            registers,
            counter,
            arch,
            cache,
            codes: cache.codes(),
        }
    }

    /// Runs the warrior's instruction on the tick that it is due, and sets its next wait.
    #[inline(always)]
    pub fn turn<'f>(&mut self, active: &mut ActiveWarrior<'f>) -> Result<(), Break>
    where
        'a: 'f,
    {
        if active.due > self.limit {
            return Err(Break::Late);
        }
        self.check_code(active)?;
        self.run(active)
    }

    /// The first half of a turn: the instruction may have changed during the wait.
    #[inline(always)]
    pub fn check_code(&mut self, active: &mut ActiveWarrior<'_>) -> Result<(), Break> {
        let Some(head) = self.memory.arena_word(active.ip) else {
            cold_path();
            // r2wars still runs the unmapped bytes that start just past the arena.
            if active.ip == self.memory.arena().len() as u64 && self.cache.cpu == Cpu::R2wars {
                let head = u64::from_le_bytes(self.memory.read(active.ip));
                return active
                    .expected
                    .is_at(head, self.memory, active.ip)
                    .then_some(())
                    .ok_or(Break::Overwritten);
            }
            self.instructions += 1;
            return Err(Break::Died(active.ip, None));
        };
        if !active.expected.is_at(head, self.memory, active.ip) {
            cold_path();
            active.expected = active
                .cache
                .guess(self.memory, active.ip)
                .ok_or(Break::Overwritten)?;
            self.listener.fetch(active.ip, active.expected);
        }
        Ok(())
    }

    /// The second half.
    #[inline(always)]
    pub fn run<'f>(&mut self, active: &mut ActiveWarrior<'f>) -> Result<(), Break>
    where
        'a: 'f,
    {
        let (address, code) = (active.ip, active.expected);
        self.instructions += 1;
        #[cfg(test)]
        INSTRUCTIONS_RUN.set(INSTRUCTIONS_RUN.get() + 1);
        *active.registers.whole(active.counter) = address + u64::from(code.length);
        let step = Step {
            tick: active.due,
            warrior: active.warrior,
            address: Address(address),
            length: code.length,
            cost: code.cost,
        };
        let (memory, listener) = (&mut *self.memory, &mut *self.listener);
        let ran = match &code.body {
            Body::Straight(program) if W::IS_UNWATCHED => program.run(
                active.registers,
                &mut ReportingMemory {
                    memory,
                    listener,
                    step,
                },
            ),
            body => run_slowly(
                body,
                active.registers,
                ReportingMemory {
                    memory,
                    listener,
                    step,
                },
            ),
        };
        ran.map_err(|stop| {
            Break::Died(
                address,
                Some(stop).filter(|_| self.memory.in_arena(address)),
            )
        })?;
        active.ip = *active.registers.whole(active.counter);
        active.expected = match code.successor(active.codes, self.memory, active.ip) {
            Some(next) => next,
            None if code.changes_mode => {
                cold_path();
                active.cache = self.cache.of(active.arch, active.registers);
                active.codes = active.cache.codes();
                active
                    .cache
                    .guess(self.memory, active.ip)
                    .ok_or(Break::Uncached)?
            }
            None => active
                .cache
                .guess_after(code, self.memory, active.ip)
                .ok_or(Break::Uncached)?,
        };
        self.listener.fetch(active.ip, active.expected);
        active.due.0 += self.alive * (1 + u64::from(active.expected.cost));
        Ok(())
    }
}

#[cold]
#[inline(never)]
fn run_slowly<W: AccessListener>(
    body: &Body,
    registers: &mut Registers,
    mut memory: ReportingMemory<'_, W>,
) -> Result<(), Stop> {
    let window = memory.memory.read(memory.step.address.0);
    body.run(&window, registers, &mut memory as &mut dyn EsilMemory)
}
