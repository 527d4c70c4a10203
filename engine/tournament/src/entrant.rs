//! Who takes part, and who may not.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use esilwars_battle::Warrior;
use serde::{Deserialize, Serialize};

use crate::digest::identity;

/// An index into [`Tournament::entrants`](crate::Tournament::entrants).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct EntrantId(pub usize);

/// A warrior in a tournament. No other entrant's warrior has its name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entrant {
    pub warrior: Warrior,
    /// From the tournament's folder, with `/` between its parts.
    pub file: String,
    /// Where it was read; `None` if it is known only from a hill file.
    pub path: Option<PathBuf>,
    /// Its name before it was told apart from others.
    pub(crate) own_name: String,
    pub(crate) identity: u64,
}

/// An entry that does not play.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rejected {
    pub file: String,
    /// Safe for a terminal. It may have several lines.
    pub error: String,
}

impl Entrant {
    pub(crate) fn new(warrior: Warrior, file: String, path: Option<PathBuf>) -> Self {
        Entrant {
            own_name: warrior.name.clone(),
            identity: identity(&warrior),
            warrior,
            file,
            path,
        }
    }

    /// Of two entrants, the lesser is named first in their match.
    pub(crate) fn order(&self) -> (&str, u64, &str) {
        (&self.own_name, self.identity, &self.file)
    }
}

/// Gives entrants of one name their architecture, or else their file, or else a number.
pub(crate) fn tell_apart(entrants: &mut [Entrant]) {
    let mut namesakes: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, entrant) in entrants.iter().enumerate() {
        namesakes
            .entry(entrant.own_name.clone())
            .or_default()
            .push(index);
    }
    let mut taken: BTreeSet<String> = namesakes.keys().cloned().collect();
    let marks: [fn(&Entrant) -> String; 2] = [
        |entrant| entrant.warrior.arch.to_string(),
        |entrant| entrant.file.clone(),
    ];
    for (name, group) in namesakes.iter().filter(|(_, group)| group.len() > 1) {
        let telling = marks.iter().find(|mark| {
            let distinct: BTreeSet<String> =
                group.iter().map(|&index| mark(&entrants[index])).collect();
            distinct.len() == group.len()
        });
        let mut numbered = (1..).map(|number| format!("{name} #{number}"));
        for &index in group {
            let marked = telling.map(|mark| format!("{name} ({})", mark(&entrants[index])));
            let free = marked
                .into_iter()
                .chain(&mut numbered)
                .find(|name| taken.insert(name.clone()));
            entrants[index].warrior.name = free.expect("the numbers do not run out");
        }
    }
}
