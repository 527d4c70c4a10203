use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use esilwars_archs::Arch;

use crate::root;

/// An architecture's own crate, and its row.
const MAY_NAME: [&str; 2] = ["engine/arch", "engine/archs/src/lib.rs"];

fn sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let is_skipped = ["tests", "tests.rs", "benches"]
            .iter()
            .chain(&MAY_NAME)
            .any(|name| path.ends_with(name));
        if path.is_dir() && !is_skipped {
            sources(&path, found);
        } else if !is_skipped && path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
}

/// The ways in which code can name an architecture or lean on one: its variant, its crate, its
/// decoder, its tags as strings, and its program counter or stack pointer as a string.
fn telltales() -> BTreeSet<String> {
    let mut all: BTreeSet<String> = ["iced_x86", "capstone::"].map(String::from).into();
    for entry in fs::read_dir(root().join("engine/arch")).unwrap() {
        all.insert(format!(
            "esilwars_{}",
            entry.unwrap().file_name().to_str().unwrap()
        ));
    }
    for arch in Arch::ALL {
        all.insert(format!("::{arch:?}"));
        all.extend(
            arch.set()
                .names()
                .iter()
                .chain([&arch.family()])
                .map(|name| format!("\"{name}\"")),
        );
        let roles = [
            Some(arch.profile().program_counter()),
            arch.profile().stack_pointer(),
        ];
        let names = roles
            .into_iter()
            .flatten()
            .map(|register| arch.profile().name(register));
        // `pc` and `sp` are everybody's words.
        all.extend(
            names
                .filter(|name| name.len() > 2)
                .map(|name| format!("\"{name}\"")),
        );
    }
    all
}

fn offences(text: &str, telltales: &BTreeSet<String>) -> Vec<(usize, String)> {
    let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code = (1..)
        .zip(product.lines())
        .filter(|(_, line)| !line.trim_start().starts_with("//"));
    // `esilwars_gbil` is not `esilwars_gb`.
    let has = |line: &str, telltale: &String| {
        let mut rests = line.split(telltale.as_str()).skip(1);
        rests.any(|rest| {
            !telltale.starts_with("esilwars_") || !rest.starts_with(char::is_alphabetic)
        })
    };
    let named = code.filter(|(_, line)| telltales.iter().any(|telltale| has(line, telltale)));
    named
        .map(|(number, line)| (number, line.trim().into()))
        .collect()
}

#[test]
fn nothing_else_names_an_architecture() {
    let (telltales, mut files) = (telltales(), Vec::new());
    for folder in ["engine", "cli", "arena", "server"] {
        sources(&root().join(folder), &mut files);
    }
    let found = files.iter().map(|path| {
        (
            path,
            offences(&fs::read_to_string(path).unwrap(), &telltales),
        )
    });
    let found: Vec<_> = found.filter(|(_, lines)| !lines.is_empty()).collect();
    assert!(files.len() > 100 && found.is_empty(), "{found:#?}");
}

#[test]
fn the_check_sees_each_way_of_naming_one() {
    let text = "// Arch::X86_64\nif arch == Arch::X86_64 {\n\"arm-32\" => 4,\nuse esilwars_arm::ARM_16;\nregister(\"eip\")";
    let lines: Vec<_> = offences(text, &telltales())
        .into_iter()
        .map(|offence| offence.0)
        .collect();
    assert_eq!(lines, [2, 3, 4, 5]);
}

#[test]
fn no_architecture_depends_on_another_or_on_battles() {
    for entry in fs::read_dir(root().join("engine/arch")).unwrap() {
        let manifest = fs::read_to_string(entry.unwrap().path().join("Cargo.toml")).unwrap();
        let section = manifest
            .split("[dependencies]")
            .nth(1)
            .unwrap()
            .split("\n[")
            .next()
            .unwrap();
        let ours = section
            .lines()
            .filter_map(|line| line.strip_prefix("esilwars-")?.split(['.', ' ']).next());
        let others: Vec<_> = ours
            .filter(|name| !["esil", "isa", "syntax", "text"].contains(name))
            .collect();
        assert!(others.is_empty(), "{others:?} in {manifest}");
    }
}

#[test]
fn every_crate_has_the_licence() {
    let licence = crate::read("LICENSE");
    let folders =
        [".", "engine", "engine/arch"].map(|folder| fs::read_dir(root().join(folder)).unwrap());
    let paths = folders
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.join("Cargo.toml").exists() && !path.ends_with("fuzz")) {
        assert_eq!(
            fs::read_to_string(path.join("LICENSE")).ok().as_ref(),
            Some(&licence),
            "{path:?}"
        );
    }
}
