//! One run of a probe, from `@init` through any number of rounds to `@term`.

use std::io::Write;
use std::path::Path;

use esilwars_text::Diagnostic;

use crate::fault;
use crate::run::Machine;
use crate::target::Scene;
use crate::tracker::Tracker;
use crate::{Limits, Probe};

/// A running probe. After its first error it does nothing more.
pub struct Session<'a> {
    probe: &'a Probe,
    machine: Machine<'a>,
    trackers: Vec<Tracker>,
    edits_before_round: u64,
    error: Option<Box<Diagnostic>>,
}

impl<'a> Session<'a> {
    /// Runs `@init`. `file` variables live in `folder`, and `print` writes to `output`.
    pub fn start(
        probe: &'a Probe,
        limits: Limits,
        folder: &Path,
        output: impl Write + 'a,
    ) -> Result<Self, Box<Diagnostic>> {
        let machine = Machine::start(probe.code.clone(), limits, folder.into(), Box::new(output));
        let machine = machine.map_err(|fault| probe.diagnose(*fault))?;
        Ok(Self {
            probe,
            machine,
            trackers: Vec::new(),
            edits_before_round: 0,
            error: None,
        })
    }

    /// Whether the probe has written to a register or to memory in the latest round.
    pub fn modified(&self) -> bool {
        self.machine.edits != self.edits_before_round
    }

    /// The error that stopped the probe, if one has.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.error.as_deref()
    }

    /// Runs `@term`, or gives the error that stopped the probe earlier.
    pub fn finish(mut self) -> Result<(), Box<Diagnostic>> {
        match self.error {
            Some(error) => Err(error),
            None => self
                .machine
                .finish()
                .map_err(|fault| self.probe.diagnose(*fault)),
        }
    }

    pub(crate) fn start_round(&mut self) {
        self.machine.round += 1;
        self.edits_before_round = self.machine.edits;
        self.trackers.clear();
    }

    /// The warrior is about to run the instruction at its ip.
    pub(crate) fn before(&mut self, scene: &mut Scene) {
        self.track(scene, Tracker::before);
    }

    /// The instruction has run, or has killed the warrior.
    pub(crate) fn after(&mut self, scene: &mut Scene) {
        self.track(scene, Tracker::after);
    }

    /// The round is over for this warrior.
    pub(crate) fn end_round(&mut self, scene: &mut Scene) {
        self.track(scene, Tracker::close);
    }

    fn track(
        &mut self,
        scene: &mut Scene,
        event: fn(&mut Tracker, &mut Machine, &mut Scene) -> fault::Result<()>,
    ) {
        if self.error.is_some() {
            return;
        }
        if self.trackers.len() <= scene.warrior {
            self.trackers
                .resize_with(scene.warrior + 1, Tracker::default);
        }
        let outcome = event(&mut self.trackers[scene.warrior], &mut self.machine, scene);
        self.error = outcome.err().map(|fault| self.probe.diagnose(*fault));
    }
}
