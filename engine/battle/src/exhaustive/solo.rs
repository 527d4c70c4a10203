//! One warrior's run in an empty arena, recorded from the scheduler.

use super::footprint::{Footprint, FootprintBuilder, Turn};
use crate::memory::Memory;
use crate::round::Fighter;
use crate::{Address, Death, Engine, Observer, Placement, Step, Tick, Warrior, scheduler};

/// Turns between saved states.
pub(super) const STRIDE: Turn = 8;
/// A recording ends at this turn, or at this many bytes written.
const MOST_TURNS: u64 = 1024;
const MOST_WRITTEN: usize = 24 * 1024;

#[derive(Clone, Copy)]
struct Write {
    turn: Turn,
    length: u16,
    address: u32,
}

/// The state after a multiple of [`STRIDE`] turns.
struct Checkpoint {
    due: Turn,
    writes: u16,
    /// Its registers' words, less the zeros at their end.
    words: std::ops::Range<u32>,
}

pub(super) struct Solo {
    pub footprint: Footprint,
    /// The last turn that is recorded: that of the death, if there is one.
    pub last_turn: Turn,
    pub death: Option<Death>,
    /// By the end of each turn.
    instructions: Vec<u16>,
    checkpoints: Vec<Checkpoint>,
    words: Vec<u64>,
    writes: Vec<Write>,
    written: Vec<u8>,
}

struct Scribe {
    footprint: FootprintBuilder,
    writes: Vec<Write>,
    written: Vec<u8>,
}

impl Observer for Scribe {
    const WATCHES: bool = false;

    fn read(&mut self, step: &Step, address: Address, length: usize) {
        self.footprint
            .read(step.tick.0 as Turn, step.tick.0 as Turn, address.0, length);
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        let turn = step.tick.0 as Turn;
        self.footprint.write(turn, address.0, bytes.len());
        self.writes.push(Write {
            turn,
            length: bytes.len() as u16,
            address: address.0 as u32,
        });
        self.written.extend_from_slice(bytes);
    }
}

impl Solo {
    /// Alone, a warrior has every tick, so ticks are turns.
    pub fn record(engine: &mut Engine, warrior: &Warrior, address: Address) -> Solo {
        let Engine {
            rules,
            cache,
            scratch: round,
            ..
        } = engine;
        round.load(rules, &[warrior], &Placement::at(vec![address]));
        scheduler::begin(cache, round);
        let mut scribe = Scribe {
            footprint: FootprintBuilder::new(rules.arena_size),
            writes: Vec::new(),
            written: Vec::new(),
        };
        scribe.footprint.write(0, address.0, warrior.bytes.len());
        let (mut instructions, mut checkpoints, mut words) = (Vec::new(), Vec::new(), Vec::new());
        let mut last_turn = rules.max_ticks.0.div_ceil(2).min(MOST_TURNS) as Turn;
        loop {
            let (fighter, now) = (&round.fighters[0], round.tick().0 as Turn);
            let (due, ip) = (
                fighter.due.0 as Turn,
                fighter.registers.get(fighter.counter),
            );
            let code = cache.of_mut(fighter.arch).find(&round.memory, ip);
            scribe.footprint.read(now, due, ip, code.length.into());
            code.looks_at(ip)
                .into_iter()
                .for_each(|ahead| scribe.footprint.read(now, due, ahead, 4));
            instructions.resize(due.into(), round.result.instructions as u16);
            if checkpoints.len() * usize::from(STRIDE) < due.into() {
                let (all, start) = (fighter.registers.words(fighter.profile), words.len() as u32);
                words.extend_from_slice(
                    &all[..all
                        .iter()
                        .rposition(|&word| word != 0)
                        .map_or(0, |last| last + 1)],
                );
                let checkpoint = || Checkpoint {
                    due,
                    writes: scribe.writes.len() as u16,
                    words: start..words.len() as u32,
                };
                checkpoints.resize_with(due.div_ceil(STRIDE).into(), checkpoint);
            }
            if scribe.written.len() > MOST_WRITTEN {
                last_turn = now;
            }
            if due > last_turn {
                break;
            }
            scheduler::advance(cache, round, Tick(due.into()), &mut scribe);
            if round.is_over() {
                last_turn = due;
                instructions.push(round.result.instructions as u16);
                break;
            }
        }
        let Scribe {
            footprint,
            mut writes,
            mut written,
        } = scribe;
        writes.shrink_to_fit();
        written.shrink_to_fit();
        words.shrink_to_fit();
        let death = round.result.deaths.first().copied();
        Solo {
            footprint: footprint.finish(),
            last_turn,
            death,
            instructions,
            checkpoints,
            words,
            writes,
            written,
        }
    }

    /// How many instructions it has run by the end of `turn`.
    pub fn instructions(&self, turn: Turn) -> u64 {
        self.instructions[usize::from(turn)].into()
    }

    /// Gives the registers their values after `strides` strides, and returns the turn that is due.
    pub fn restore(&self, strides: Turn, fighter: &mut Fighter) -> Turn {
        let Checkpoint { due, ref words, .. } = self.checkpoints[usize::from(strides)];
        let (saved, all) = (
            &self.words[words.start as usize..words.end as usize],
            fighter.registers.words_mut(fighter.profile),
        );
        let (used, rest) = all.split_at_mut(saved.len());
        used.copy_from_slice(saved);
        rest.fill(0);
        due
    }

    pub fn heap_bytes(&self) -> usize {
        let logs =
            size_of_val(&self.words[..]) + size_of_val(&self.writes[..]) + self.written.len();
        logs + size_of_val(&self.checkpoints[..])
            + size_of_val(&self.instructions[..])
            + self.footprint.heap_bytes()
    }
}

/// Makes the writes of the first `strides` strides of two runs, in order of turn; on the same turn,
/// the first run's first. Tells whether the other order might leave other bytes.
pub(super) fn write_both(solos: [&Solo; 2], strides: Turn, memory: &mut Memory) -> bool {
    let [mut first, mut second] = solos.map(|solo| Log {
        writes: &solo.writes[..solo.checkpoints[usize::from(strides)].writes.into()],
        bytes: &solo.written,
    });
    let mut is_contested = false;
    while let Some(&next) = second.writes.first() {
        while first
            .writes
            .first()
            .is_some_and(|write| write.turn < next.turn)
        {
            first.write_next(memory);
        }
        let (mut start, mut end) = (u32::MAX, 0);
        while first
            .writes
            .first()
            .is_some_and(|write| write.turn == next.turn)
        {
            let write = first.write_next(memory);
            (start, end) = (
                start.min(write.address),
                end.max(write.address + u32::from(write.length)),
            );
        }
        while second
            .writes
            .first()
            .is_some_and(|write| write.turn == next.turn)
        {
            let write = second.write_next(memory);
            is_contested |= write.address < end && start < write.address + u32::from(write.length);
        }
    }
    while !first.writes.is_empty() {
        first.write_next(memory);
    }
    is_contested
}

struct Log<'a> {
    writes: &'a [Write],
    bytes: &'a [u8],
}

impl Log<'_> {
    #[inline(always)]
    fn write_next(&mut self, memory: &mut Memory) -> Write {
        let (write, address) = (self.writes[0], self.writes[0].address.into());
        let (bytes, rest) = self.bytes.split_at(write.length.into());
        // Copies of a constant length are single moves.
        match bytes.len() {
            4 => memory.write(address, &bytes[..4]),
            32 => memory.write(address, &bytes[..32]),
            8 => memory.write(address, &bytes[..8]),
            1 => memory.write(address, &bytes[..1]),
            _ => memory.write(address, bytes),
        };
        *self = Log {
            writes: &self.writes[1..],
            bytes: rest,
        };
        write
    }
}
