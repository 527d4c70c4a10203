//! Plays only the warrior that a contact disturbs, and takes the other's writes from its solo run.

use std::ops::ControlFlow;

use esilwars_esil::Registers;

use super::ending::{Ending, Fate};
use super::sets::{Footprint, Grid};
use super::solo::SoloRun;
use super::start::Start;
use super::turn::{Interval, NEVER, Turn, turns};
use crate::code::CompiledInstruction;
use crate::scheduler::{self, AccessListener, SoloListener};
use crate::{Address, Death, Engine, Step, Tick, WarriorId};

/// The victim's part in both rounds of a placement, if the other warrior keeps to its solo run.
pub(super) struct VictimRounds {
    victim: WarriorId,
    /// By first mover: its death, whose tick is a turn, and how many instructions it runs in all.
    ends: [(Option<Death>, u64); 2],
    /// The interval in which the later round ends.
    pub last: Interval,
    pub read: Footprint,
    pub written: Footprint,
}

impl VictimRounds {
    /// The victim is the warrior that is fixed in `start`. `None` if it outlasts either solo run, after which no contacts are known.
    pub fn play(engine: &mut Engine, start: &Start<'_>, other: &SoloRun) -> Option<Self> {
        let (
            victim,
            Engine {
                rules,
                cache,
                scratch,
            },
        ) = (start.fixed, engine);
        let mut listener = Listener {
            grid: Grid::new(scratch.arena().len()),
            read: Footprint::EMPTY,
            written: Footprint::EMPTY,
            last_turn: 0,
            instructions: 0,
        };
        let (mut ends, mut last) = ([(None, 0); 2], start.interval);
        for (first, end) in ends.iter_mut().enumerate() {
            let moves_first = first == victim.0;
            let (memory, state) = (&mut scratch.memory, &mut scratch.states[victim.0]);
            start.rebuild(other, moves_first, memory);
            let saved = start.run.state_after(start.interval);
            saved.restore_registers(state);
            (state.due, listener.instructions) =
                (Tick(saved.due.into()), saved.instructions.into());
            cache.begin_round();
            let time_up = turns(rules.max_ticks, moves_first);
            let mut writes = other.writes.cursor();
            writes.take_until(start.interval.last_turn());
            while end.0.is_none() && state.due.0 <= time_up.into() {
                let due = state.due.0 as Turn;
                (Interval::of(due) < other.end).then_some(())?;
                while let Some((write, bytes)) = writes.next_until(due - Turn::from(moves_first)) {
                    memory.arena_mut()[write.range()].copy_from_slice(bytes);
                }
                let unchanged = (writes.writes().first())
                    .map_or(NEVER, |next| next.turn - Turn::from(!moves_first));
                listener.last_turn = unchanged.min(time_up).min(other.end.last_turn());
                state.fetch(cache, memory);
                end.0 = scheduler::play_alone(cache, memory, victim, state, &mut listener);
            }
            end.1 = listener.instructions;
            let last_turn = end
                .0
                .map_or(turns(rules.max_ticks, true), |death| death.tick.0 as Turn);
            last = last.max(Interval::of(last_turn));
        }
        (last < other.end && last <= start.run.end).then_some(VictimRounds {
            victim,
            ends,
            last,
            read: listener.read,
            written: listener.written,
        })
    }

    /// The ending beside a run that the victim cannot tell from the one that it was played with.
    #[inline(always)]
    pub fn ending(&self, other: &SoloRun, first: WarriorId, max_ticks: Tick) -> Ending {
        let ((death, instructions), victim) = (&self.ends[first.0], self.victim);
        let fate = Fate::of(death, victim, first);
        let ticks = fate.tick.min(max_ticks);
        let others = other.instructions(turns(ticks, first != victim));
        fate.ending(max_ticks, instructions + others)
    }
}

struct Listener {
    grid: Grid,
    read: Footprint,
    written: Footprint,
    /// It stops the warrior after this.
    last_turn: Turn,
    instructions: u64,
}

impl AccessListener for Listener {
    #[inline(always)]
    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.read.include(self.grid, address.0, length);
    }

    #[inline(always)]
    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        self.written.include(self.grid, address.0, bytes.len());
    }

    #[inline(always)]
    fn fetch(&mut self, ip: u64, code: &CompiledInstruction) {
        code.each_source(ip, |address, length| {
            self.read.include(self.grid, address, length);
        });
    }
}

impl SoloListener for Listener {
    #[inline(always)]
    fn wait(
        &mut self,
        due: Tick,
        _: u64,
        _: &CompiledInstruction,
        _: &Registers,
    ) -> ControlFlow<()> {
        if due.0 > self.last_turn.into() {
            return ControlFlow::Break(());
        }
        self.instructions += 1;
        ControlFlow::Continue(())
    }
}
