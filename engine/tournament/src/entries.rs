//! Loads a plan's entries, and keeps account of those that do not play.

use std::collections::BTreeMap;
use std::path::PathBuf;

use esilwars_battle::Rules;
use esilwars_load::{PassedOver, Refusal, Search, composed};
use esilwars_text::printable;

use crate::digest::identity;
use crate::hill_file::Hill;
use crate::{Assembler, Entrant, Error, Plan, Rejected, Tournament};

/// Where entries come from.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// A file, folder or pattern, from the plan's folder.
    Listed(String),
    /// A file or folder that the user named.
    Named(PathBuf),
}

#[derive(Default)]
pub(crate) struct Entries {
    pub entrants: Vec<Entrant>,
    pub rejected: Vec<Rejected>,
    pub passed_over: Vec<PassedOver>,
    pub warnings: Vec<String>,
}

impl Entries {
    pub fn gather(plan: &Plan, rules: &Rules, assembler: Assembler) -> Result<Self, Error> {
        let (mut entries, mut search) = (Entries::default(), Search::default());
        for origin in &plan.origins {
            match origin {
                Origin::Named(path) => search.add_path(path)?,
                Origin::Listed(listed) => {
                    if let Some(pattern) = search.add_listed(plan.folder(), listed)? {
                        let refusal = Refusal::new(&pattern, "no warrior file matches it");
                        entries.rejected.push(Rejected::new(pattern, refusal));
                    }
                }
            }
            let (count, limit) = (search.count(), Tournament::MAX_ENTRANTS);
            if count > limit {
                let cause = format!("there are {count} entries, and the limit is {limit}");
                return Err(Error::refused(&plan.path, cause));
            }
        }
        let found;
        (found, entries.passed_over) = search.finish();
        for entry in found {
            match entry.load(assembler, rules) {
                Ok(mut loaded) => {
                    let named = |path: &String| plan.names.get(path).cloned();
                    let warrior = &mut loaded.warrior;
                    warrior.name = named(&entry.file).unwrap_or(warrior.name.clone());
                    warrior.player = (entry.player).map(|folder| named(&folder).unwrap_or(folder));
                    entries.warnings.extend(loaded.warnings);
                    entries.entrants.push(Entrant::new(
                        loaded.warrior,
                        entry.file,
                        Some(entry.path),
                    ));
                }
                Err(refusal) => entries.rejected.push(Rejected::new(entry.file, refusal)),
            }
        }
        Ok(entries)
    }

    /// Puts the hill's members first, and keeps only those entrants that it has not seen.
    pub fn join(&mut self, hill: &Hill) {
        let members = hill
            .members
            .iter()
            .map(|member| Entrant::new(member.warrior.clone(), member.published_file(), None));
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

    /// A line for each entry that does not play, each after a line end.
    pub fn absences(&self) -> String {
        let rejected = self
            .rejected
            .iter()
            .map(|entry| format!("\nrejected: {}", entry.error));
        let passed_over = self.passed_over.iter().map(|item| {
            format!(
                "\npassed over: {}: {}",
                printable(&item.file),
                printable(&item.reason)
            )
        });
        rejected.chain(passed_over).collect()
    }
}
