//! One run of a probe, from `@init` through any number of rounds to `@term`.

use std::io::Write;
use std::path::Path;

use esilwars_battle::{
    Address, Death, Engine, Flow, Observer, Round, Rules, Step, Tick, WarriorId,
};
use esilwars_text::Diagnostic;

use crate::decoder::Decoder;
use crate::fault;
use crate::run::Machine;
use crate::target::{Scene, Target};
use crate::tracker::Tracker;
use crate::{Limits, Probe};

/// A running probe. After its first error it does nothing more, and pauses the round that it observes.
///
/// [`play`](Self::play) runs a round under it. To combine it with other observers, advance the
/// round between [`start_round`](Self::start_round) and [`end_round`](Self::end_round).
pub struct Session<'a> {
    probe: Probe,
    machine: Machine<'a>,
    decoder: Decoder,
    trackers: Vec<Tracker>,
    writes: Vec<u64>,
    error: Option<Box<Diagnostic>>,
}

impl<'a> Session<'a> {
    /// Runs `@init`. `file` variables live in `folder`, and `print` writes to `output`.
    pub fn start(
        probe: &Probe,
        limits: Limits,
        folder: &Path,
        output: impl Write + 'a,
    ) -> Result<Self, Box<Diagnostic>> {
        let machine = Machine::start(probe.code.clone(), limits, folder.into(), Box::new(output));
        Ok(Self {
            machine: machine.map_err(|fault| probe.diagnose(*fault))?,
            probe: probe.clone(),
            decoder: Decoder::default(),
            trackers: Vec::new(),
            writes: Vec::new(),
            error: None,
        })
    }

    /// Plays a round that `engine` has started, to its end.
    pub fn play(&mut self, engine: &mut Engine, round: &mut Round) -> Result<(), Box<Diagnostic>> {
        self.start_round(engine.rules());
        engine.advance(round, Tick::NEVER, self);
        self.end_round(round)
    }

    /// Counts a round, which is about to be played under `rules`.
    pub fn start_round(&mut self, rules: &Rules) {
        self.machine.round += 1;
        self.decoder.cpu = rules.cpu;
        self.trackers.clear();
    }

    /// Ends the blocks and functions that are still open.
    pub fn end_round(&mut self, round: &mut Round) -> Result<(), Box<Diagnostic>> {
        self.writes.clear();
        for warrior in round.warriors() {
            self.track(round, warrior, None, Tracker::close);
        }
        self.check()
    }

    /// Gives the error that stopped the probe, if one has.
    pub fn check(&self) -> Result<(), Box<Diagnostic>> {
        self.error.clone().map_or(Ok(()), Err)
    }

    /// Runs `@term`, or gives the error that stopped the probe earlier.
    pub fn finish(mut self) -> Result<(), Box<Diagnostic>> {
        self.check()?;
        self.machine
            .finish()
            .map_err(|fault| self.probe.diagnose(*fault))
    }

    fn track(
        &mut self,
        round: &mut Round,
        warrior: WarriorId,
        death: Option<&Death>,
        event: fn(&mut Tracker, &mut Machine, &mut Scene) -> fault::Result<()>,
    ) {
        if self.error.is_some() {
            return;
        }
        self.trackers
            .resize_with(round.warriors().len(), Tracker::default);
        let mut scene = Scene {
            target: Target {
                round,
                warrior,
                decoder: &mut self.decoder,
            },
            death: death.map(|death| death.cause),
            writes: &self.writes,
        };
        let outcome = event(&mut self.trackers[warrior.0], &mut self.machine, &mut scene);
        self.error = outcome.err().map(|fault| self.probe.diagnose(*fault));
    }
}

impl Observer for Session<'_> {
    fn before(&mut self, step: &Step, round: &mut Round) {
        self.writes.clear();
        self.track(round, step.warrior, None, Tracker::before);
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        self.writes.extend(address.0..address.plus(bytes.len()).0);
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        // The order of one instruction's stores is the compiler's to choose.
        self.writes.sort_unstable();
        self.track(round, step.warrior, death, Tracker::after);
        match self.error {
            Some(_) => Flow::Pause,
            None => Flow::Continue,
        }
    }
}
