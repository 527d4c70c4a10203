//! Bundles the pages in `web/`, with the packages that the lockfile names.

use std::path::Path;
use std::process::{Command, exit};
use std::{env, fs, io};

const NEEDS_NODE: &str = "building esilwars-server needs Node.js 20 or later, with npm, to bundle its pages. \
    Install them from https://nodejs.org or your system's packages. The built server needs neither";

fn run(program: &str, arguments: &[&str], root: &Path) -> Result<(), String> {
    match Command::new(program)
        .args(arguments)
        .current_dir(root)
        .status()
    {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!(
            "`{program} {}` failed: {status}",
            arguments.join(" ")
        )),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(format!("`{program}` was not found: {NEEDS_NODE}"))
        }
        Err(error) => Err(format!("cannot run `{program}`: {error}")),
    }
}

fn bundle() -> Result<(), String> {
    let variable = |name| env::var(name).map_err(|error| format!("{name}: {error}"));
    let root = Path::new(&variable("CARGO_MANIFEST_DIR")?).join("..");
    if !root.join("web/build.js").exists() {
        return Err("esilwars-server builds only in a checkout of the whole repository, which has its pages".into());
    }
    let changed = |file| {
        fs::metadata(root.join(file))
            .and_then(|file| file.modified())
            .ok()
    };
    if changed("node_modules/.package-lock.json") < changed("package-lock.json") {
        let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
        run(
            npm,
            &[
                "ci",
                "--include=dev",
                "--ignore-scripts",
                "--no-audit",
                "--no-fund",
            ],
            &root,
        )?;
    }
    run(
        "node",
        &["web/build.js", "contest", &variable("OUT_DIR")?],
        &root,
    )
}

fn main() {
    for input in [
        "web/build.js",
        "web/common",
        "web/contest",
        "web/workbench",
        "assets/player",
        "package-lock.json",
    ] {
        println!("cargo::rerun-if-changed=../{input}");
    }
    if let Err(cause) = bundle() {
        println!("cargo::error={cause}");
        exit(1);
    }
}
