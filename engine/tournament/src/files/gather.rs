//! Loads a plan's entries, and keeps account of those that do not play.

use std::path::PathBuf;

use esilwars_battle::{Rules, Side};
use esilwars_load::{Assembler, Refusal, Search};

use super::Plan;
use crate::entrant::tell_apart;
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
    /// A neutral program is no entrant, even if it lies among them. One that cannot play stops the tournament.
    pub(super) fn add_neutrals(
        &self,
        entries: &mut Entries,
        rules: &Rules,
        assembler: Assembler,
    ) -> Result<(), Error> {
        let Some(first) = self.neutral.first() else {
            return Ok(());
        };
        let mut found = Plan::of(&self.neutral)?.gather(rules, assembler)?;
        if found.entrants.is_empty() || !found.rejected.is_empty() {
            return Err(Error::refused(
                first,
                found.too_few("the neutral programs cannot all play"),
            ));
        }
        let real = |path: &PathBuf| path.canonicalize().ok();
        let paths = Vec::from_iter(found.paths().filter_map(|path| real(&path)));
        entries.entrants.retain(|one| {
            one.path
                .as_ref()
                .and_then(real)
                .is_none_or(|path| !paths.contains(&path))
        });
        found.entrants.sort_by_key(|neutral| neutral.code);
        found
            .entrants
            .iter_mut()
            .for_each(|neutral| neutral.own_name += " [neutral]");
        tell_apart(&mut found.entrants);
        for Entrant { mut warrior, .. } in found.entrants {
            (warrior.side, warrior.player) = (Some(Side::Neutral), None);
            entries.neutrals.push(warrior);
        }
        entries.warnings.extend(found.warnings);
        Ok(())
    }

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
                Ok(mut loaded) => {
                    let named = |path: &String| self.names.get(path).cloned();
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
}
