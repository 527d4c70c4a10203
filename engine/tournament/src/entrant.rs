//! Who takes part, and who may not.

use std::collections::BTreeMap;
use std::path::PathBuf;

use esilwars_battle::Warrior;
use esilwars_load::Refusal;
use esilwars_odds::{code_hash, digest};
use serde::{Deserialize, Serialize};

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
    /// In a team, the other warriors. The entrant's own is the team's first.
    pub teammates: Vec<Entrant>,
    /// Its name before it was told apart from others.
    pub(crate) own_name: String,
    /// Hashes of its architecture and bytes, with that name and without.
    pub(crate) identity: u64,
    pub(crate) code: u64,
}

/// An entrant in a hill or a shard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredEntrant {
    pub file: String,
    pub warrior: Warrior,
}

/// An entry that does not play.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rejected {
    pub file: String,
    /// Safe for a terminal. It may have several lines.
    pub error: String,
    #[serde(skip)]
    pub(crate) error_without_source: String,
}

impl Rejected {
    pub(crate) fn new(file: String, refusal: Refusal) -> Self {
        Rejected {
            file,
            error: refusal.message,
            error_without_source: refusal.without_source,
        }
    }

    /// Whether its error shows some of the entry's text.
    pub fn quotes_source(&self) -> bool {
        self.error != self.error_without_source
    }
}

impl Entrant {
    pub(crate) fn new(warrior: Warrior, file: String, path: Option<PathBuf>) -> Self {
        Entrant {
            own_name: warrior.name.clone(),
            identity: identity(&warrior),
            code: code_hash(&warrior),
            warrior,
            file,
            path,
            teammates: Vec::new(),
        }
    }

    /// Its name in the standings: its team's, or else its warrior's.
    pub fn name(&self) -> &str {
        self.warrior.team().unwrap_or(&self.warrior.name)
    }

    /// Itself, and then its teammates.
    pub fn members(&self) -> impl Iterator<Item = &Entrant> {
        [self].into_iter().chain(&self.teammates)
    }

    /// What equal entrants have in common.
    pub(crate) fn bytes(&self) -> Vec<(&str, &[u8])> {
        self.members()
            .map(|one| (one.warrior.arch.name(), &one.warrior.bytes[..]))
            .collect()
    }

    /// The warrior as files keep it, with the name that it had before it was told apart from others.
    pub(crate) fn stored(&self) -> StoredEntrant {
        let mut warrior = self.warrior.clone();
        warrior.name.clone_from(&self.own_name);
        StoredEntrant {
            file: self.file.clone(),
            warrior,
        }
    }

    /// By name, with ties broken the same on every machine.
    pub(crate) fn order(&self) -> (&str, u64, &str) {
        (&self.own_name, self.identity, &self.file)
    }
}

/// A hash of a warrior's name, architecture and bytes.
pub(crate) fn identity(warrior: &Warrior) -> u64 {
    digest(&[
        warrior.name.as_bytes(),
        warrior.arch.name().as_bytes(),
        &warrior.bytes,
    ]) >> 11
}

/// Gives entrants of one name their architecture, or else their player, their file or their number.
pub(crate) fn tell_apart(entrants: &mut [Entrant]) {
    let names =
        esilwars_load::tell_apart(entrants.iter().map(|entrant| &*entrant.own_name), |index| {
            let Entrant { warrior, file, .. } = &entrants[index];
            [
                Some(warrior.arch.to_string()),
                warrior.player.clone(),
                Some(file.clone()),
            ]
        });
    for (entrant, name) in entrants.iter_mut().zip(names) {
        entrant.warrior.name = name;
    }
}

/// The groups of two or more that have the same architecture and bytes.
pub(crate) fn same_bytes(entrants: &[Entrant]) -> Vec<Vec<EntrantId>> {
    let mut groups: BTreeMap<_, Vec<EntrantId>> = BTreeMap::new();
    for (index, entrant) in entrants.iter().enumerate() {
        groups
            .entry(entrant.bytes())
            .or_default()
            .push(EntrantId(index));
    }
    let mut groups = Vec::from_iter(groups.into_values().filter(|group| group.len() > 1));
    groups.sort();
    groups
}
