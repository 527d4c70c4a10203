//! Finds entries in folders that strangers filled, and loads them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use esilwars_battle::Rules;
use esilwars_text::printable;
use glob::{MatchOptions, Pattern};
use walkdir::WalkDir;

use crate::{Assembler, Entrant, Error, Plan, Rejected, Tournament, load_warrior};

/// The most files and folders that one pattern may have to look at.
const MAX_VISITED: usize = 200_000;

/// Where entries come from.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    /// A file, folder or pattern, from the plan's folder.
    Listed(String),
    /// A file or folder that the user named. Such a file may be a link to anywhere.
    Named(PathBuf),
}

#[derive(Default)]
pub(crate) struct Entries {
    pub entrants: Vec<Entrant>,
    pub rejected: Vec<Rejected>,
    pub warnings: Vec<String>,
}

struct Found {
    file: String,
    is_trusted: bool,
}

pub(crate) fn is_warrior_file(path: &Path) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    !name.starts_with('.')
        && [".asm", ".bin", ".s", ".nasm", ".asm.txt"]
            .iter()
            .any(|end| name.ends_with(end))
}

/// The warrior files in `folder` and below it, down to `depth`. Links to folders are not followed.
pub(crate) fn warrior_files(folder: &Path, depth: usize) -> Result<Vec<PathBuf>, Error> {
    let root = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    let walk = WalkDir::new(root).min_depth(1).max_depth(depth).into_iter();
    let shown = walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut files = Vec::new();
    for (visited, entry) in shown.enumerate() {
        if visited == MAX_VISITED {
            return Err(Error::refused(
                root,
                format!("it holds more than the limit of {MAX_VISITED} files"),
            ));
        }
        match entry {
            Ok(entry) if is_warrior_file(entry.path()) => {
                files.extend(entry.path().strip_prefix(root).map(Path::to_owned))
            }
            Err(error) if error.depth() == 0 => {
                let cause = error
                    .io_error()
                    .map(ToString::to_string)
                    .unwrap_or_default();
                return Err(Error::refused(root, format!("cannot read: {cause}")));
            }
            _ => {}
        }
    }
    Ok(files)
}

/// What `listed` stands for, as paths from `base`. A path that exists is never taken for a pattern.
fn expand(base: &Path, listed: &str) -> Result<Vec<PathBuf>, Error> {
    let exists = |path: &Path| base.join(path).symlink_metadata().is_ok();
    let listed = if exists(listed.as_ref()) {
        listed.to_owned()
    } else {
        listed.replace('\\', "/")
    };
    let (mut fixed, mut wild) = (PathBuf::new(), Vec::new());
    for part in Path::new(&listed).components() {
        let text = part.as_os_str().to_string_lossy();
        if wild.is_empty() && (!text.contains(['*', '?', '[']) || exists(&fixed.join(part))) {
            fixed.push(part);
        } else {
            wild.push(text);
        }
    }
    let root = base.join(&fixed);
    if wild.is_empty() {
        if !root.is_dir() {
            return Ok(vec![fixed]);
        }
        wild.push("*".into());
    }
    if !root.as_os_str().is_empty() && !root.is_dir() {
        return Ok(Vec::new());
    }
    let pattern = Pattern::new(&wild.join("/")).map_err(|error| {
        Error::refused(listed.as_ref(), format!("not a pattern: {}", error.msg))
    })?;
    let options = MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let depth = if wild.iter().any(|part| part == "**") {
        usize::MAX
    } else {
        wild.len()
    };
    let files = warrior_files(&root, depth)?.into_iter();
    Ok(files
        .filter(|file| pattern.matches_with(&slashed(file), options))
        .map(|file| fixed.join(file))
        .collect())
}

fn slashed(path: &Path) -> String {
    let text = path.strip_prefix(".").unwrap_or(path).to_string_lossy();
    text.replace(std::path::MAIN_SEPARATOR, "/")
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

impl Entries {
    pub fn gather(plan: &Plan, rules: &Rules, assembler: Assembler) -> Result<Self, Error> {
        let mut entries = Entries::default();
        let mut found: BTreeMap<PathBuf, Found> = BTreeMap::new();
        for origin in &plan.origins {
            let (base, files, is_trusted) = match origin {
                Origin::Listed(listed) => {
                    let files = expand(plan.folder(), listed)?;
                    if files.is_empty() {
                        entries.refuse(listed, "no warrior file matches it");
                    }
                    (plan.folder(), files, false)
                }
                Origin::Named(path) if path.is_dir() => {
                    (path.as_path(), warrior_files(path, 1)?, false)
                }
                Origin::Named(path) => (
                    path.parent().unwrap_or(path),
                    path.file_name().map(PathBuf::from).into_iter().collect(),
                    true,
                ),
            };
            for file in files {
                let path = base.join(file.strip_prefix(".").unwrap_or(&file));
                found.entry(path).or_insert(Found {
                    file: slashed(&file),
                    is_trusted,
                });
            }
            if found.len() > Tournament::MAX_ENTRANTS {
                let cause = format!(
                    "there are {} entries, and the limit is {}",
                    found.len(),
                    Tournament::MAX_ENTRANTS
                );
                return Err(Error::refused(&plan.path, cause));
            }
        }
        for (path, found) in found {
            entries.admit(path, found, rules, assembler);
        }
        Ok(entries)
    }

    fn refuse(&mut self, file: &str, cause: &str) {
        self.rejected.push(Rejected {
            file: file.into(),
            error: format!("{}: {cause}", printable(file)),
        });
    }

    fn admit(
        &mut self,
        path: PathBuf,
        Found { file, is_trusted }: Found,
        rules: &Rules,
        assembler: Assembler,
    ) {
        if !is_trusted && let Err(cause) = vet(&path) {
            return self.refuse(&file, &cause);
        }
        match load_warrior(&path, assembler, Some(rules)) {
            Ok(loaded) => {
                self.warnings.extend(loaded.warnings);
                self.entrants
                    .push(Entrant::new(loaded.warrior, file, Some(path)));
            }
            Err(error) => {
                // Results get published, so they do not say where the organiser keeps the files.
                let error = error
                    .to_string()
                    .replace(&*printable(&path.to_string_lossy()), &printable(&file));
                self.rejected.push(Rejected { file, error });
            }
        }
    }
}
