//! A death, traced back through the writes that led to it.

use esilwars_battle::{Address, Death, Observer, Placement, Step, Tick, Warrior, WarriorId};

use crate::breakpoints::overlap;
use crate::{DeathLog, DeathReport, Interrupted, Timeline, words};

/// Code can be written by code that was written by code… Of a longer chain, the middle is left out.
const SHOWN_GENERATIONS: usize = 4;
const MAX_GENERATIONS: usize = 1000;

/// The warrior that was loaded over `address`, and the offset in it.
pub fn loaded_at(
    warriors: &[Warrior],
    placement: &Placement,
    address: Address,
) -> Option<(WarriorId, usize)> {
    let mut loaded = warriors.iter().zip(&placement.addresses).enumerate();
    loaded.find_map(|(index, (warrior, start))| {
        let offset = address.index().checked_sub(start.index())?;
        (offset < warrior.bytes.len()).then_some((WarriorId(index), offset))
    })
}

impl<T: Observer + Clone> Timeline<T> {
    /// The report of a death that has happened by now. `warriors` are those of the round.
    pub fn report(
        &mut self,
        death: &Death,
        warriors: &[Warrior],
    ) -> Result<Option<DeathReport>, Interrupted> {
        let mut log = DeathLog::new(self.start(), &Vec::from_iter(warriors));
        self.show_from_start(death.tick, &mut log)?;
        Ok(log
            .reports()
            .iter()
            .find(|report| report.death == *death)
            .cloned())
    }

    /// The whole story of such a death, as indented lines: the last two instructions, each followed
    /// back to a source line through any copies that the code has made of itself.
    pub fn why(&mut self, death: &Death, warriors: &[Warrior]) -> Result<Vec<String>, Interrupted> {
        let mut lines = vec![words::death(death, &warriors[death.warrior.0].name)];
        let Some(DeathReport {
            fatal, previous, ..
        }) = self.report(death, warriors)?
        else {
            return Ok(lines);
        };
        lines.push(format!(
            "  The fatal instruction is {}",
            words::instruction(&fatal.instruction)
        ));
        lines.extend(self.origins(fatal.step, warriors)?);
        if let Some(previous) = previous {
            let (text, tick) = (
                words::instruction(&previous.instruction),
                previous.step.tick,
            );
            lines.push(format!("  Before that it ran {text}, on tick {tick}"));
            lines.extend(self.origins(previous.step, warriors)?);
        }
        Ok(lines)
    }

    /// Who wrote the instruction of `step`, then who wrote that writer, and so on.
    fn origins(&mut self, step: Step, warriors: &[Warrior]) -> Result<Vec<String>, Interrupted> {
        let (mut generations, mut next) = (Vec::new(), Some(step));
        while let Some(step) = next.filter(|_| generations.len() < MAX_GENERATIONS) {
            let (lines, writer) = self.origin(&step, warriors)?;
            generations.push(lines);
            next = writer;
        }
        if generations.len() > SHOWN_GENERATIONS + 1 {
            let middle = SHOWN_GENERATIONS / 2..generations.len() - SHOWN_GENERATIONS / 2;
            let gap = format!("… through {} more copies …", middle.len());
            generations.splice(middle, [vec![gap]]);
        }
        generations.extend(next.map(|_| vec!["… and further back".into()]));
        let indented = generations.into_iter().zip(2..).flat_map(|(lines, depth)| {
            lines
                .into_iter()
                .map(move |line| "  ".repeat(depth) + &line)
        });
        Ok(indented.collect())
    }

    /// Where the instruction of `step` came from, in words, and the step that wrote it if one did.
    fn origin(
        &mut self,
        step: &Step,
        warriors: &[Warrior],
    ) -> Result<(Vec<String>, Option<Step>), Interrupted> {
        let before = Tick(step.tick.0 - 1);
        let bytes = step.address..step.address.plus(step.length.into());
        let write = self.search_back(before, 0, |event| {
            let parts = event
                .writes
                .iter()
                .filter_map(|written| overlap(written, &bytes));
            let part = parts.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?;
            Some((*event.step, part))
        })?;
        let edit = self.last_edit(&bytes, before);
        let edit = edit.filter(|&tick| write.as_ref().is_none_or(|write| write.0.tick <= tick));
        let source = source_at(warriors, &self.start().result().placement, step.address);
        let (written, writer) = match (edit, write) {
            (Some(tick), _) => (format!("written in the debugger on tick {tick}"), None),
            (None, Some((writer, part))) => {
                let which = (part != bytes).then(|| words::span(&part) + " ");
                let (name, tick) = (&warriors[writer.warrior.0].name, writer.tick);
                let then = self.past(Tick(tick.0 - 1));
                let with = words::instruction(&then.instruction(writer.warrior, writer.address));
                let written = format!("written by {name} on tick {tick}, with {with}");
                (which.unwrap_or_default() + &written, Some(writer))
            }
            (None, None) => {
                let line = match source {
                    Some(source) => format!("from {source}"),
                    None if self.start().is_mapped(step.address) => {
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
}

/// What was loaded at `address`, in words.
fn source_at(warriors: &[Warrior], placement: &Placement, address: Address) -> Option<String> {
    let (id, offset) = loaded_at(warriors, placement, address)?;
    let (warrior, name) = (&warriors[id.0], &warriors[id.0].name);
    Some(match warrior.line_at(offset).zip(warrior.source.as_ref()) {
        Some(((line, text), source)) => format!(
            "line {line} of {name} ({}:{line}): {}",
            source.file,
            text.split_whitespace().collect::<Vec<_>>().join(" ")
        ),
        None => format!("byte {offset} of {name}"),
    })
}
