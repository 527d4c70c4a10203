//! Warriors from files, found and read as the command does.

use std::path::PathBuf;

use esilwars_api::Refusal;
use esilwars_battle::{Arch, Rules, Warrior};
use esilwars_load::{Loader, load_warrior};
use esilwars_tournament::files::Plan;
use pyo3::prelude::*;

use crate::raise;

/// Name, architecture, bytes and source.
type Parts = (String, &'static str, Vec<u8>, Option<String>);

fn parts(warrior: Warrior) -> Parts {
    (
        warrior.name,
        warrior.arch.name(),
        warrior.bytes,
        warrior.source.map(|source| source.text),
    )
}

fn loader(arch: Option<&str>) -> Result<Loader, Refusal> {
    let arch = arch.map(str::parse::<Arch>).transpose();
    Ok(Loader::default().or_arch(arch.map_err(Refusal::new)?))
}

#[pyfunction]
pub fn read_warrior(py: Python<'_>, path: PathBuf, arch: Option<&str>) -> PyResult<Parts> {
    let read = || {
        let loaded = load_warrior(&path, loader(arch)?, None);
        let loaded = loaded.map_err(|error| Refusal::of_file(&error, &path.to_string_lossy()))?;
        Ok(parts(loaded.warrior))
    };
    py.detach(read).map_err(raise)
}

/// Also gives a note for each file that is left out.
#[pyfunction]
pub fn read_field(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    arch: Option<&str>,
) -> PyResult<(Vec<Parts>, Vec<String>)> {
    let read = || {
        let plan = Plan::of(&paths).map_err(Refusal::new)?;
        let rules = plan.rules_over(&Rules::default()).map_err(Refusal::new)?;
        let field = plan
            .field(&[], &rules, loader(arch)?.or_arch(plan.arch))
            .map_err(Refusal::new)?;
        let notes = field.absences();
        Ok((
            field
                .entrants
                .into_iter()
                .map(|entrant| parts(entrant.warrior))
                .collect(),
            notes,
        ))
    };
    py.detach(read).map_err(raise)
}
