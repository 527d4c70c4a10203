//! A file that was found as an entry, and its loading.

use std::fs;
use std::path::{Path, PathBuf};

use esilwars_battle::Rules;
use esilwars_text::printable;

use crate::{LoadError, Loaded, Loader, load_warrior};

/// A file that is to play, if it can.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    pub path: PathBuf,
    /// The path to publish: from the contest's folder, with `/` between its parts, and never absolute.
    pub file: String,
    /// The name of its folder, where each player has one.
    pub player: Option<String>,
    /// The user named this very file, so it may be a pipe, or a link to anywhere.
    pub(crate) is_trusted: bool,
}

/// Why an entry cannot play. Both texts are safe for a terminal, and name it by [`Entry::file`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    pub message: String,
    /// The same without any of the entry's text.
    pub without_source: String,
}

impl Refusal {
    /// Names `file` in place of `path`: results get published, and must not say where the organiser keeps things.
    pub fn of_load(path: &Path, file: &str, error: &LoadError) -> Refusal {
        let (path, file) = (path.to_string_lossy(), printable(file));
        let message = error.to_string().replace(&*printable(&path), &file);
        let without_source = match error {
            LoadError::Assembly(fault) if fault.line > 0 => {
                format!("{file}:{}: it does not assemble", fault.line)
            }
            _ => message.clone(),
        };
        Refusal {
            message,
            without_source,
        }
    }

    /// For a cause that quotes no source.
    pub fn new(file: &str, cause: &str) -> Self {
        let message = format!("{}: {cause}", printable(file));
        Refusal {
            without_source: message.clone(),
            message,
        }
    }
}

impl Entry {
    pub fn load(&self, loader: Loader, rules: &Rules) -> Result<Loaded, Refusal> {
        if !self.is_trusted {
            vet(&self.path).map_err(|cause| Refusal::new(&self.file, &cause))?;
        }
        let mut loaded = load_warrior(&self.path, loader, Some(rules))
            .map_err(|error| Refusal::of_load(&self.path, &self.file, &error))?;
        let admitted = rules.admit(&loaded.warrior);
        admitted.map_err(|error| Refusal::new(&self.file, &error.to_string()))?;
        loaded.warrior.player.clone_from(&self.player);
        Ok(loaded)
    }
}

/// Refuses what would hang a reader, or show a file that is no entry.
fn vet(path: &Path) -> Result<(), String> {
    let unreadable = |error| format!("cannot read: {error}");
    if path.is_symlink() {
        let folder = std::path::absolute(path)
            .and_then(|path| fs::canonicalize(path.parent().unwrap_or(&path)));
        let target =
            fs::canonicalize(path).map_err(|_| "it is a link that loops or leads nowhere")?;
        if !target.starts_with(folder.map_err(unreadable)?) {
            return Err("it is a link that leads outside its folder".into());
        }
    }
    match fs::metadata(path).map_err(unreadable)?.is_file() {
        true => Ok(()),
        false => Err("it is not a regular file".into()),
    }
}
