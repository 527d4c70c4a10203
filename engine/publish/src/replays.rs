//! A replay file for each match.

use std::fs;
use std::path::Path;

use esilwars_battle::Replay;

use crate::Results;
use esilwars_tournament::{Bout, Error};

pub(crate) const FOLDER: &str = "replays";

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
    pub(crate) fn replay_name(&self, index: usize, bout: &Bout) -> String {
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

    /// Makes the folder for replays, and removes those that an earlier run left there.
    pub fn prepare_replays(folder: &Path) -> Result<(), Error> {
        Self::prepare(&folder.join(FOLDER))?;
        for entry in fs::read_dir(folder.join(FOLDER))
            .into_iter()
            .flatten()
            .flatten()
        {
            if entry.file_name().to_str().is_some_and(is_ours) {
                fs::remove_file(entry.path()).map_err(|error| {
                    Error::refused(&entry.path(), format!("cannot remove: {error}"))
                })?;
            }
        }
        Ok(())
    }

    /// Writes one match's replay.
    pub fn write_replay(
        &self,
        folder: &Path,
        index: usize,
        bout: &Bout,
        replay: &Replay,
    ) -> Result<(), Error> {
        Ok(replay.save(&folder.join(FOLDER).join(self.replay_name(index, bout)))?)
    }
}
