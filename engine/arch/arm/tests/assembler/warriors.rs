//! Whole warriors, and the bytes recorded in `tests/reference/mixed`.

use std::fs;
use std::path::{Path, PathBuf};

use esilwars_arm::encode::assemble;
use sha2::{Digest, Sha256};

use crate::assert_none;
use crate::random::report;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../tests/reference/mixed")
}

fn corpus() -> Option<PathBuf> {
    let corpus = std::env::var_os("R2WARS_CORPUS").map(PathBuf::from);
    if corpus.is_none() {
        report("skipped: set R2WARS_CORPUS to a checkout of radareorg/r2wars");
    }
    corpus
}

fn width(name: &str) -> Option<u32> {
    [32, 16]
        .into_iter()
        .find(|bits| name.contains(&format!(".arm-{bits}.")))
}

/// The bytes of a file that assembles without a warning.
fn bytes(path: &Path, bits: u32) -> Result<Vec<u8>, String> {
    let text = esilwars_text::read_text(path, 1 << 20).unwrap();
    let assembly =
        assemble(bits, &path.to_string_lossy(), &text).map_err(|error| error.to_string())?;
    assembly
        .warnings
        .first()
        .map_or(Ok(assembly.bytes), |warning| Err(warning.to_string()))
}

fn check_hashes(set: &str, root: &Path) {
    let table = fs::read_to_string(folder().join("warriors.tsv")).unwrap();
    let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let rows: Vec<_> = rows
        .filter(|row| row[0] == set && width(row[1]).is_some())
        .collect();
    assert!(rows.len() > 10);
    let failure = |row: &Vec<&str>| match bytes(&root.join(row[1]), width(row[1])?) {
        Ok(ours) => (hex::encode(Sha256::digest(&ours)) != row[4])
            .then(|| format!("{row:?}: {}", hex::encode(ours))),
        Err(message) => Some(message),
    };
    assert_none(&rows.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn sparring_warriors_have_their_reference_bytes() {
    check_hashes("sparring", &folder().join("sparring"));
}

#[test]
fn r2con_warriors_have_their_reference_bytes() {
    if let Some(corpus) = corpus() {
        check_hashes("r2con", &corpus);
    }
}

#[test]
fn every_arm_warrior_of_the_corpus_assembles() {
    let Some(corpus) = corpus() else { return };
    let (mut paths, mut results) = (
        vec![corpus.join("examples"), corpus.join("warriors")],
        Vec::new(),
    );
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(
                fs::read_dir(&path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else if let Some(bits) = width(&path.file_name().unwrap().to_string_lossy()) {
            results.push(bytes(&path, bits));
        }
    }
    assert!(results.len() > 10);
    assert_none(
        &results
            .into_iter()
            .filter_map(Result::err)
            .collect::<Vec<_>>(),
    );
}
