//! One round, to play and to scrub. It is played through once, and snapshots make any tick near.

mod moment;
mod stops;

use esilwars_battle::{
    Author, Cause, Death, Engine, Instruction, Placement, RoundResult, Rules, SetupError, Tick,
    Warrior,
};

pub(crate) use moment::{Moment, Touch};
use stops::Lookout;
pub(crate) use stops::{Halt, Stop, Stops};

/// Points of the territory plot, after the one at tick 0.
const SAMPLES: u64 = 256;
const SNAPSHOT_BUDGET_BYTES: usize = 96 << 20;
const LEAST_TICKS_BETWEEN_SNAPSHOTS: u64 = 256;

/// A death, with the instruction to blame as it was when it ran.
#[derive(Clone, Debug)]
pub(crate) struct Obituary {
    pub death: Death,
    /// The fatal instruction or, for a warrior that left the arena, its last one inside.
    pub instruction: Instruction,
    pub author: Option<Author>,
}

/// Each warrior's territory at one tick.
pub(crate) struct Sample {
    pub tick: Tick,
    pub territory: Vec<usize>,
}

pub(crate) struct Playback {
    engine: Engine,
    snapshots: Vec<Moment>,
    now: Moment,
    /// How the round ends.
    pub result: RoundResult,
    pub samples: Vec<Sample>,
    /// Of the whole round, in order.
    pub obituaries: Vec<Obituary>,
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
        let now = Moment::new(engine.start(warriors, placement)?, warriors);
        let snapshots = vec![now.clone()];
        let mut playback = Playback {
            engine,
            snapshots,
            now,
            result,
            samples: Vec::new(),
            obituaries: Vec::new(),
        };
        playback.survey();
        for death in playback.result.deaths.clone() {
            let obituary = playback.examine(death);
            playback.obituaries.push(obituary);
        }
        playback.seek(Tick(0));
        Ok(playback)
    }

    fn survey(&mut self) {
        let length = self.result.ticks.0;
        let snapshot_bytes =
            self.now.round.arena().len() * (size_of::<Touch>() + size_of::<Author>());
        let affordable = (SNAPSHOT_BUDGET_BYTES / snapshot_bytes).max(1) as u64;
        let gap = (length / affordable).max(LEAST_TICKS_BETWEEN_SNAPSHOTS);
        let (count, mut saved) = (SAMPLES.min(length).max(1), 0);
        for index in 0..=count {
            let tick = Tick(length * index / count);
            self.now.advance(&mut self.engine, tick, &mut ());
            let authorship = &self.now.traces.authorship;
            let territory = self
                .now
                .round
                .warriors()
                .map(|id| authorship.territory(id))
                .collect();
            self.samples.push(Sample { tick, territory });
            if tick.0 - saved >= gap {
                self.snapshots.push(self.now.clone());
                saved = tick.0;
            }
        }
    }

    fn examine(&mut self, death: Death) -> Obituary {
        self.seek(Tick(death.tick.0 - 1));
        let mut address = death.address;
        if death.cause == Cause::LeftArena
            && let Some(&last) = self.now.traces.tracks[death.warrior.0].trail.back()
        {
            self.seek(Tick(last.tick.0 - 1));
            address = last.address;
        }
        let instruction = self.now.round.instruction(death.warrior, address);
        let author = self
            .now
            .traces
            .authorship
            .latest(address, instruction.bytes.len());
        Obituary {
            death,
            instruction,
            author,
        }
    }

    pub fn now(&self) -> &Moment {
        &self.now
    }

    pub fn is_over(&self) -> bool {
        self.now.round.is_over()
    }

    /// The deaths so far.
    pub fn dead(&self) -> &[Obituary] {
        &self.obituaries[..self.now.round.result().deaths.len()]
    }

    /// Goes to `tick`, or to the end if that comes first.
    pub fn seek(&mut self, tick: Tick) {
        let nearest = &self.snapshots[self
            .snapshots
            .partition_point(|moment| moment.tick() <= tick)
            - 1];
        if !(nearest.tick()..=tick).contains(&self.now.tick()) {
            self.now = nearest.clone();
        }
        self.now.advance(&mut self.engine, tick, &mut ());
    }

    /// Plays `ticks` more, unless a stop or a death comes first.
    pub fn play(&mut self, ticks: u64, stops: &Stops) -> Option<Halt> {
        let mut lookout = Lookout { stops, halt: None };
        let until = Tick(self.now.tick().0.saturating_add(ticks));
        self.now.advance(&mut self.engine, until, &mut lookout);
        lookout.halt
    }
}
