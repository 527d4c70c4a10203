//! `why`: a death, traced back through the writes that led to it.

use std::ops::Range;

use anyhow::{Context, Result};
use esilwars_battle::{Address, Instruction, Step, Tick};

use super::stops::{overlap, span};
use super::{Debugger, Request};

/// Code can be written by code that was written by code… Of a longer chain, the middle is left out.
const SHOWN_GENERATIONS: usize = 4;
const MAX_GENERATIONS: usize = 1000;

fn quote(instruction: &Instruction) -> String {
    format!(
        "`{}` ({}) at {}",
        instruction.text,
        hex::encode(&instruction.bytes),
        instruction.address
    )
}

impl Debugger {
    /// The instruction of `step`, as it was when it ran.
    fn as_it_ran(&mut self, step: &Step) -> Instruction {
        self.timeline
            .past(Tick(step.tick.0 - 1))
            .instruction(step.warrior, step.address)
    }

    /// What was loaded at `address`, in words.
    fn source_at(&self, address: Address) -> Option<String> {
        let (id, offset) = self.loaded_at(address)?;
        let (warrior, name) = (&self.programme.warriors[id.0], self.name(id));
        Some(match warrior.line_at(offset).zip(warrior.source.as_ref()) {
            Some(((line, text), source)) => format!(
                "line {line} of {name} ({}:{line}): {}",
                source.file,
                text.split_whitespace().collect::<Vec<_>>().join(" ")
            ),
            None => format!("byte {offset} of {name}"),
        })
    }

    /// Where the instruction of `step` came from, in words, and the step that wrote it if one did.
    fn origin(&mut self, step: &Step) -> Result<(Vec<String>, Option<Step>)> {
        let before = Tick(step.tick.0 - 1);
        let bytes: Range<Address> = step.address..step.address.plus(step.length.into());
        let write = self.timeline.search_back(before, 0, |event| {
            let parts = event
                .writes
                .iter()
                .filter_map(|written| overlap(written, &bytes));
            Some((
                *event.step,
                parts.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?,
            ))
        })?;
        let edit = self.timeline.last_edit(&bytes, before);
        let edit = edit.filter(|&tick| write.as_ref().is_none_or(|write| write.0.tick <= tick));
        let source = self.source_at(step.address);
        let (written, writer) = match (edit, write) {
            (Some(tick), _) => (format!("written in the debugger on tick {tick}"), None),
            (None, Some((writer, part))) => {
                let which = if part == bytes {
                    String::new()
                } else {
                    format!("{} ", span(&part))
                };
                let (name, with) = (self.name(writer.warrior), quote(&self.as_it_ran(&writer)));
                (
                    format!(
                        "{which}written by {name} on tick {}, with {with}",
                        writer.tick
                    ),
                    Some(writer),
                )
            }
            (None, None) => {
                let line = match source {
                    Some(source) => format!("from {source}"),
                    None if self.round().is_mapped(step.address) => {
                        "in memory that nobody wrote".into()
                    }
                    None => "where there is no memory".into(),
                };
                return Ok((vec![line], None));
            }
        };
        let covered = source.map(|source| format!("over {source}"));
        Ok((covered.into_iter().chain([written]).collect(), writer))
    }

    /// Tells who wrote the instruction of `step`, then who wrote that writer, and so on.
    fn tell_origins(&mut self, step: Step) -> Result<()> {
        let (mut generations, mut next) = (Vec::new(), Some(step));
        while let Some(step) = next.filter(|_| generations.len() < MAX_GENERATIONS) {
            let (lines, writer) = self.origin(&step)?;
            generations.push(lines);
            next = writer;
        }
        if generations.len() > SHOWN_GENERATIONS + 1 {
            let middle = SHOWN_GENERATIONS / 2..generations.len() - SHOWN_GENERATIONS / 2;
            let gap = format!("… through {} more copies …", middle.len());
            generations.splice(middle, [vec![gap]]);
        }
        generations.extend(next.map(|_| vec!["… and further back".into()]));
        for (depth, lines) in generations.into_iter().enumerate() {
            for line in lines {
                self.say("  ".repeat(depth + 2) + &line);
            }
        }
        Ok(())
    }

    pub(super) fn why(&mut self, _: &Request) -> Result<()> {
        let round = self.round();
        let death = round.death(self.warrior).or(round.result().deaths.last());
        let death = *death.with_context(|| match round.is_over() {
            true => "nobody died: the round is a timeout".into(),
            false => format!(
                "nobody has died by tick {}; `continue` runs to the next death",
                round.tick()
            ),
        })?;
        self.say(self.obituary(&death));
        for (skip, heading) in [(0, "The fatal instruction is"), (1, "Before that it ran")] {
            let found = self.timeline.search_back(death.tick, skip, |event| {
                (event.step.warrior == death.warrior).then_some(*event.step)
            })?;
            let Some(step) = found else { break };
            let instruction = self.as_it_ran(&step);
            let when = if skip == 0 {
                String::new()
            } else {
                format!(", on tick {}", step.tick)
            };
            self.say(format!("  {heading} {}{when}", quote(&instruction)));
            self.tell_origins(step)?;
        }
        Ok(())
    }
}
