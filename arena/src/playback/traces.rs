//! The recent past of a round, that the picture shows.

use std::collections::VecDeque;

use esilwars_battle::{
    Address, Author, Authorship, Death, Flow, Observer, Round, Step, Tick, Warrior, WarriorId,
};
use esilwars_inspect::DeathLog;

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
    pub deaths: DeathLog,
    pub touches: Vec<Touch>,
    pub tracks: Vec<Track>,
}

impl Traces {
    /// For a round at tick 0.
    pub fn new(round: &Round, warriors: &[&Warrior]) -> Self {
        Traces {
            deaths: DeathLog::new(round, warriors),
            touches: vec![Touch::default(); round.arena().len()],
            tracks: vec![Track::default(); warriors.len()],
        }
    }

    /// Roughly.
    pub fn heap_bytes(&self) -> usize {
        self.touches.len() * (size_of::<Touch>() + size_of::<Author>())
    }

    pub fn authorship(&self) -> &Authorship {
        self.deaths.authorship()
    }

    /// The last tick before `now` on which an instruction ran.
    pub fn turn_before(&self, now: Tick) -> Tick {
        let steps = self.tracks.iter().flat_map(|track| &track.trail);
        let earlier = steps.map(|step| step.tick).filter(|&tick| tick < now);
        earlier.max().unwrap_or_default()
    }

    fn touched(&mut self, address: Address, length: usize) -> impl Iterator<Item = &mut Touch> {
        self.touches.iter_mut().skip(address.index()).take(length)
    }
}

impl Observer for Traces {
    fn before(&mut self, step: &Step, round: &mut Round) {
        self.deaths.before(step, round);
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
        self.deaths.write(step, address, bytes);
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        for (touch, count) in self.touched(step.address, step.length.into()).zip(1..) {
            touch.run = Some(step.tick);
            touch.ends = if count == step.length { count } else { 0 };
        }
        let trail = &mut self.tracks[step.warrior.0].trail;
        if trail.len() == TRAIL_LENGTH {
            trail.pop_front();
        }
        trail.push_back(*step);
        self.deaths.after(step, death, round)
    }
}
