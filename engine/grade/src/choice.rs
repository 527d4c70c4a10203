//! Which one of a student's files is graded.

use std::cmp::Reverse;
use std::path::Path;

use esilwars_load::{Download, MAX_SOURCE_BYTES, SubmittedFile, is_warrior_file, is_zip};

/// So many of a student's zips are opened, and so many other files are named.
const MOST_ZIPS: usize = 4;
const MOST_NAMED: usize = 8;

/// A file's name, and its content unless that is too large or cannot be read.
pub(crate) type Chosen = (String, Result<Option<Vec<u8>>, String>);

struct Candidate {
    /// Into the zips that were opened. `None` is the download itself.
    zip: Option<usize>,
    index: usize,
    name: String,
    upload: u64,
}

/// An order of names in which `v10` comes after `v9`.
fn natural(name: &str) -> Vec<(usize, Vec<u8>)> {
    let lower = name.to_lowercase();
    let runs = lower
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    runs.map(|run| {
        (
            if run[0].is_ascii_digit() {
                run.len()
            } else {
                0
            },
            run.into(),
        )
    })
    .collect()
}

/// The file to grade: one whose name starts with `wanted` goes first, then the latest upload, then the one
/// nearest the top of the submission, and then the last by name. `notes` gets all that is left out.
pub(crate) fn choose(
    download: &mut Download,
    files: &[SubmittedFile],
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Option<Chosen> {
    let (mut all, mut zips) = (Vec::new(), Vec::new());
    let mut files = Vec::from_iter(files);
    files.sort_by_key(|file| Reverse(file.upload));
    for &SubmittedFile {
        index,
        ref name,
        upload,
        ..
    } in files
    {
        let opened =
            (is_zip(name.as_ref()) && zips.len() < MOST_ZIPS).then(|| download.open_inner(index));
        match opened {
            Some(Ok(inner)) => {
                let files = inner
                    .files
                    .iter()
                    .enumerate()
                    .filter(|(_, file)| !file.ends_with('/'));
                all.extend(files.map(|(index, file)| Candidate {
                    zip: Some(zips.len()),
                    index,
                    name: format!("{name}/{file}"),
                    upload,
                }));
                zips.push(inner);
            }
            Some(Err(cause)) => notes.push(format!("{name}: {cause}")),
            None => all.push(Candidate {
                zip: None,
                index,
                name: name.clone(),
                upload,
            }),
        }
    }
    // Platforms and browsers add a number to the name of a file that comes again.
    let stem = wanted.map(|name| name.split('.').next().unwrap_or(name).to_lowercase());
    let preference = |one: &Candidate| {
        let own = one
            .name
            .rsplit('/')
            .next()
            .unwrap_or_default()
            .to_lowercase();
        let is_wanted = stem.as_ref().is_some_and(|stem| own.starts_with(stem));
        let first = own.split('.').next().unwrap_or_default();
        (
            is_wanted,
            one.upload,
            Reverse(one.name.matches('/').count()),
            natural(first),
            natural(&one.name),
        )
    };
    let warriors = (0..all.len()).filter(|&index| is_warrior_file(Path::new(&all[index].name)));
    let chosen = warriors
        .max_by_key(|&index| preference(&all[index]))
        .map(|index| all.remove(index));
    all.sort_by_key(|one| !is_warrior_file(Path::new(&one.name)));
    if !all.is_empty() {
        let mut names = Vec::from_iter(all.iter().take(MOST_NAMED).map(|one| one.name.clone()));
        names.extend(
            (all.len() > MOST_NAMED).then(|| format!("and {} more", all.len() - MOST_NAMED)),
        );
        notes.push(format!("not graded: {}", names.join(", ")));
    }
    chosen.map(|one| {
        let holder = one.zip.map_or(download, |zip| &mut zips[zip]);
        (one.name, holder.read(one.index, MAX_SOURCE_BYTES as u64))
    })
}
