//! Records solo runs from the scheduler.

use std::ops::ControlFlow;

use esilwars_esil::{Profile, Registers};

use super::sets::{Grid, StackSpan};
use super::solo::{Checkpoint, Read, SoloRun};
use super::turn::{Interval, Turn, turns};
use super::writes::WriteLog;
use crate::code::CompiledInstruction;
use crate::scheduler::{self, AccessListener, SoloListener};
use crate::{Address, Engine, Placement, Step, Tick, Warrior, WarriorId};

/// A recording ends when its writes take this many bytes.
const LARGEST_LOG: usize = 32 * 1024;

/// A run for each aligned address at which the warrior fits.
pub(super) fn record_all(engine: &mut Engine, warrior: &Warrior) -> Box<[SoloRun]> {
    let last = (engine.rules.arena_size - warrior.bytes.len()) as u64;
    let mut recorder = SoloRecorder::new(warrior.arch.profile(), engine.rules.arena_size);
    let addresses = (0..=last).step_by(engine.rules.alignment);
    addresses
        .map(|address| recorder.record(engine, warrior, Address(address)))
        .collect()
}

/// Its buffers serve one run after another.
struct SoloRecorder {
    profile: &'static Profile,
    grid: Grid,
    now: Turn,
    last_turn: Turn,
    /// Of instructions run, with the one waited for.
    count: u16,
    /// For each byte, the first interval in which another's write would be news to a read.
    since: Vec<Interval>,
    reads: Vec<Read>,
    stack_read: StackSpan,
    stack_written: StackSpan,
    writes: WriteLog,
    stack_writes: WriteLog,
    instructions: Vec<u16>,
    checkpoints: Vec<Checkpoint>,
    words: Vec<u64>,
}

impl SoloRecorder {
    fn new(profile: &'static Profile, arena_size: usize) -> Self {
        SoloRecorder {
            profile,
            grid: Grid::new(arena_size),
            now: 0,
            last_turn: 0,
            count: 0,
            since: vec![Interval(0); arena_size],
            reads: Vec::new(),
            stack_read: StackSpan::EMPTY,
            stack_written: StackSpan::EMPTY,
            writes: WriteLog::default(),
            stack_writes: WriteLog::default(),
            instructions: Vec::new(),
            checkpoints: Vec::new(),
            words: Vec::new(),
        }
    }

    fn record(&mut self, engine: &mut Engine, warrior: &Warrior, address: Address) -> SoloRun {
        let (cache, round) = (&mut engine.cache, &mut engine.scratch);
        round.load(&engine.rules, &[warrior], &Placement::at(vec![address]));
        scheduler::begin(cache, round);
        let last = Interval::of(turns(engine.rules.max_ticks, true)).min(Interval::LAST);
        (self.now, self.last_turn, self.count) = (0, last.last_turn(), 0);
        self.since.fill(Interval(0));
        self.note_write(address, &warrior.bytes);
        let (memory, state) = (&mut round.memory, &mut round.states[0]);
        let death = scheduler::play_alone(cache, memory, WarriorId(0), state, self);
        if death.is_some() {
            self.instructions.push(self.count);
        }
        // Copies are no larger than they need be.
        SoloRun {
            death,
            end: Interval::of(death.map_or(self.last_turn + 1, |_| self.now)),
            reads: self.reads.drain(..).collect(),
            stack_read: std::mem::replace(&mut self.stack_read, StackSpan::EMPTY),
            stack_written: std::mem::replace(&mut self.stack_written, StackSpan::EMPTY),
            writes: self.writes.take(),
            stack_writes: self.stack_writes.take(),
            instructions: self.instructions.drain(..).collect(),
            checkpoints: self.checkpoints.drain(..).collect(),
            words: self.words.drain(..).collect(),
        }
    }

    #[inline]
    fn note_read(&mut self, interval: Interval, address: u64, length: usize) {
        self.stack_read.include(address, length);
        let bytes = self.grid.clip(address, length);
        for (byte, since) in bytes.clone().zip(&mut self.since[bytes]) {
            if *since <= interval {
                let cell = self.grid.cell(byte) as u8;
                match self.reads.last_mut() {
                    Some(last) if (last.interval, last.cell) == (interval, cell) => {
                        last.since = last.since.min(*since);
                    }
                    _ => self.reads.push(Read {
                        interval,
                        since: *since,
                        cell,
                    }),
                }
                *since = Interval(interval.0 + 1);
            }
        }
    }

    #[inline]
    fn note_write(&mut self, Address(address): Address, bytes: &[u8]) {
        match self
            .since
            .get_mut(address as usize..address as usize + bytes.len())
        {
            Some(since) => {
                since.fill(Interval::of(self.now));
                self.writes.push(self.now, address, bytes);
            }
            None => {
                self.stack_written.include(address, bytes.len());
                self.stack_writes.push(self.now, address, bytes);
            }
        }
    }

    /// The state is the same at the end of every interval before that of `due`.
    fn save(&mut self, due: Turn, registers: &Registers) {
        let (all, start) = (registers.words(self.profile), self.words.len() as u32);
        let (_, blocks) = all.as_rchunks::<4>();
        let is_zero = |block: &&[u64; 4]| block.iter().fold(0, |all, word| all | word) == 0;
        let zeros = 4 * blocks.iter().rev().take_while(is_zero).count();
        self.words.extend_from_slice(&all[..all.len() - zeros]);
        let checkpoint = Checkpoint {
            due,
            instructions: self.count,
            words: start..self.words.len() as u32,
        };
        self.checkpoints
            .resize(Interval::of(due).index(), checkpoint);
    }
}

impl AccessListener for SoloRecorder {
    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.note_read(Interval::of(self.now), address.0, length);
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        self.note_write(address, bytes);
    }
}

impl SoloListener for SoloRecorder {
    fn wait(
        &mut self,
        due: Tick,
        ip: u64,
        code: &CompiledInstruction,
        registers: &Registers,
    ) -> ControlFlow<()> {
        let due = due.0 as Turn;
        if self.writes.size() + self.stack_writes.size() > LARGEST_LOG {
            self.last_turn = self.now;
        }
        // Its bytes are read now for the cost, and again when it runs.
        let [first, last] = [self.now, due].map(Interval::of);
        code.each_source(ip, |address, length| self.note_read(first, address, length));
        if last > first && due <= self.last_turn {
            code.each_source(ip, |address, length| self.note_read(last, address, length));
        }
        self.instructions.resize(due.into(), self.count);
        if self.checkpoints.len() < last.index() {
            self.save(due, registers);
        }
        (self.now, self.count) = (due, self.count + 1);
        match due > self.last_turn {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}
