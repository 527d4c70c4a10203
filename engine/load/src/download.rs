//! The files in a folder or a zip. Nothing is unpacked to the disk, and a file is read only when asked for.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use zip::ZipArchive;

use crate::{SearchError, composed};

const MAX_FILES: usize = 200_000;
/// A zip within a download may be so large.
const MAX_INNER_ZIP_BYTES: u64 = 16 << 20;

trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

enum Store {
    /// By file.
    Disk(Vec<PathBuf>),
    Zip(ZipArchive<Box<dyn Seekable>>, Vec<usize>),
}

/// A folder, a zip or one file, as a list of files.
pub struct Download {
    /// Each has `/` between its parts. They are users' text, and never used as paths.
    pub files: Vec<String>,
    /// That of the folder that holds the files.
    pub(crate) name: String,
    /// Otherwise the user has named its one file, or the zip.
    pub(crate) is_folder: bool,
    store: Store,
}

/// Whether a name ends in `.zip`.
pub fn is_zip(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
}

/// What systems and tools leave in a folder. Of a clone's `.git` only `HEAD` is kept, which shows that it is one.
fn is_clutter(file: &str) -> bool {
    let is_junk = |part: &str| {
        [".git", "__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini"].contains(&part)
            || part.starts_with("._")
    };
    file.split('/').any(is_junk) && !file.ends_with("/.git") && !file.ends_with("/.git/HEAD")
}

impl Download {
    pub fn open(path: &Path) -> Result<Self, SearchError> {
        let refuse = |cause: String| SearchError {
            path: path.into(),
            cause,
        };
        let whole = std::path::absolute(path).unwrap_or_default();
        let name = whole
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        if is_zip(path) && !path.is_dir() {
            let file = File::open(path).map_err(|error| refuse(format!("cannot read: {error}")))?;
            return Self::of_zip(Box::new(BufReader::new(file)), name).map_err(refuse);
        }
        let root = if path.is_dir() {
            path
        } else {
            path.parent().unwrap_or(path)
        };
        let relative = |path: &Path| {
            let inner = path.strip_prefix(root).unwrap_or(path).to_string_lossy();
            composed(&inner.replace(std::path::MAIN_SEPARATOR, "/"))
        };
        let walk = WalkDir::new(path).sort_by_file_name().into_iter();
        let (mut files, mut paths) = (Vec::new(), Vec::new());
        for entry in walk.filter_entry(|entry| !is_clutter(&relative(entry.path()))) {
            let (found, is_folder) = match entry {
                Ok(entry) => (
                    entry.path().to_owned(),
                    entry.path().is_dir() && (entry.depth() == 0 || entry.file_type().is_dir()),
                ),
                Err(error) if error.depth() == 0 => {
                    return Err(refuse(format!(
                        "cannot read: {}",
                        std::io::Error::from(error)
                    )));
                }
                Err(_) => continue,
            };
            if files.len() == MAX_FILES {
                return Err(refuse(format!(
                    "it holds more than the limit of {MAX_FILES} files"
                )));
            } else if found != root {
                files.push(relative(&found) + if is_folder { "/" } else { "" });
                paths.push(found);
            }
        }
        Ok(Download {
            files,
            name,
            is_folder: path.is_dir(),
            store: Store::Disk(paths),
        })
    }

    fn of_zip(reader: Box<dyn Seekable>, name: String) -> Result<Self, String> {
        let damaged = |error| format!("not a zip, or a damaged one: {error}");
        let mut archive = ZipArchive::new(reader).map_err(damaged)?;
        if archive.len() > MAX_FILES {
            return Err(format!("it holds more than the limit of {MAX_FILES} files"));
        }
        let (mut files, mut indexes) = (Vec::new(), Vec::new());
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(damaged)?;
            // macOS writes names in UTF-8 without saying so.
            let file = match str::from_utf8(entry.name_raw()) {
                Ok(file) => file.replace('\\', "/"),
                Err(_) => entry.name().map_err(damaged)?.replace('\\', "/"),
            };
            let file = composed(file.trim_start_matches("./").trim_start_matches('/'));
            if !is_clutter(&file) && !file.is_empty() {
                files.push(file);
                indexes.push(index);
            }
        }
        Ok(Download {
            files,
            name,
            is_folder: false,
            store: Store::Zip(archive, indexes),
        })
    }

    /// The content of one of its `files`. It stops as soon as that proves longer than `max_bytes`,
    /// whatever a zip claims, and then gives `None`.
    pub fn read(&mut self, index: usize, max_bytes: u64) -> Result<Option<Vec<u8>>, String> {
        let unreadable = |error: &dyn std::fmt::Display| format!("cannot read: {error}");
        let reader: Box<dyn Read> = match &mut self.store {
            // A link could show any file of the teacher's, and a pipe would never end.
            Store::Disk(paths)
                if self.is_folder
                    && !paths[index]
                        .symlink_metadata()
                        .is_ok_and(|found| found.is_file()) =>
            {
                return Err("it is a link, or no regular file".into());
            }
            Store::Disk(paths) => {
                Box::new(File::open(&paths[index]).map_err(|error| unreadable(&error))?)
            }
            Store::Zip(archive, indexes) => Box::new(
                archive
                    .by_index(indexes[index])
                    .map_err(|error| unreadable(&error))?,
            ),
        };
        let mut bytes = Vec::new();
        reader
            .take(max_bytes + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&error))?;
        Ok(Some(bytes).filter(|bytes| bytes.len() as u64 <= max_bytes))
    }

    /// Opens one of its files that is itself a zip.
    pub fn open_inner(&mut self, index: usize) -> Result<Download, String> {
        let bytes = self.read(index, MAX_INNER_ZIP_BYTES)?;
        let bytes = bytes
            .ok_or_else(|| format!("it is larger than the limit of {MAX_INNER_ZIP_BYTES} bytes"))?;
        Self::of_zip(Box::new(Cursor::new(bytes)), String::new())
    }
}
