//! The hot path: one instruction of one warrior.
//!
//! It only reads the code cache, and leaves all that is rare to its callers, so that its state can
//! stay in the processor's registers.

use std::hint::cold_path;

use esilwars_esil::{Memory as EsilMemory, Register, Registers, Stop};

use super::access::{AccessListener, ReportingMemory};
use crate::code::{CodeCache, CodeCaches, CompiledInstruction};
use crate::memory::Memory;
use crate::round::WarriorState;
use crate::{Address, Cpu, Step, Tick, WarriorId};

#[cfg(test)]
thread_local!(pub(crate) static INSTRUCTIONS_RUN: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// Why the hot path handed over.
pub(super) enum Break {
    /// The warrior's next instruction is after the limit.
    Late,
    /// Its instruction has changed to one that is not compiled. The caller compiles that, and has it
    /// run with no further check, so this never comes twice for one turn.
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
    /// What was at `ip` when last seen, or [`CodeCache::unknown`].
    pub expected: &'a CompiledInstruction,
    pub registers: &'a mut Registers,
    counter: Register,
    /// The program counter's bits. A 16-bit one wraps round at the end of a 64 KiB arena.
    counter_mask: u64,
    cache: &'a CodeCache,
    /// Those of `cache`, kept at hand.
    codes: &'a [CompiledInstruction],
}

pub(super) struct TurnRunner<'a, W> {
    pub memory: &'a mut Memory,
    pub listener: &'a mut W,
    pub instructions: u64,
    cache: &'a CodeCaches,
    alive: u64,
}

impl<'a, W: AccessListener> TurnRunner<'a, W> {
    #[inline(always)]
    pub fn new(
        cache: &'a CodeCaches,
        memory: &'a mut Memory,
        listener: &'a mut W,
        alive: u64,
    ) -> Self {
        TurnRunner {
            memory,
            listener,
            instructions: 0,
            cache,
            alive,
        }
    }

    /// Its code is yet to be [checked](Self::check_code).
    #[inline(always)]
    pub fn activate<'f>(&mut self, warrior: usize, state: &'f mut WarriorState) -> ActiveWarrior<'f>
    where
        'a: 'f,
    {
        let (ip, cache) = (
            *state.registers.whole(state.counter),
            self.cache.of(state.arch, &state.registers),
        );
        let expected = cache.last_at(ip);
        self.listener.fetch(ip, expected);
        ActiveWarrior {
            warrior: WarriorId(warrior),
            due: state.due,
            ip,
            expected,
            registers: &mut state.registers,
            counter: state.counter,
            counter_mask: state.counter.mask(),
            cache,
            codes: cache.codes(),
        }
    }

    /// Finds what the warrior would run now. That holds until anyone else writes.
    #[inline(always)]
    pub fn check_code(&mut self, active: &mut ActiveWarrior<'_>) {
        let head = self.memory.arena_word(active.ip);
        if !head.is_some_and(|head| active.expected.is_at(head, self.memory, active.ip)) {
            cold_path();
            let found = find_again(
                active.cache,
                self.cache.cpu,
                self.memory,
                active.ip,
                active.expected,
            );
            active.expected = found.unwrap_or(&active.cache.unknown);
            found.inspect(|code| self.listener.fetch(active.ip, code));
        }
    }

    /// One turn of a duel. Both warriors' code is checked before it, and after it.
    #[inline(always)]
    pub fn turn_against<'f>(
        &mut self,
        own: &mut ActiveWarrior<'f>,
        other: &mut ActiveWarrior<'f>,
        limit: Tick,
    ) -> Result<(), Break>
    where
        'a: 'f,
    {
        if own.due > limit {
            return Err(Break::Late);
        }
        if self.run(own)? {
            self.check_code(other);
        }
        Ok(())
    }

    /// Runs the checked instruction on the tick that it is due, finds the next, and sets the wait for
    /// that. Tells whether it has written.
    #[inline(always)]
    pub fn run<'f>(&mut self, active: &mut ActiveWarrior<'f>) -> Result<bool, Break>
    where
        'a: 'f,
    {
        let code = active.expected;
        *active.registers.whole(active.counter) =
            active.ip.wrapping_add(code.length.into()) & active.counter_mask;
        let ran = self.execute(active);
        if ran.is_err() && code.is_unknown() && may_run(self.cache.cpu, self.memory, active.ip) {
            return Err(Break::Overwritten);
        }
        self.instructions += 1;
        #[cfg(test)]
        INSTRUCTIONS_RUN.set(INSTRUCTIONS_RUN.get() + 1);
        let has_written = ran.map_err(|stop| {
            Break::Died(
                active.ip,
                Some(stop).filter(|_| self.memory.in_arena(active.ip)),
            )
        })?;
        active.ip = *active.registers.whole(active.counter);
        active.expected = match code.successor(active.codes, self.memory, active.ip) {
            Some(next) => next,
            None if code.changes_mode => {
                active.cache = self.cache.in_mode_of(active.cache, active.registers);
                active.codes = active.cache.codes();
                active
                    .cache
                    .lookup(self.memory, active.ip)
                    .ok_or(Break::Uncached)?
            }
            None => active
                .cache
                .lookup_after(code, self.memory, active.ip)
                .ok_or(Break::Uncached)?,
        };
        self.listener.fetch(active.ip, active.expected);
        active.due.0 += self.alive * (1 + u64::from(active.expected.cost));
        Ok(has_written)
    }

    #[inline(always)]
    fn execute(&mut self, active: &mut ActiveWarrior<'_>) -> Result<bool, Stop> {
        let code = active.expected;
        if W::IS_UNWATCHED {
            let mut memory = self.reporting(active);
            match code.straight.run(active.registers, &mut memory) {
                Ok(()) => return Ok(memory.has_written),
                Err(stop) if !code.is_general() => return Err(stop),
                Err(_) => cold_path(),
            }
        }
        let memory = self.reporting(active);
        run_slowly(code, active.registers, memory).map(|()| true)
    }

    #[inline(always)]
    fn reporting(&mut self, active: &ActiveWarrior<'_>) -> ReportingMemory<'_, W> {
        let step = Step {
            tick: active.due,
            warrior: active.warrior,
            address: Address(active.ip),
            length: active.expected.length,
            cost: active.expected.cost,
        };
        ReportingMemory {
            memory: self.memory,
            listener: self.listener,
            step,
            has_written: false,
        }
    }
}

/// r2wars still runs the unmapped bytes that start just past the arena.
#[inline(always)]
pub(super) fn may_run(cpu: Cpu, memory: &Memory, ip: u64) -> bool {
    memory.in_arena(ip) || (ip == memory.arena().len() as u64 && cpu == Cpu::R2wars)
}

/// Just past the arena only `expected` is tried: the dispatch entry for that address is also address 0's.
#[inline(never)]
fn find_again<'c>(
    cache: &'c CodeCache,
    cpu: Cpu,
    memory: &Memory,
    ip: u64,
    expected: &'c CompiledInstruction,
) -> Option<&'c CompiledInstruction> {
    if memory.in_arena(ip) {
        return cache.lookup(memory, ip);
    }
    let head = may_run(cpu, memory, ip).then(|| u64::from_le_bytes(memory.read(ip)))?;
    expected.is_at(head, memory, ip).then_some(expected)
}

#[cold]
#[inline(never)]
fn run_slowly<W: AccessListener>(
    code: &CompiledInstruction,
    registers: &mut Registers,
    mut memory: ReportingMemory<'_, W>,
) -> Result<(), Stop> {
    code.load_number(registers, memory.memory, memory.step.address.0);
    code.run(
        registers,
        &mut memory as &mut dyn EsilMemory,
        !W::IS_UNWATCHED,
    )
}
