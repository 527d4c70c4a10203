//! Records a solo run from the scheduler.

use esilwars_esil::{Profile, Registers};

use super::needs::NeedsBuilder;
use super::region::{NOWHERE, widen};
use super::solo::{Checkpoint, SoloRun, Stride};
use super::turn::{Turn, stride_of, turns};
use super::writes::WriteLog;
use crate::code::Code;
use crate::memory::Memory;
use crate::scheduler::{self, AccessListener, Surroundings, Wait};
use crate::{Address, Death, Engine, Placement, Step, Tick, Warrior, WarriorId};

/// A recording ends at this turn, or when its writes take this many bytes.
const MOST_TURNS: Turn = 1024;
const LARGEST_LOG: usize = 32 * 1024;

pub(super) fn record(engine: &mut Engine, warrior: &Warrior, address: Address) -> SoloRun {
    let Engine {
        rules,
        cache,
        scratch: round,
        ..
    } = engine;
    round.load(rules, &[warrior], &Placement::at(vec![address]));
    scheduler::begin(cache, round);
    let mut recorder = SoloRecorder {
        profile: warrior.arch.profile(),
        now: 0,
        last_turn: turns(rules.max_ticks, true).min(MOST_TURNS),
        count: 0,
        needs: NeedsBuilder::new(rules.arena_size),
        log: WriteLog::new(),
        instructions: Vec::with_capacity(2048),
        checkpoints: Vec::with_capacity(256),
        words: Vec::with_capacity(4096),
    };
    recorder.note_write(address, &warrior.bytes);
    let (memory, state) = (&mut round.memory, &mut round.states[0]);
    let (_, death) = scheduler::play_alone(cache, memory, WarriorId(0), state, &mut recorder);
    if death.is_some() {
        recorder.last_turn = recorder.now;
        recorder.instructions.push(recorder.count);
    }
    recorder.finish(death)
}

struct SoloRecorder {
    profile: &'static Profile,
    now: Turn,
    last_turn: Turn,
    /// Of instructions run, with the one waited for.
    count: u16,
    needs: NeedsBuilder,
    log: WriteLog,
    instructions: Vec<u16>,
    checkpoints: Vec<Checkpoint>,
    words: Vec<u64>,
}

impl SoloRecorder {
    fn note_write(&mut self, address: Address, bytes: &[u8]) {
        self.needs.write(self.now, address.0, bytes.len());
        self.log.push(self.now, address.0, bytes);
    }

    /// The state is the same at the end of every stride before `due`.
    fn save(&mut self, due: Turn, registers: &Registers) {
        let (all, start) = (registers.words(self.profile), self.words.len() as u32);
        let used = all
            .iter()
            .rposition(|&word| word != 0)
            .map_or(0, |last| last + 1);
        self.words.extend_from_slice(&all[..used]);
        let words = start..self.words.len() as u32;
        self.checkpoints.resize_with(stride_of(due), || Checkpoint {
            due,
            words: words.clone(),
        });
    }

    fn finish(self, death: Option<Death>) -> SoloRun {
        let needs = self.needs.finish();
        let mut strides = vec![Stride::default(); stride_of(self.last_turn) + 1];
        needs.each_patch(|patches, during| {
            let during = strides.iter_mut().take(during.end).skip(during.start);
            during.for_each(|stride| stride.needed |= patches);
        });
        let mut stack_written = NOWHERE;
        for (place, write) in (0..).zip(&self.log.writes) {
            let stride = &mut strides[stride_of(write.turn)];
            if !write.is_in_arena() {
                widen(&mut stack_written, &write.range());
                continue;
            }
            if stride.written.is_empty() {
                stride.first_write = place;
            }
            stride.last_write = place;
            stride.written |= write.patches();
        }
        // Copies, since shrinking in place leaves the heap full of holes.
        SoloRun {
            last_turn: self.last_turn,
            death,
            strides: strides.into(),
            needs,
            stack_written,
            log: self.log.clone(),
            instructions: self.instructions[..].into(),
            checkpoints: self.checkpoints[..].into(),
            words: self.words[..].into(),
        }
    }
}

impl AccessListener for SoloRecorder {
    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.needs.read(self.now, self.now, address.0, length);
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8], _: Option<&[u8]>) {
        self.note_write(address, bytes);
    }
}

impl Surroundings for SoloRecorder {
    fn wait(
        &mut self,
        due: Tick,
        ip: u64,
        code: &Code,
        registers: &Registers,
        _: &mut Memory,
    ) -> Wait {
        let due = due.0 as Turn;
        code.each_source(ip, |address, length| {
            self.needs.read(self.now, due, address, length)
        });
        self.instructions.resize(due.into(), self.count);
        if self.checkpoints.len() < stride_of(due) {
            self.save(due, registers);
        }
        if self.log.size() > LARGEST_LOG {
            self.last_turn = self.now;
        }
        (self.now, self.count) = (due, self.count + 1);
        if due > self.last_turn {
            Wait::Stop
        } else {
            Wait::Quiet
        }
    }
}
