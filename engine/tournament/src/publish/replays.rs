//! A replay file for each match.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use esilwars_battle::Replay;

use super::Results;
use crate::{Bout, Error, Watcher, Workers};

pub(super) const FOLDER: &str = "replays";

/// What every file system, shell and link takes as it is.
fn slug(name: &str) -> String {
    let words = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words
        .collect::<Vec<_>>()
        .join("_")
        .chars()
        .take(24)
        .collect()
}

/// Whether [`Results::replay_name`] could have given this name.
fn is_ours(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let numbered = name
        .strip_prefix("match-")
        .and_then(|rest| rest.strip_suffix(".replay"));
    numbered
        .and_then(|rest| rest.split('-').next())
        .is_some_and(|number| number.len() >= 4 && number.parse::<usize>().is_ok())
}

impl Results<'_> {
    /// `index` counts all matches from 0.
    pub(super) fn replay_name(&self, index: usize, bout: &Bout) -> String {
        let who = match bout.seats[..] {
            [a, b] => format!(
                "{}-vs-{}",
                slug(self.name(a.entrant)),
                slug(self.name(b.entrant))
            ),
            _ => "melee".into(),
        };
        format!("match-{:04}-{who}.replay", index + 1)
    }

    /// Replays that an earlier run left here are removed, so that the folder agrees with the results.
    pub(super) fn write_replays(
        &self,
        folder: &Path,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<(), Error> {
        Self::prepare(folder)?;
        let bouts: Vec<&Bout> = self.outcome.all().collect();
        let names = Vec::from_iter(
            bouts
                .iter()
                .enumerate()
                .map(|(index, bout)| self.replay_name(index, bout)),
        );
        // First, since some file systems take two names that differ in case for one file.
        let kept: HashSet<&str> = names.iter().map(String::as_str).collect();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry
                .file_name()
                .to_str()
                .is_some_and(|name| is_ours(name) && !kept.contains(name))
            {
                fs::remove_file(entry.path()).map_err(|error| {
                    Error::refused(&entry.path(), format!("cannot remove: {error}"))
                })?;
            }
        }
        watcher.begin("replays", bouts.len() as u64);
        workers.map(bouts.len(), |index| {
            let seats = bouts[index].seats.iter();
            let lineup = Vec::from_iter(seats.map(|seat| &*self.warriors[seat.entrant.0]));
            let replay = workers.with_engine(|engine| {
                let played = engine.play_match(&lineup, bouts[index].seed)?;
                Replay::record(engine, &lineup, &played)
            })?;
            replay.save(&folder.join(&names[index]))?;
            watcher.advance(1);
            Ok(())
        })?;
        Ok(())
    }
}
