//! Loads a plan's entries, and keeps account of those that do not play.

use std::path::PathBuf;

use esilwars_battle::Rules;
use esilwars_load::{Assembler, Refusal, Search};

use super::Plan;
use crate::{Entrant, Entries, Error, Rejected, Tournament};

/// Where entries come from.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// A file, folder or pattern, from the folder of the tournament file that lists it.
    Listed(PathBuf, String),
    /// Nothing, but the warriors beside this tournament file are mentioned if it does not list them.
    Beside(PathBuf),
    /// A file or folder that the user named.
    Named(PathBuf),
}

impl Plan {
    pub(super) fn gather(&self, rules: &Rules, assembler: Assembler) -> Result<Entries, Error> {
        let (mut entries, mut search) = (Entries::default(), Search::default());
        for origin in &self.origins {
            match origin {
                Origin::Named(path) => search.add_path(path)?,
                Origin::Beside(file) => search.mention_unlisted(file),
                Origin::Listed(folder, listed) => {
                    if let Some(pattern) = search.add_listed(folder, listed)? {
                        let refusal = Refusal::new(&pattern, "no warrior file matches it");
                        entries.rejected.push(Rejected::new(pattern, refusal));
                    }
                }
            }
            let (count, limit) = (search.count(), Tournament::MAX_ENTRANTS);
            if count > limit {
                let cause = format!("there are {count} entries, and the limit is {limit}");
                return Err(Error::refused(&self.path, cause));
            }
        }
        let found;
        (found, entries.passed_over) = search.finish();
        for entry in found {
            match entry.load(assembler, rules) {
                Ok(loaded) => {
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
}
