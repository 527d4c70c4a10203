//! The checks that every row of the list must pass.

mod battles;
mod borders;
mod contest_logs;
mod instructions;
mod reference;

use std::fs;
use std::path::PathBuf;

use esilwars_archs::Arch;

fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn corpus() -> PathBuf {
    let corpus = std::env::var_os("R2WARS_CORPUS");
    corpus
        .expect("R2WARS_CORPUS names a checkout of radareorg/r2wars")
        .into()
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The file `NAME.EXTENSION` in the `tests/cases` of whichever architecture's crate has it.
fn case_file(arch: Arch, extension: &str) -> Option<PathBuf> {
    let crates = fs::read_dir(root().join("engine/arch")).unwrap();
    let mut places = crates.map(|entry| {
        entry
            .unwrap()
            .path()
            .join(format!("tests/cases/{arch}.{extension}"))
    });
    places.find(|path| path.exists())
}

/// Runs `check` on every architecture, or on those in the variable `KIT_ARCHS`, and fails with the first
/// faults of each.
fn for_each(check: impl Fn(Arch) -> Vec<String>) {
    let chosen = std::env::var("KIT_ARCHS").ok();
    let mut report = String::new();
    for &arch in Arch::ALL {
        if chosen.as_ref().is_none_or(|names| {
            names
                .split(',')
                .any(|name| name.parse::<Arch>().unwrap() == arch)
        }) {
            let faults = check(arch);
            for fault in faults.iter().step_by(faults.len() / 15 + 1) {
                report += &format!("{arch} ({} faults): {fault}\n", faults.len());
            }
        }
    }
    assert!(report.is_empty(), "\n{report}");
}
