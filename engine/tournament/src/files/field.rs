//! The opponents that one warrior is measured against.

use std::path::PathBuf;

use esilwars_battle::Rules;
use esilwars_load::{Loader, PassedOver};

use super::Plan;
use super::gather::Origin;
use crate::entrant::tell_apart;
use crate::{Entrant, Entries, Error};

impl Plan {
    /// Its entrants by name, as opponents. There is at least one.
    ///
    /// `own_files` are those of the warriors to be measured. Where a folder holds them they are
    /// passed over, since a warrior does not meet itself in a tournament.
    pub fn field(
        &self,
        own_files: &[PathBuf],
        rules: &Rules,
        loader: Loader,
    ) -> Result<Entries, Error> {
        let mut entries = self.gather(rules, loader)?;
        let named = self.origins.iter().filter_map(|origin| match origin {
            Origin::Named(path) => Some(path.clone()),
            _ => None,
        });
        let real = |paths: &[PathBuf]| {
            Vec::from_iter(paths.iter().filter_map(|path| path.canonicalize().ok()))
        };
        let (own, named) = (real(own_files), real(&Vec::from_iter(named)));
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
                &self.path,
                entries.too_few("there is no opponent"),
            ));
        }
        entries.sort();
        tell_apart(&mut entries.entrants);
        Ok(entries)
    }
}
