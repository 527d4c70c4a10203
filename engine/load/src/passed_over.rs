//! What was not taken as an entry, though it may have been meant as one.

use std::path::Path;
use std::{fmt, fs};

use esilwars_text::printable;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::file_name::near_miss;
use crate::is_warrior_file;

/// The most files that are looked at to see whether a folder matters.
const MAX_LOOKED_AT: usize = 10_000;

/// A file or folder that is not played. It displays safely for a terminal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PassedOver {
    /// As [`Entry::file`](crate::Entry::file). It is users' text, and so is the reason.
    pub file: String,
    pub reason: String,
}

impl PassedOver {
    pub fn new(file: impl Into<String>, reason: impl Into<String>) -> Self {
        PassedOver {
            file: file.into(),
            reason: reason.into(),
        }
    }
}

impl fmt::Display for PassedOver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", printable(&self.file), printable(&self.reason))
    }
}

/// Why a folder that was not searched should be mentioned, if it should. `is_known` tells the paths
/// that are entered or mentioned anyway.
pub(crate) fn deeper_folder(folder: &Path, is_known: impl Fn(&Path) -> bool) -> Option<String> {
    if let Err(error) = fs::read_dir(folder) {
        return Some(format!("cannot read the folder: {error}"));
    }
    let mut walk = WalkDir::new(folder)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| {
            !entry.file_name().as_encoded_bytes().starts_with(b".") && !is_known(entry.path())
        });
    let mut files = Vec::new();
    for entry in walk.by_ref().take(MAX_LOOKED_AT) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) if is_warrior_file(entry.path()) || near_miss(entry.path()).is_some() => {
                files.push(entry.file_name().to_string_lossy().into_owned());
            }
            Ok(_) => {}
            Err(_) => files.push("a folder that cannot be read".into()),
        }
    }
    let content = match &files[..] {
        [] => walk
            .next()
            .map(|_| "too many files to look through".into())?,
        [only] => only.clone(),
        [first, more @ ..] => format!("{first} and {} more", more.len()),
    };
    Some(format!("it is a deeper folder, which holds {content}"))
}
