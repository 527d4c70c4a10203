//! Those who take part, and those who do not.

use std::collections::BTreeMap;

use esilwars_battle::Warrior;
use esilwars_load::{PassedOver, composed};

use crate::entrant::identity;
use crate::hill::Hill;
use crate::{Entrant, Rejected};

/// What was entered. It can be collected from warriors that come from no file.
#[derive(Clone, Debug, Default)]
pub struct Entries {
    pub entrants: Vec<Entrant>,
    /// These run in every round, and score nothing.
    pub neutrals: Vec<Warrior>,
    pub rejected: Vec<Rejected>,
    /// Files and folders that may have been meant as entries, and were not taken as such.
    pub passed_over: Vec<PassedOver>,
    /// What loading had to say, ready to print.
    pub warnings: Vec<String>,
}

impl FromIterator<Warrior> for Entries {
    fn from_iter<I: IntoIterator<Item = Warrior>>(warriors: I) -> Self {
        let entrant = |warrior| Entrant::new(warrior, String::new(), None);
        Entries {
            entrants: warriors.into_iter().map(entrant).collect(),
            ..Entries::default()
        }
    }
}

impl Entries {
    pub fn warriors(&self) -> Vec<&Warrior> {
        Vec::from_iter(self.entrants.iter().map(|entrant| &entrant.warrior))
    }

    /// The files that the entrants were read from.
    pub fn paths(&self) -> impl Iterator<Item = std::path::PathBuf> {
        self.entrants
            .iter()
            .flat_map(Entrant::members)
            .filter_map(|entrant| entrant.path.clone())
    }

    pub(crate) fn sort(&mut self) {
        self.entrants.sort_by(|a, b| a.order().cmp(&b.order()));
    }

    /// Puts the hill's members first, and keeps only those entrants that it has not seen.
    pub(crate) fn join(&mut self, hill: &Hill) {
        let members = hill
            .members
            .iter()
            .map(|member| Entrant::new(member.warrior.clone(), published_file(&member.file), None));
        let newcomers = std::mem::replace(&mut self.entrants, members.collect());
        let mut seen: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        for (index, member) in self.entrants.iter().enumerate() {
            // Version 1 kept names as the file system spelled them.
            let mut warrior = member.warrior.clone();
            warrior.name = composed(&warrior.name);
            seen.entry(identity(&warrior)).or_default().push(index);
        }
        for entrant in newcomers {
            let alike = seen.entry(entrant.identity).or_default();
            let is_same_player = |known: &&Entrant| {
                let players = known
                    .warrior
                    .player
                    .as_ref()
                    .zip(entrant.warrior.player.as_ref());
                players.is_none_or(|(one, other)| one == other)
            };
            let known = alike
                .iter()
                .map(|&index| &self.entrants[index])
                .find(is_same_player);
            let reason = match known.map(|known| composed(&known.file)) {
                Some(file) if file == entrant.file => continue,
                Some(file) => format!("the hill already has its name and bytes, from {file}"),
                None if hill.fallen.contains(&hill.seating.key(&entrant)) => {
                    "it fell off this hill, and challenges again once it is changed".into()
                }
                None => {
                    alike.push(self.entrants.len());
                    self.entrants.push(entrant);
                    continue;
                }
            };
            self.passed_over.push(PassedOver::new(entrant.file, reason));
        }
    }

    /// A line for each entry that does not play, safe for a terminal.
    pub fn absences(&self) -> Vec<String> {
        let rejected = self
            .rejected
            .iter()
            .map(|entry| format!("rejected: {}", entry.error));
        let passed_over = self
            .passed_over
            .iter()
            .map(|item| format!("passed over: {item}"));
        rejected.chain(passed_over).collect()
    }

    /// `cause`, and why each absent entry does not play.
    pub(crate) fn too_few(&self, cause: &str) -> String {
        let cause = format!("{cause}; entries are .asm and .bin files");
        [vec![cause], self.absences()].concat().join("\n")
    }
}

/// A hill of version 1 kept an absolute path if the tournament file gave one.
fn published_file(file: &str) -> String {
    let is_absolute = file.starts_with('/') || file.get(1..3) == Some(":/");
    file.rsplit('/')
        .next()
        .filter(|_| is_absolute)
        .unwrap_or(file)
        .into()
}
