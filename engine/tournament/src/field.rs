//! The opponents that one warrior is measured against.

use std::path::PathBuf;

use esilwars_battle::{Rules, Warrior};

use crate::entrant::tell_apart;
use crate::entries::Entries;
use crate::{Assembler, Entrant, Error, PassedOver, Plan, Rejected};

/// The warriors in some files and folders, found as a tournament finds its entrants.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// By name. There is at least one.
    pub entrants: Vec<Entrant>,
    pub rejected: Vec<Rejected>,
    pub passed_over: Vec<PassedOver>,
    /// What loading had to say, ready to print.
    pub warnings: Vec<String>,
}

impl Field {
    /// `own_files` are those of the warriors to be measured. Where a folder holds them they are
    /// passed over, since a warrior does not meet itself in a tournament.
    pub fn load(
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
        let mut entries = Entries::gather(&plan, rules, assembler)?;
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
            let reasons = entries.absences();
            let cause = format!("there is no opponent; entries are .asm and .bin files{reasons}");
            return Err(Error::refused(&plan.path, cause));
        }
        entries.entrants.sort_by(|a, b| a.order().cmp(&b.order()));
        tell_apart(&mut entries.entrants);
        Ok(Field {
            entrants: entries.entrants,
            rejected: entries.rejected,
            passed_over: entries.passed_over,
            warnings: entries.warnings,
        })
    }

    pub fn warriors(&self) -> Vec<&Warrior> {
        Vec::from_iter(self.entrants.iter().map(|entrant| &entrant.warrior))
    }
}
