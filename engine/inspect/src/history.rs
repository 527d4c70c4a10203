//! A death, traced back through the writes that led to it.

use esilwars_battle::{Address, Death, Observer, Placement, Tick, Warrior, WarriorId};

use crate::lineage::{Generation, KEPT_AT_EACH_END, Lineage, LineageLog, Origin};
use crate::{DeathLog, DeathReport, Interrupted, Timeline, words};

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
        Ok(self.why_each(&[*death], warriors)?.concat())
    }

    /// [`why`](Self::why) for each of `deaths`, which are in order. It plays the round once.
    pub(crate) fn why_each(
        &mut self,
        deaths: &[Death],
        warriors: &[Warrior],
    ) -> Result<Vec<Vec<String>>, Interrupted> {
        let mut log = LineageLog::new(warriors.len(), self.edits().clone());
        self.show_from_start(deaths.last().map_or(Tick(0), |last| last.tick), &mut log)?;
        let story = |death: &Death| {
            let mut lines = vec![words::death(death, &warriors[death.warrior.0].name)];
            for traced in log.last_instructions(death) {
                let ran = traced.fetched.decode(self.start());
                let (text, tick) = (words::instruction(&ran.instruction), ran.step.tick);
                lines.push(match tick == death.tick {
                    true => format!("  The fatal instruction is {text}"),
                    false => format!("  Before that it ran {text}, on tick {tick}"),
                });
                lines.extend(self.origins(&traced.lineage, warriors));
            }
            lines
        };
        Ok(deaths.iter().map(story).collect())
    }

    /// A line or two for each generation, indented ever further.
    fn origins(&self, lineage: &Lineage, warriors: &[Warrior]) -> Vec<String> {
        let generations = lineage.generations.iter();
        let mut generations = Vec::from_iter(generations.map(|one| self.origin(one, warriors)));
        if lineage.omitted > 0 {
            let gap = format!("… through {} more copies …", lineage.omitted);
            generations.insert(KEPT_AT_EACH_END, vec![gap]);
        }
        let indented = generations.into_iter().zip(2..).flat_map(|(lines, depth)| {
            lines
                .into_iter()
                .map(move |line| "  ".repeat(depth) + &line)
        });
        indented.collect()
    }

    fn origin(
        &self,
        Generation { bytes, origin }: &Generation,
        warriors: &[Warrior],
    ) -> Vec<String> {
        let source = source_at(warriors, &self.start().result().placement, bytes.start);
        let written = match origin {
            Origin::Edited(tick) => format!("written in the debugger on tick {tick}"),
            Origin::Written(writer, part) => {
                let which = (part != bytes).then(|| words::span(part) + " ");
                let (name, tick) = (&warriors[writer.step.warrior.0].name, writer.step.tick);
                let with = words::instruction(&writer.decode(self.start()).instruction);
                which.unwrap_or_default()
                    + &format!("written by {name} on tick {tick}, with {with}")
            }
            Origin::Loaded => {
                return vec![match source {
                    Some(source) => format!("from {source}"),
                    None if self.start().is_mapped(bytes.start) => {
                        "in memory that nobody wrote".into()
                    }
                    None => "where there is no memory".into(),
                }];
            }
        };
        let covered = source.map(|source| format!("over {source}"));
        covered.into_iter().chain([written]).collect()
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
