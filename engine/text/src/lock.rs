//! Taking turns at a file, between processes.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::file::{FileError, naming};
use crate::write::follow_links;

/// The sole right to update a file, until this is dropped or the process dies. Readers need none.
///
/// [`write_whole`](crate::write_whole) replaces a file, so the lock is on a hidden one beside it.
#[derive(Debug)]
pub struct FileLock {
    path: PathBuf,
    _file: File,
}

impl FileLock {
    /// Locks `path`, which need not exist. If another holds it, calls `on_wait` once and waits.
    pub fn acquire(path: &Path, on_wait: impl FnOnce()) -> Result<Self, FileError> {
        naming(path, "lock", Self::try_acquire(path, on_wait))
    }

    fn try_acquire(path: &Path, on_wait: impl FnOnce()) -> io::Result<Self> {
        let target = follow_links(path)?;
        let name = target.file_name().unwrap_or_default().to_string_lossy();
        let path = target.with_file_name(format!(".{name:.50}.lock"));
        let mut on_wait = Some(on_wait);
        loop {
            let Some(file) = open(&path)? else { continue };
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    on_wait.take().into_iter().for_each(|tell| tell());
                    file.lock()?;
                }
                result => result?,
            }
            // Its last holder has removed it, unless that one was killed.
            if is_at(&file, &path) {
                return Ok(FileLock { path, _file: file });
            }
        }
    }
}

/// `None` if it was removed while being opened.
fn open(path: &Path) -> io::Result<Option<File>> {
    let opened = match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
                let cause = format!("{:?} is in the way", path.file_name().unwrap_or_default());
                return Err(io::Error::other(cause));
            }
            // Another user's may be only readable, which is enough except over a network.
            let writable = File::options().write(true).open(path);
            writable.or_else(|_| File::open(path))
        }
        created => return created.map(Some),
    };
    match opened {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        opened => opened.map(Some),
    }
}

impl Drop for FileLock {
    fn drop(&mut self) {
        // Only where `is_at` can tell those who wait that it has gone.
        if cfg!(unix) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Whether `path` still names the open file.
#[cfg(unix)]
pub(crate) fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |found: fs::Metadata| (found.dev(), found.ino());
    let open = file.metadata().map(identity).ok();
    fs::metadata(path).is_ok_and(|named| open.is_none_or(|open| open == identity(named)))
}

#[cfg(not(unix))]
pub(crate) fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{read_text, write_whole};

    #[test]
    fn updates_under_the_lock_all_count() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("count");
        let add_one = || {
            let _lock = FileLock::acquire(&path, || ()).unwrap();
            let count: u32 = read_text(&path, 9).map_or(0, |text| text.parse().unwrap());
            write_whole(&path, (count + 1).to_string().as_bytes()).unwrap();
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| (0..10).for_each(|_| add_one()));
            }
        });
        assert_eq!(read_text(&path, 9).unwrap(), "40");
    }
}
