//! `wa` and `reload`: trying out changed code.

use anyhow::{Result, anyhow, ensure};
use esilwars_battle::{Address, Arch, Engine, Placer, Warrior};

use super::{Debugger, Request};
use crate::output::{self, count};

/// Where the code at `offset` of `old` is in `new`: as far from the same label, if it has one before it.
fn moved(old: &Warrior, new: &Warrior, offset: usize) -> usize {
    let labels = |warrior: &Warrior| {
        warrior
            .source
            .as_ref()
            .map(|source| source.labels.clone())
            .unwrap_or_default()
    };
    let (before, after) = (labels(old), labels(new));
    let mut earlier = before.iter().rev().filter(|label| label.offset <= offset);
    let found = earlier.find_map(|label| {
        let namesake = after.iter().find(|other| other.name == label.name)?;
        Some(namesake.offset + offset - label.offset)
    });
    found.unwrap_or(offset)
}

impl Debugger {
    /// The architecture whose sources start in the mode that code at `address` is read in.
    fn arch_at(&self, address: Address) -> Arch {
        let (own, mode) = (
            self.round().arch(self.warrior),
            self.round().mode(self.warrior, address),
        );
        let has_mode =
            |arch: &Arch| std::ptr::eq(arch.profile(), own.profile()) && arch.start_mode() == mode;
        [own]
            .into_iter()
            .chain(Arch::ALL.iter().copied())
            .find(has_mode)
            .unwrap_or(own)
    }

    pub(super) fn write_assembly(&mut self, request: &Request) -> Result<()> {
        let text = request.arguments.trim_matches('"');
        ensure!(
            !text.is_empty(),
            "an instruction is missing, as in `wa nop`"
        );
        let words: Vec<_> = text
            .split(|c: char| !c.is_alphanumeric() && !"_.".contains(c))
            .collect();
        let mut source = format!("org {}\n", request.at.0);
        // A label may share its name with the mnemonic.
        for (name, address) in self
            .labels()
            .iter()
            .filter(|label| words[1..].contains(&label.0.as_str()))
        {
            if self.register(name).is_err() {
                source += &format!(".equ {name}, {}\n", address.0);
            }
        }
        source += &(text.replace(';', "\n") + "\n");
        let assembled = Arch::assemble(Some(self.arch_at(request.at)), "wa", &source);
        let (_, assembly) = assembled.map_err(|error| match &error.help {
            Some(help) => anyhow!("{} ({help})", error.cause),
            None => anyhow!("{}", error.cause),
        })?;
        for warning in &assembly.warnings {
            output::note(format!("warning: {}", warning.cause));
        }
        self.write(request.at, &assembly.bytes)?;
        if request.is_chatty {
            let size = count(assembly.bytes.len() as u64, "byte");
            self.say(format!(
                "{size} at {}: {}",
                request.at,
                hex::encode(&assembly.bytes)
            ));
        }
        Ok(())
    }

    /// If a file has an error, nothing changes.
    pub(super) fn reload(&mut self, _: &Request) -> Result<()> {
        let rules = &self.rounds.rules;
        let warriors = (self.load)(rules)?;
        let (lineup, mut engine) = (Vec::from_iter(&warriors), Engine::new(rules.clone())?);
        let (mut placements, mut redrawn) = (self.rounds.placements.clone(), Vec::new());
        for (placement, number) in placements.iter_mut().zip(1..) {
            if engine.start(&lineup, placement).is_err() {
                placement.addresses = Placer::new(rules, &lineup, number)?.draw().addresses;
                redrawn.push(number.to_string());
            }
        }
        let old = std::mem::replace(&mut self.rounds.warriors, warriors);
        self.rounds.placements = placements;
        (self.timeline, self.seek) = (self.rounds.open(self.round_number)?, None);
        let new = &self.rounds.warriors;
        // A condition is bound to the registers that it was written for.
        if old.iter().zip(new).any(|(old, new)| old.arch != new.arch) {
            self.breakpoints.remove(|_, _| true);
            output::note("note: an architecture has changed, so all stops are deleted");
        }
        self.breakpoints
            .move_anchors(|owner, offset| moved(&old[owner.0], &new[owner.0], offset));
        self.breakpoints
            .follow(&self.timeline.now().round.result().placement);
        if !redrawn.is_empty() {
            self.say(format!(
                "The warriors no longer fit where they stood, so they have new places in round {}",
                redrawn.join(", ")
            ));
        }
        if self.breakpoints.iter().next().is_some() {
            self.list_breakpoints()?;
        }
        self.arrive(true);
        Ok(())
    }
}
