//! One round, to play and to scrub. It is played through once, for its result and its plot.

mod markers;
mod traces;

use esilwars_battle::{Engine, Placement, RoundResult, Rules, SetupError, Tick, Warrior};
pub(crate) use esilwars_inspect::DeathReport;
use esilwars_inspect::Timeline;

use crate::pace::Pace;
pub(crate) use markers::{Halt, Marker, Markers};
use traces::Traces;

pub(crate) type Moment = esilwars_inspect::Moment<Traces>;

/// Points of the territory plot, after the one at tick 0.
const SAMPLES: u64 = 256;

/// Each warrior's territory at one tick.
pub(crate) struct Sample {
    pub tick: Tick,
    pub territory: Vec<usize>,
}

pub(crate) struct Playback {
    timeline: Timeline<Traces>,
    /// How the round ends.
    pub result: RoundResult,
    pub samples: Vec<Sample>,
    pub pace: Pace,
}

impl Playback {
    pub fn new(
        rules: &Rules,
        warriors: &[&Warrior],
        placement: &Placement,
    ) -> Result<Self, SetupError> {
        // A warrior alone has no time limit.
        if warriors.len() < 2 {
            return Err(SetupError::WarriorCount(warriors.len()));
        }
        let mut engine = Engine::new(rules.clone())?;
        let result = engine.play(warriors, placement)?.clone();
        let round = engine.start(warriors, placement)?;
        let traces = Traces::new(&round, warriors);
        let bytes = traces.heap_bytes();
        let mut timeline = Timeline::with_traces(engine, round, traces, bytes);
        let (length, count) = (result.ticks.0, SAMPLES.min(result.ticks.0).max(1));
        let samples = Vec::from_iter((0..=count).map(|index| {
            let tick = Tick(length * index / count);
            timeline.go_to(tick);
            let Moment { round, traces } = timeline.now();
            let territory = round.warriors().map(|id| traces.authorship().territory(id));
            Sample {
                tick,
                territory: territory.collect(),
            }
        }));
        let last_death = timeline.now().traces.deaths.reports().last();
        let blow = last_death
            .and_then(|report| report.blamed().author)
            .map(|author| author.tick);
        let pace = Pace::new(&result, &samples, blow.filter(|_| result.winner.is_some()));
        timeline.go_to(Tick(0));
        Ok(Playback {
            timeline,
            result,
            samples,
            pace,
        })
    }

    pub fn now(&self) -> &Moment {
        self.timeline.now()
    }

    pub fn is_over(&self) -> bool {
        self.now().round.is_over()
    }

    /// The deaths so far.
    pub fn dead(&self) -> &[DeathReport] {
        self.now().traces.deaths.reports()
    }

    /// Goes to `tick`, or to the end if that comes first.
    pub fn seek(&mut self, tick: Tick) {
        self.timeline.go_to(tick);
    }

    /// Plays `ticks` more, unless a marker or a death comes first.
    pub fn play(&mut self, ticks: u64, markers: &Markers) -> Option<Halt> {
        let until = Tick(self.now().tick().0.saturating_add(ticks));
        self.timeline.run(until, |event| markers.halt(event))
    }
}
