//! The names of the matches' replay files.

use crate::Results;
use esilwars_tournament::Bout;

pub(crate) const FOLDER: &str = "replays";

/// What every file system, shell and link takes as it is.
pub fn slug(name: &str) -> String {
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
pub(crate) fn is_ours(name: &str) -> bool {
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
}
