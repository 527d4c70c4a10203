//! End-to-end tests of the commands that play and explain single battles.

mod assembler;
mod batch;
mod battle;
#[path = "../support/capped.rs"]
mod capped;
mod hostile;
mod inspect;
mod install;
mod reference;

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

struct Ran {
    code: Option<i32>,
    out: String,
    err: String,
}

fn command<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_esilwars"));
    command
        .args(arguments)
        .env("ESILWARS_NO_CACHE", "1")
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

fn esilwars(arguments: &[&str]) -> Ran {
    let output = command(arguments).output().unwrap();
    Ran {
        code: output.status.code(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

fn json(arguments: &[&str]) -> Value {
    let ran = esilwars(&[arguments, &["--json"]].concat());
    assert_eq!(ran.code, Some(0), "{arguments:?}: {}", ran.err);
    serde_json::from_str(&ran.out).unwrap()
}

/// Checks that the command fails as bad input, and that its message has each of `parts`.
fn refused(arguments: &[&str], parts: &[&str]) {
    let ran = esilwars(arguments);
    assert_eq!(
        (ran.code, ran.out.as_str()),
        (Some(1), ""),
        "{arguments:?}: {}",
        ran.err
    );
    assert!(
        parts.iter().all(|part| ran.err.contains(part)),
        "{parts:?} in {}",
        ran.err
    );
}

fn file(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> String {
    std::fs::write(folder.join(name), content).unwrap();
    folder.join(name).to_str().unwrap().to_owned()
}

const DWARF: &str = "warriors/dwarf.x86-32.asm";
const IMP: &str = "warriors/imp.x86-32.asm";
