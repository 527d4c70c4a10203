//! A round at one tick, with the recent past that the picture shows.

use std::collections::VecDeque;

use esilwars_battle::{
    Address, Authorship, Death, Engine, Flow, Observer, Round, Step, Tick, Warrior, WarriorId,
};

/// The instructions that a trail remembers.
const TRAIL_LENGTH: usize = 14;

/// When a byte was last read and run. [`Authorship`] knows the writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Touch {
    pub read: Option<(Tick, WarriorId)>,
    pub run: Option<Tick>,
    /// The length of the last instruction that ran and ended with this byte, or 0.
    pub ends: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Track {
    /// Its last instructions, oldest first.
    pub trail: VecDeque<Step>,
    /// Its main registers before the last of them.
    pub earlier_registers: Vec<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Traces {
    pub authorship: Authorship,
    pub touches: Vec<Touch>,
    pub tracks: Vec<Track>,
}

impl Traces {
    fn touched(&mut self, address: Address, length: usize) -> impl Iterator<Item = &mut Touch> {
        self.touches.iter_mut().skip(address.index()).take(length)
    }
}

impl Observer for Traces {
    fn before(&mut self, step: &Step, round: &mut Round) {
        let (track, registers) = (
            &mut self.tracks[step.warrior.0],
            round.registers(step.warrior),
        );
        let shown = round.arch(step.warrior).main_registers();
        track.earlier_registers.clear();
        track
            .earlier_registers
            .extend(shown.iter().map(|&register| registers.get(register)));
    }

    fn read(&mut self, step: &Step, address: Address, length: usize) {
        for touch in self.touched(address, length) {
            touch.read = Some((step.tick, step.warrior));
        }
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        self.authorship.write(step, address, bytes);
    }

    fn after(&mut self, step: &Step, _: Option<&Death>, _: &mut Round) -> Flow {
        for (touch, count) in self.touched(step.address, step.length.into()).zip(1..) {
            touch.run = Some(step.tick);
            touch.ends = if count == step.length { count } else { 0 };
        }
        let trail = &mut self.tracks[step.warrior.0].trail;
        if trail.len() == TRAIL_LENGTH {
            trail.pop_front();
        }
        trail.push_back(*step);
        Flow::Continue
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub round: Round,
    pub traces: Traces,
}

impl Moment {
    /// For a round at tick 0.
    pub fn new(round: Round, warriors: &[&Warrior]) -> Self {
        let traces = Traces {
            authorship: Authorship::new(&round, warriors),
            touches: vec![Touch::default(); round.arena().len()],
            tracks: vec![Track::default(); warriors.len()],
        };
        Moment { round, traces }
    }

    pub fn tick(&self) -> Tick {
        self.round.tick()
    }

    pub fn advance(&mut self, engine: &mut Engine, until: Tick, observer: &mut impl Observer) {
        engine.advance(&mut self.round, until, &mut (&mut self.traces, observer));
    }

    /// The last earlier tick on which an instruction ran.
    pub fn previous_turn(&self) -> Tick {
        let steps = self.traces.tracks.iter().flat_map(|track| &track.trail);
        steps
            .map(|step| step.tick)
            .filter(|&tick| tick < self.tick())
            .max()
            .unwrap_or_default()
    }
}
