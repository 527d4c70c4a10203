//! Whole sources in each dialect, for every architecture but x86, whose crate has its own.

mod cases;
mod compilers;
mod errors;
mod programs;
#[path = "../../../syntax/tests/support/random.rs"]
mod random;
mod tools;

use esilwars_archs::Arch;
use esilwars_syntax::{Assembly, Errors};

fn assemble(tag: &str, source: &str) -> Result<Assembly, Errors> {
    Arch::assemble(Some(tag.parse().unwrap()), "w.asm", source).map(|(_, assembly)| assembly)
}

#[track_caller]
fn assert_none(failures: &[String]) {
    let first = &failures[..failures.len().min(40)];
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        first.join("\n")
    );
}
