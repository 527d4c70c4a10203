//! A round that can be played in both directions, by playing on from snapshots.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};
use std::ops::Range;

use esilwars_battle::{Address, Death, Engine, Flow, Observer, Round, Step, Tick};

/// Ticks between looks for an interruption, and at first between snapshots.
const STRIDE: u64 = 256;
const MAX_SNAPSHOTS: usize = 256;
const SNAPSHOT_BUDGET_BYTES: usize = 96 << 20;

/// The ticks that have an edit, with the bytes that it wrote.
pub(crate) type Edits = BTreeMap<Tick, BTreeSet<Address>>;

/// A search was given up, as [`Timeline::interrupt_when`] asks.
#[derive(Debug, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

/// A round at one tick, with an observer that has seen it from its start.
#[derive(Clone, Debug)]
pub struct Moment<T = ()> {
    pub round: Round,
    pub traces: T,
}

impl<T> Moment<T> {
    pub fn tick(&self) -> Tick {
        self.round.tick()
    }
}

/// An instruction that has just run.
#[non_exhaustive]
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

fn pause_if(condition: bool) -> Flow {
    if condition {
        Flow::Pause
    } else {
        Flow::Continue
    }
}

/// A round, and the tick of it that is being looked at. The observer `T` goes back and forth with it.
///
/// An edit belongs to the end of the tick on which it was made: going back before that tick undoes
/// it, and passing the tick again redoes it.
pub struct Timeline<T = ()> {
    engine: Engine,
    start: Moment<T>,
    now: Moment<T>,
    /// At each edit, and at each multiple of `interval` that has been reached.
    snapshots: BTreeMap<Tick, Moment<T>>,
    interval: u64,
    most_snapshots: usize,
    edits: Edits,
    is_interrupted: fn() -> bool,
}

impl Timeline {
    /// For a round at tick 0.
    pub fn new(engine: Engine, round: Round) -> Self {
        Self::with_traces(engine, round, (), 0)
    }
}

impl<T: Observer + Clone> Timeline<T> {
    /// For a round at tick 0, and an observer that takes up about `traces_bytes`.
    pub fn with_traces(engine: Engine, round: Round, traces: T, traces_bytes: usize) -> Self {
        let affordable = SNAPSHOT_BUDGET_BYTES / (round.arena().len() + traces_bytes);
        let start = Moment { round, traces };
        Timeline {
            engine,
            now: start.clone(),
            start,
            snapshots: BTreeMap::new(),
            interval: STRIDE,
            most_snapshots: affordable.clamp(1, MAX_SNAPSHOTS),
            edits: BTreeMap::new(),
            is_interrupted: || false,
        }
    }

    /// Makes long moves and searches end early while `is_interrupted` holds.
    #[must_use]
    pub fn interrupt_when(mut self, is_interrupted: fn() -> bool) -> Self {
        self.is_interrupted = is_interrupted;
        self
    }

    pub fn now(&self) -> &Moment<T> {
        &self.now
    }

    /// The round at tick 0, before any edit.
    pub(crate) fn start(&self) -> &Round {
        &self.start.round
    }

    /// Goes to tick 0 and forgets all edits.
    pub fn reset(&mut self) {
        self.now = self.start.clone();
        self.snapshots.clear();
        self.interval = STRIDE;
        self.edits.clear();
    }

    /// Replaces the present, which drops the future. Gives how many later ticks had edits.
    pub fn edit(&mut self, edited: Round, written: impl IntoIterator<Item = Address>) -> usize {
        let tick = self.now.tick();
        self.now.round = edited;
        self.snapshots.split_off(&tick);
        self.snapshots.insert(tick, self.now.clone());
        self.edits.entry(tick).or_default().extend(written);
        self.edits.split_off(&Tick(tick.0 + 1)).len()
    }

    pub(crate) fn edits(&self) -> &Edits {
        &self.edits
    }

    fn snapshot(&self, until: Tick) -> &Moment<T> {
        let latest = self.snapshots.range(..=until).next_back();
        latest.map_or(&self.start, |(_, moment)| moment)
    }

    /// Goes to `tick`, or as far as the round lasts.
    pub fn go_to(&mut self, tick: Tick) {
        let (nearest, from) = (self.snapshot(tick), self.now.tick());
        if !(nearest.tick()..=tick).contains(&from) {
            self.now = nearest.clone();
        }
        if tick < from {
            let Moment { round, traces } = &mut self.now;
            self.engine.advance(round, tick, traces);
        } else {
            self.run(tick, |_| None::<()>);
        }
    }

    /// The tick after `from` on which to look up from playing: the next edit's, at the latest.
    fn next_pause(&self, from: Tick, until: Tick) -> Tick {
        let edit = self.edits.range((Excluded(from), Unbounded)).next();
        Tick((from.0 + 1).next_multiple_of(STRIDE))
            .min(edit.map_or(until, |(&tick, _)| until.min(tick)))
    }

    /// Plays until `find` finds something, tick `until`, the round's end, or an interruption.
    pub fn run<F>(&mut self, until: Tick, mut find: impl FnMut(&Event) -> Option<F>) -> Option<F> {
        let mut found = None;
        while found.is_none()
            && self.now.tick() < until
            && !self.now.round.is_over()
            && !(self.is_interrupted)()
        {
            let pause = self.next_pause(self.now.tick(), until);
            let listener = Listener::new(|event: &Event| {
                found = find(event);
                pause_if(found.is_some())
            });
            let Moment { round, traces } = &mut self.now;
            self.engine.advance(round, pause, &mut (traces, listener));
            let tick = self.now.tick();
            if self.edits.contains_key(&tick) {
                self.now = self.snapshot(tick).clone();
            } else if tick.0.is_multiple_of(self.interval) && !self.snapshots.contains_key(&tick) {
                self.remember();
            }
        }
        found
    }

    /// Snapshots get sparser as the round gets longer, so that their number is bounded.
    fn remember(&mut self) {
        self.snapshots.insert(self.now.tick(), self.now.clone());
        if self.snapshots.len() > self.most_snapshots + self.edits.len() {
            self.interval *= 2;
            self.snapshots.retain(|tick, _| {
                tick.0.is_multiple_of(self.interval) || self.edits.contains_key(tick)
            });
        }
    }

    /// Shows `observer` the round from its start to `until`, with its edits. The present stays.
    pub(crate) fn show_from_start(
        &mut self,
        until: Tick,
        observer: &mut impl Observer,
    ) -> Result<(), Interrupted> {
        let mut round = self.start.round.clone();
        while round.tick() < until && !round.is_over() {
            if (self.is_interrupted)() {
                return Err(Interrupted);
            }
            if self.edits.contains_key(&round.tick()) {
                round = self.snapshot(round.tick()).round.clone();
            }
            let pause = self.next_pause(round.tick(), until);
            self.engine.advance(&mut round, pause, observer);
        }
        Ok(())
    }

    /// Searches backwards from tick `until`, which is not after the present, and gives what `find`
    /// finds after passing over `skip` finds.
    pub fn search_back<F>(
        &mut self,
        mut until: Tick,
        mut skip: u64,
        mut find: impl FnMut(&Event) -> Option<F>,
    ) -> Result<Option<F>, Interrupted> {
        let is_interrupted = self.is_interrupted;
        while until > Tick(0) {
            let mut round = self.snapshot(Tick(until.0 - 1)).round.clone();
            let (from, mut found) = (round.tick(), Vec::new());
            let mut listener = Listener::new(|event: &Event| {
                found.extend(find(event));
                pause_if(is_interrupted())
            });
            self.engine.advance(&mut round, until, &mut listener);
            if is_interrupted() {
                return Err(Interrupted);
            }
            match skip.checked_sub(found.len() as u64) {
                Some(left) => (skip, until) = (left, from),
                None => return Ok(found.into_iter().nth_back(skip as usize)),
            }
        }
        Ok(None)
    }
}
