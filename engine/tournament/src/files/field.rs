//! The opponents that one warrior is measured against.

use std::path::PathBuf;

use esilwars_battle::Rules;
use esilwars_load::{Assembler, PassedOver};

use super::Plan;
use crate::entrant::tell_apart;
use crate::{Entrant, Entries, Error};

impl Entries {
    /// The warriors in some files and folders, by name, found as a tournament finds its entrants.
    /// There is at least one.
    ///
    /// `own_files` are those of the warriors to be measured. Where a folder holds them they are
    /// passed over, since a warrior does not meet itself in a tournament.
    pub fn field(
        paths: &[PathBuf],
        own_files: &[PathBuf],
        rules: &Rules,
        assembler: Assembler,
    ) -> Result<Self, Error> {
        let mut plan = Plan {
            path: paths.first().cloned().unwrap_or_default(),
            ..Plan::default()
        };
        paths.iter().try_for_each(|path| plan.enter(path))?;
        let mut entries = plan.gather(rules, assembler)?;
        let real = |paths: &[PathBuf]| {
            Vec::from_iter(paths.iter().filter_map(|path| path.canonicalize().ok()))
        };
        let (own, named) = (real(own_files), real(paths));
        let is_own = |entrant: &mut Entrant| {
            let path = entrant
                .path
                .as_ref()
                .and_then(|path| path.canonicalize().ok());
            path.is_some_and(|path| own.contains(&path) && !named.contains(&path))
        };
        for entrant in entries.entrants.extract_if(.., is_own) {
            let reason = "it is the warrior itself";
            entries
                .passed_over
                .push(PassedOver::new(entrant.file, reason));
        }
        if entries.entrants.is_empty() {
            return Err(Error::refused(
                &plan.path,
                entries.too_few("there is no opponent"),
            ));
        }
        entries.sort();
        tell_apart(&mut entries.entrants);
        Ok(entries)
    }
}
