//! The bytes that rasm2 gives, as recorded in `tests/reference`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::assemble;
use sha2::{Digest, Sha256};

use crate::assembled;
use crate::common::{assert_none, hex};

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../tests/reference")
}

fn rows(table: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(folder().join(table)).unwrap();
    let cells = |row: &str| row.split('\t').map(str::to_owned).collect();
    text.lines().skip(1).map(cells).collect()
}

fn corpus() -> PathBuf {
    let corpus = std::env::var_os("R2WARS_CORPUS");
    corpus
        .expect("R2WARS_CORPUS names a checkout of radareorg/r2wars")
        .into()
}

fn assemble_file(path: &Path) -> Result<esilwars_syntax::Assembly, esilwars_syntax::Errors> {
    assemble(
        path.to_str().unwrap(),
        &esilwars_text::read_text(path, 1 << 20).unwrap(),
    )
}

#[test]
fn every_form_has_the_encoding_of_rasm2() {
    let rows = rows("encodings.tsv");
    assert!(rows.len() > 1500);
    let failure = |row: &Vec<String>| {
        let ours = assembled(row[0].parse().unwrap(), &row[1]);
        (ours != row[2]).then(|| format!("{row:?}: {ours}"))
    };
    assert_none(&rows.iter().filter_map(failure).collect::<Vec<_>>());
}

fn check_warriors(set: &str, root: &Path) {
    let mut rows = rows("warriors.tsv");
    rows.retain(|row| row[0] == set);
    assert!(rows.len() > 30);
    let failure = |row: &Vec<String>| match assemble_file(&root.join(&row[1])) {
        Ok(ours) => {
            let agrees = ours.bits.to_string() == row[2]
                && ours.bytes.len().to_string() == row[3]
                && (row[5] == "keystone" || hex(&Sha256::digest(&ours.bytes)) == row[4]);
            (!agrees).then(|| format!("{row:?}: {}", hex(&ours.bytes)))
        }
        Err(error) => Some(error.to_string()),
    };
    assert_none(&rows.iter().filter_map(failure).collect::<Vec<_>>());
}

#[test]
fn sparring_warriors_have_their_reference_bytes() {
    check_warriors("sparring", &folder().join("sparring"));
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn warriors_of_the_corpus_have_their_reference_bytes() {
    check_warriors("r2con", &corpus());
}

#[test]
#[ignore = "needs R2WARS_CORPUS"]
fn every_x86_warrior_of_the_corpus_assembles() {
    let corpus = corpus();
    let mut paths = vec![corpus.join("examples"), corpus.join("warriors")];
    let (mut count, mut failures) = (0, Vec::new());
    while let Some(path) = paths.pop() {
        let name = path.file_name().unwrap().to_str().unwrap();
        if path.is_dir() {
            paths.extend(
                fs::read_dir(&path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else if name.contains(".x86-") {
            count += 1;
            failures.extend(assemble_file(&path).err().map(|error| error.to_string()));
        }
    }
    assert!(count > 30);
    assert_none(&failures);
}
