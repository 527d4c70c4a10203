//! Writes that are whole and durable, and that leave a file its owner's.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::file::{FileError, naming};
use crate::lock::is_at;

const MAX_LINKS: usize = 40;
const TEMPORARY_PREFIX: &str = ".esilwars-";
const TEMPORARY_SUFFIX: &str = ".tmp";

/// Writes a file so that it holds either its old content or all of the new, even after a full disk
/// or a power cut.
///
/// A file that exists keeps its mode, and its owner and group where the system allows; a read-only
/// one is refused. A link is followed, even if nothing is there yet. A device, a pipe or an open
/// descriptor such as `/dev/stdout` is written directly.
pub fn write_whole(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), FileError> {
    let path = path.as_ref();
    naming(path, "write", write(path, bytes, true))
}

/// [`write_whole`] for one of many files that can be made again. It does not wait for the disk, so a
/// power cut may leave the file empty.
pub fn write_unsynced(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), FileError> {
    let path = path.as_ref();
    naming(path, "write", write(path, bytes, false))
}

fn write(path: &Path, bytes: &[u8], syncs: bool) -> io::Result<()> {
    let target = follow_links(path)?;
    if is_descriptor(&target) {
        return write_to_descriptor(&target, bytes);
    }
    match fs::metadata(&target) {
        Ok(old) if !old.is_file() => fs::write(&target, bytes),
        Ok(old) => check_permission(&target, &old)
            .and_then(|()| replace(&target, bytes, Some(&old), syncs)),
        Err(_) => replace(&target, bytes, None, syncs),
    }
}

/// A rename needs no permission to write the file that it replaces, so that is checked apart.
fn check_permission(path: &Path, old: &Metadata) -> io::Result<()> {
    match old.permissions().readonly() {
        true => Err(io::Error::new(
            ErrorKind::PermissionDenied,
            "it is read-only",
        )),
        false => File::options().append(true).open(path).map(drop),
    }
}

/// Fails where [`write_whole`] would, as far as that can be known without writing. `path` is no link.
pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(old) if !old.is_file() => return Ok(()),
        Ok(old) => check_permission(path, &old)?,
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        // A name such as `new/` can only be a folder's.
        Err(_) if path.to_string_lossy().ends_with(std::path::is_separator) => {
            return Err(ErrorKind::IsADirectory.into());
        }
        Err(_) => {}
    }
    fs::remove_file(create_temporary(folder_of(path), true)?.0)
}

fn folder_of(path: &Path) -> &Path {
    let folder = path.parent().filter(|path| !path.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// Where a chain of links ends, whether or not anything is there.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = folder_of(&path).join(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("it is a link that loops"))
}

/// Whether the path names a file that a process has open. Replacing that would cut off its writer.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    fs::canonicalize(folder_of(path)).is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// Our own streams are not opened again, since that would lose their place in a file.
fn write_to_descriptor(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let is_ours = fs::canonicalize(folder_of(path)).ok() == fs::canonicalize("/dev/fd").ok();
    let mut stream: Box<dyn Write> = match path.file_name().and_then(|name| name.to_str()) {
        Some("1") if is_ours => Box::new(io::stdout()),
        Some("2") if is_ours => Box::new(io::stderr()),
        _ => Box::new(File::options().append(true).open(path)?),
    };
    stream.write_all(bytes).and_then(|()| stream.flush())
}

fn replace(path: &Path, bytes: &[u8], old: Option<&Metadata>, syncs: bool) -> io::Result<()> {
    let folder = folder_of(path);
    remove_leftovers(folder);
    let (temporary, mut file) = create_temporary(folder, old.is_some())?;
    old.map_or(Ok(()), |old| copy_ownership(&file, old))
        .and_then(|()| file.write_all(bytes))
        .and_then(|()| if syncs { file.sync_all() } else { Ok(()) })
        .and_then(|()| fs::rename(&temporary, path))
        .inspect_err(|_| drop(fs::remove_file(&temporary)))?;
    if syncs {
        // This makes the new name last. Some systems cannot sync a folder, and the file is whole anyway.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
    Ok(())
}

fn copy_ownership(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but any member of its group may keep that.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    match file.set_permissions(old.permissions()) {
        // File systems such as FAT have no modes to keep.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(()),
        result => result,
    }
}

/// A new file, locked for as long as it is open, which is how a leftover is told from one in use.
#[cfg_attr(not(unix), expect(unused_variables))]
fn create_temporary(folder: &Path, is_private: bool) -> io::Result<(PathBuf, File)> {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if is_private {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    loop {
        let (process, serial) = (process::id(), SERIAL.fetch_add(1, Ordering::Relaxed));
        let name = format!("{TEMPORARY_PREFIX}{process}-{serial}{TEMPORARY_SUFFIX}");
        let path = folder.join(name);
        let file = match options.open(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
            file => file?,
        };
        // Where locks fail, nobody can take it for a leftover. Elsewhere that may just have happened.
        if file.lock().is_err() || is_at(&file, &path) {
            return Ok((path, file));
        }
    }
}

/// Removes the temporary files of writers that were killed.
fn remove_leftovers(folder: &Path) {
    // Thousands of replays go into one folder, which is listed for the first only.
    static LAST_FOLDER: Mutex<PathBuf> = Mutex::new(PathBuf::new());
    let mut last = LAST_FOLDER.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::replace(&mut *last, folder.to_owned()) == folder {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_temporary_name)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_temporary_name(name: &str) -> bool {
    name.strip_prefix(TEMPORARY_PREFIX)
        .and_then(|rest| rest.strip_suffix(TEMPORARY_SUFFIX)?.split_once('-'))
        .is_some_and(|(process, serial)| [process, serial].iter().all(|n| n.parse::<u64>().is_ok()))
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn a_file_keeps_its_mode_and_owner_and_a_read_only_one_its_content() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("hill");
        let set_mode = |mode| fs::set_permissions(&path, PermissionsExt::from_mode(mode)).unwrap();
        let ownership = || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode()));
        write_whole(&path, b"old").unwrap();
        set_mode(0o640);
        // It is given away only if the tests run as root.
        let _ = chown(&path, Some(1234), Some(5678));
        let before = ownership().unwrap();
        write_whole(&path, b"new").unwrap();
        assert_eq!(ownership().unwrap(), before);
        set_mode(0o444);
        let message = write_whole(&path, b"lost").unwrap_err().to_string();
        assert!(message.ends_with("hill: cannot write: it is read-only"));
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[test]
    fn a_dangling_link_is_followed_and_a_loop_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        fs::create_dir(path("store")).unwrap();
        symlink("store/hill", path("link")).unwrap();
        write_whole(path("link"), b"new").unwrap();
        assert!(path("link").is_symlink());
        assert_eq!(fs::read(path("store/hill")).unwrap(), b"new");
        symlink("loop", path("loop")).unwrap();
        let message = write_whole(path("loop"), b"").unwrap_err().to_string();
        assert!(message.contains("a link that loops"));
    }

    #[test]
    fn leftovers_go_and_files_in_use_stay() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let (in_use, _open) = create_temporary(folder.path(), false).unwrap();
        let leftovers = (0..100).map(|serial| format!(".esilwars-{}-{serial}.tmp", process::id()));
        leftovers.for_each(|name| fs::write(path(&name), "half").unwrap());
        fs::write(path(".esilwars-my-notes.tmp"), "mine").unwrap();
        write_whole(path("hill"), b"new").unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
        assert!(in_use.exists() && path(".esilwars-my-notes.tmp").exists());
    }
}
