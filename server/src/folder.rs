//! The contest's folder, which one server at a time may use.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

/// How long a server that was just killed may take to give up its lock and its port.
const RELEASE_TIME: Duration = Duration::from_secs(5);

/// Repeats `attempt` while it fails with `busy`, for a few seconds.
pub fn once_released<T>(busy: ErrorKind, attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(error) if error.kind() == busy && started.elapsed() < RELEASE_TIME => {
                std::thread::sleep(Duration::from_millis(20));
            }
            result => return result,
        }
    }
}

/// Makes the folder if need be. The lock lasts until the file is dropped or the process ends.
pub fn lock(folder: &Path) -> Result<File> {
    fs::create_dir_all(folder).context("cannot make the folder")?;
    // A folder that holds more than settings may serve other people too, so it keeps its mode.
    let is_settings = |entry: fs::DirEntry| entry.path().extension() == Some("toml".as_ref());
    if fs::read_dir(folder)?.flatten().all(is_settings) {
        make_private(folder);
    }
    let lock = File::create(folder.join("server.lock")).context("cannot make server.lock")?;
    match once_released(ErrorKind::WouldBlock, || Ok(lock.try_lock()?)) {
        Err(error) if error.kind() == ErrorKind::WouldBlock => {
            bail!("another esilwars-server is running on this folder")
        }
        locked => locked.context("cannot lock server.lock")?,
    }
    Ok(lock)
}

/// Takes away all rights but the owner's, on a file system that has modes.
pub fn make_private(path: &Path) {
    #[cfg(unix)]
    if let Ok(found) = path.metadata() {
        use std::os::unix::fs::PermissionsExt;
        let mode = found.permissions().mode() & 0o700;
        let _ = fs::set_permissions(path, PermissionsExt::from_mode(mode));
    }
}

/// The first of `stem-1`, `stem-2` and so on that the folder does not have.
pub fn unused_path(folder: &Path, stem: &str) -> PathBuf {
    let mut paths = (1..).map(|number| folder.join(format!("{stem}-{number}")));
    paths
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_default()
}

/// Makes a file's new name survive a power cut, on systems that can sync a folder.
pub fn sync(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
