//! Which source line the code that a warrior writes, and then runs, came from.
//!
//! A warrior runs as it would alone until it is hit, so its solo runs say what it had at each address.

use esilwars_battle::{
    Address, Cause, Death, Engine, Flow, Observer, Placement, Round, Rules, Step, Tick, Warrior,
};

use super::copies::CopyFinder;
use super::moved_index::{Moved, MovedIndex};

/// With more load addresses than this, following all of them would take longer than the rounds.
const MOST_ADDRESSES: usize = 4096;
/// Solo runs are followed for so many ticks.
const MOST_TICKS: Tick = Tick(10_000);

/// The moved instructions of one solo run.
#[derive(Clone, Debug, Default)]
pub struct MovedInRun(MovedIndex);

impl MovedInRun {
    /// Follows `warrior` alone from `start` for `ticks`.
    pub fn trace(engine: &mut Engine, warrior: &Warrior, start: Address, ticks: Tick) -> Self {
        Self::trace_with(
            &mut CopyFinder::new(&warrior.bytes),
            engine,
            warrior,
            start,
            ticks,
        )
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn trace_with(
        copies: &mut CopyFinder<'_>,
        engine: &mut Engine,
        warrior: &Warrior,
        start: Address,
        ticks: Tick,
    ) -> Self {
        let Ok(mut round) = engine.start(&[warrior], &Placement::at(vec![start])) else {
            return Self::default();
        };
        let mut tracer = Tracer {
            warrior,
            copies,
            start,
            bytes: vec![Byte::default(); round.arena().len()],
            running: None,
            new: None,
            moved: Vec::new(),
        };
        engine.advance(&mut round, ticks.min(MOST_TICKS), &mut tracer);
        MovedInRun(MovedIndex::new(tracer.moved))
    }

    /// The offset in the warrior of the line that it had moved to `address`, after so many of its own ticks.
    #[inline]
    pub fn offset(&self, address: Address, ticks: Tick) -> Option<usize> {
        let latest = self
            .0
            .latest(address, ticks)
            .filter(|_| ticks <= MOST_TICKS);
        latest.map(|moved| moved.offset)
    }
}

/// The code that a warrior moves, from each load address of a duel. The default knows of no moved code.
#[derive(Clone, Debug, Default)]
pub struct MovedCode {
    alignment: usize,
    runs: Vec<MovedInRun>,
}

impl MovedCode {
    pub fn trace(rules: &Rules, warrior: &Warrior) -> Self {
        let (alignment, addresses) = (rules.alignment, rules.arena_size / rules.alignment);
        let (true, Ok(mut engine)) = (addresses <= MOST_ADDRESSES, Engine::new(rules.clone()))
        else {
            return Self::default();
        };
        let ticks = Tick(rules.max_ticks.0.div_ceil(2));
        let starts = (0..addresses).map(|index| Address((index * alignment) as u64));
        let mut copies = CopyFinder::new(&warrior.bytes);
        let runs = starts
            .map(|start| MovedInRun::trace_with(&mut copies, &mut engine, warrior, start, ticks));
        let mut runs = Vec::from_iter(runs);
        if runs.iter().all(|run| run.0.is_empty()) {
            runs.clear();
        }
        MovedCode { alignment, runs }
    }

    /// [`MovedInRun::offset`], for a death in a duel of the warrior loaded at `start`.
    #[inline]
    pub(crate) fn offset(&self, death: &Death, start: Address) -> Option<usize> {
        if self.runs.is_empty() {
            return None;
        }
        let run = self.runs.get(start.index() / self.alignment)?;
        run.offset(death.address, Tick(death.tick.0.div_ceil(2)))
    }
}

#[derive(Clone, Copy, Default)]
struct Byte {
    /// 0 if it is as loaded.
    written: Tick,
    /// The offset of the line whose instruction wrote it.
    writer: Option<u32>,
    /// When the instruction that last ran from here had been written, and the offset of its line.
    traced: (Tick, Option<u32>),
}

struct Tracer<'a, 'w> {
    warrior: &'a Warrior,
    copies: &'a mut CopyFinder<'w>,
    start: Address,
    bytes: Vec<Byte>,
    /// The offset of the line that the running instruction came from.
    running: Option<u32>,
    new: Option<Moved>,
    moved: Vec<Moved>,
}

impl Tracer<'_, '_> {
    fn loaded_offset(&self, address: usize) -> Option<u32> {
        let offset = address.checked_sub(self.start.index())?;
        (offset < self.warrior.bytes.len()).then_some(offset as u32)
    }

    fn line_start(&self, offset: usize) -> usize {
        let lines = self.warrior.source.iter().flat_map(|source| &source.lines);
        let starts = lines.map(|line| line.offset);
        let before = starts.take_while(|&start| start <= offset);
        before.last().unwrap_or(offset)
    }
}

impl Observer for Tracer<'_, '_> {
    fn before(&mut self, step: &Step, round: &mut Round) {
        let address = step.address.index();
        let byte = self.bytes.get(address).copied().unwrap_or_default();
        if byte.written == Tick(0) {
            self.running = self.loaded_offset(address);
            return;
        } else if byte.traced.0 == byte.written {
            self.running = byte.traced.1;
            return;
        }
        // Code that is no copy counts for the line that it replaced, or else the one that wrote it.
        let origin = self.copies.origin(round.arena(), address, step.length);
        let in_place = self.loaded_offset(address).filter(|_| origin.is_none());
        self.running = origin.or(in_place).or(byte.writer);
        self.bytes[address].traced = (byte.written, self.running);
        let is_new = in_place.is_none() && self.running != byte.traced.1;
        self.new = self.running.filter(|_| is_new).map(|offset| Moved {
            address: step.address,
            length: step.length,
            written: byte.written,
            offset: self.line_start(offset as usize),
        });
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        let written = self.bytes.iter_mut().skip(address.index());
        for byte in written.take(bytes.len()) {
            (byte.written, byte.writer) = (step.tick, self.running);
        }
    }

    fn after(&mut self, _: &Step, death: Option<&Death>, _: &mut Round) -> Flow {
        // Its own bomb is not its code.
        let is_bomb = death.is_some_and(|death| {
            matches!(death.cause, Cause::Interrupt | Cause::InvalidInstruction)
        });
        self.moved.extend(self.new.take().filter(|_| !is_bomb));
        Flow::Continue
    }
}
