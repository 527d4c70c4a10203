//! The shared flags, and the loading of the warriors that a command names.

use std::path::{Path, PathBuf};

use anyhow::Result;
use esilwars_battle::{Rules, Warrior};
pub use esilwars_flags::{CpuOption, PlacementOptions, RulesOptions, address};
use esilwars_load::{Loader, load_warrior, tell_apart};
pub use esilwars_text::number;

use crate::output;

// `--assembler` and `--arch`, as a loader that prints its warnings.
#[derive(clap::Args)]
#[group(skip)]
pub struct AssemblerOption {
    #[command(flatten)]
    flag: esilwars_flags::AssemblerOption,
    /// The `arch` of a field's tournament file.
    #[arg(skip)]
    pub written: Option<esilwars_battle::Arch>,
}

impl AssemblerOption {
    pub fn get(&self) -> Loader {
        self.flag.get().or_arch(self.written)
    }

    pub fn load(&self, path: &Path, rules: Option<&Rules>) -> Result<Warrior> {
        let loaded = load_warrior(path, self.get(), rules)?;
        loaded.warnings.iter().for_each(output::note);
        Ok(loaded.warrior)
    }

    /// Loads the warriors of one battle. Those of one name get their numbers added to it.
    pub fn load_all(&self, paths: &[PathBuf], rules: &Rules) -> Result<Vec<Warrior>> {
        let loaded = paths.iter().map(|path| self.load(path, Some(rules)));
        let mut warriors: Vec<Warrior> = loaded.collect::<Result<_>>()?;
        let names = tell_apart(warriors.iter().map(|warrior| &*warrior.name), |_| []);
        for (warrior, name) in warriors.iter_mut().zip(names) {
            warrior.name = name;
        }
        Ok(warriors)
    }
}
