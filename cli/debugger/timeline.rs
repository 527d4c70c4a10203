//! A round that can be played in both directions, by playing on from snapshots.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};
use std::ops::Range;

use anyhow::{Result, ensure};
use esilwars_battle::{Address, Death, Engine, Flow, Observer, Round, Step, Tick};

use super::interrupt;

/// Ticks between looks at Ctrl-C, and at first between snapshots.
const STRIDE: u64 = 1024;
const MAX_SNAPSHOTS: usize = 256;

/// An instruction that has just run.
pub struct Event<'a> {
    pub step: &'a Step,
    pub is_fatal: bool,
    pub reads: &'a [Range<Address>],
    pub writes: &'a [Range<Address>],
    pub round: &'a Round,
}

/// An observer that hands each instruction to a function.
struct Listener<F> {
    hear: F,
    reads: Vec<Range<Address>>,
    writes: Vec<Range<Address>>,
}

impl<F: FnMut(&Event) -> Flow> Listener<F> {
    fn new(hear: F) -> Self {
        Listener {
            hear,
            reads: Vec::new(),
            writes: Vec::new(),
        }
    }
}

impl<F: FnMut(&Event) -> Flow> Observer for Listener<F> {
    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.reads.push(address..address.plus(length));
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        self.writes.push(address..address.plus(bytes.len()));
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        let flow = (self.hear)(&Event {
            step,
            is_fatal: death.is_some(),
            reads: &self.reads,
            writes: &self.writes,
            round,
        });
        self.reads.clear();
        self.writes.clear();
        flow
    }
}

/// An edit belongs to the end of the tick on which it was made: going back before that tick undoes
/// it, and passing the tick again redoes it.
pub struct Timeline {
    engine: Engine,
    start: Round,
    now: Round,
    /// At tick 0, at each edit, and at each multiple of `interval` that has been reached.
    snapshots: BTreeMap<Tick, Round>,
    interval: u64,
    /// The ticks that have an edit, with the bytes that it wrote.
    edits: BTreeMap<Tick, BTreeSet<Address>>,
}

impl Timeline {
    /// For a round at tick 0.
    pub fn new(engine: Engine, start: Round) -> Self {
        Timeline {
            engine,
            now: start.clone(),
            snapshots: [(Tick(0), start.clone())].into(),
            start,
            interval: STRIDE,
            edits: BTreeMap::new(),
        }
    }

    pub fn now(&self) -> &Round {
        &self.now
    }

    /// Goes to tick 0 and forgets all edits.
    pub fn reset(&mut self) {
        self.now = self.start.clone();
        self.snapshots = [(Tick(0), self.start.clone())].into();
        self.interval = STRIDE;
        self.edits.clear();
    }

    /// Replaces the present, which drops the future. Gives how many later ticks had edits.
    pub fn edit(&mut self, edited: Round, written: impl IntoIterator<Item = Address>) -> usize {
        let tick = self.now.tick();
        self.snapshots.split_off(&tick);
        self.snapshots.insert(tick, edited.clone());
        self.now = edited;
        self.edits.entry(tick).or_default().extend(written);
        self.edits.split_off(&Tick(tick.0 + 1)).len()
    }

    /// The last tick up to `until` on which an edit wrote one of `bytes`.
    pub fn last_edit(&self, bytes: &Range<Address>, until: Tick) -> Option<Tick> {
        let mut edits = self.edits.range(..=until);
        let found = edits.rfind(|(_, written)| written.iter().any(|byte| bytes.contains(byte)));
        found.map(|(&tick, _)| tick)
    }

    fn snapshot(&self, until: Tick) -> Round {
        let latest = self.snapshots.range(..=until).next_back();
        latest.map_or(&self.start, |(_, round)| round).clone()
    }

    /// The round at a tick that is not after the present.
    pub fn past(&mut self, tick: Tick) -> Round {
        let mut round = self.snapshot(tick);
        self.engine.advance(&mut round, tick, &mut ());
        round
    }

    /// Goes to `tick`, or as far as the round lasts.
    pub fn go_to(&mut self, tick: Tick) {
        self.now = self.past(tick.min(self.now.tick()));
        self.run(tick, |_| None::<()>);
    }

    /// Plays until `find` finds something, tick `until`, the round's end, or Ctrl-C.
    pub fn run<T>(&mut self, until: Tick, mut find: impl FnMut(&Event) -> Option<T>) -> Option<T> {
        let mut found = None;
        while found.is_none()
            && self.now.tick() < until
            && !self.now.is_over()
            && !interrupt::is_raised()
        {
            let from = self.now.tick();
            let edit = self.edits.range((Excluded(from), Unbounded)).next();
            let pause = Tick((from.0 + 1).next_multiple_of(STRIDE))
                .min(edit.map_or(until, |(&tick, _)| until.min(tick)));
            let mut listener = Listener::new(|event: &Event| {
                found = find(event);
                if found.is_some() {
                    Flow::Pause
                } else {
                    Flow::Continue
                }
            });
            self.engine.advance(&mut self.now, pause, &mut listener);
            let tick = self.now.tick();
            if self.edits.contains_key(&tick) {
                self.now = self.snapshot(tick);
            } else if tick.0.is_multiple_of(self.interval) {
                self.remember();
            }
        }
        found
    }

    /// Snapshots get sparser as the round gets longer, so that their number is bounded.
    fn remember(&mut self) {
        self.snapshots.insert(self.now.tick(), self.now.clone());
        if self.snapshots.len() > MAX_SNAPSHOTS + self.edits.len() {
            self.interval *= 2;
            self.snapshots.retain(|tick, _| {
                tick.0.is_multiple_of(self.interval) || self.edits.contains_key(tick)
            });
        }
    }

    /// Searches backwards from tick `until`, which is not after the present, and gives what `find`
    /// finds after passing over `skip` finds.
    pub fn search_back<T>(
        &mut self,
        mut until: Tick,
        mut skip: u64,
        mut find: impl FnMut(&Event) -> Option<T>,
    ) -> Result<Option<T>> {
        while until > Tick(0) {
            let (mut round, mut found) = (self.snapshot(Tick(until.0 - 1)), Vec::new());
            let from = round.tick();
            let mut listener = Listener::new(|event: &Event| {
                found.extend(find(event));
                if interrupt::is_raised() {
                    Flow::Pause
                } else {
                    Flow::Continue
                }
            });
            self.engine.advance(&mut round, until, &mut listener);
            ensure!(!interrupt::is_raised(), "interrupted");
            match skip.checked_sub(found.len() as u64) {
                Some(left) => (skip, until) = (left, from),
                None => return Ok(found.into_iter().nth_back(skip as usize)),
            }
        }
        Ok(None)
    }
}
