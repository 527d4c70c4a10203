//! Bounded reads, and the error of any file.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{error, fmt};

use crate::{decode, printable};

/// A file could not be read or written. Its message names the file and the cause.
#[derive(Debug)]
pub struct FileError {
    action: &'static str,
    path: PathBuf,
    cause: io::Error,
}

impl FileError {
    /// The kind of failure; `FileTooLarge` for a file over the reader's limit.
    pub fn kind(&self) -> io::ErrorKind {
        self.cause.kind()
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.to_string_lossy();
        let (action, cause) = (self.action, &self.cause);
        write!(f, "{}: cannot {action}: {cause}", printable(&path))
    }
}

impl error::Error for FileError {}

pub(crate) fn naming<T>(
    path: &Path,
    action: &'static str,
    result: io::Result<T>,
) -> Result<T, FileError> {
    result.map_err(|cause| FileError {
        action,
        path: path.to_owned(),
        cause,
    })
}

/// Reads a file or pipe of at most `max_bytes` and [`decode`]s it.
pub fn read_text(path: impl AsRef<Path>, max_bytes: u64) -> Result<String, FileError> {
    read_bytes(path, max_bytes).map(|bytes| decode(&bytes))
}

/// Reads a file or pipe, and stops with an error as soon as it proves longer than `max_bytes`.
///
/// A pipe waits for its writer, so code that scans a folder should pass regular files only.
pub fn read_bytes(path: impl AsRef<Path>, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let path = path.as_ref();
    naming(path, "read", read_bounded(path, max_bytes))
}

fn read_bounded(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    if path.is_dir() {
        let cause = "it is a folder, not a file";
        return Err(io::Error::new(io::ErrorKind::IsADirectory, cause));
    }
    let mut bytes = Vec::new();
    File::open(path)?
        .take(max_bytes.saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > max_bytes {
        let cause = format!("it is larger than the limit of {max_bytes} bytes");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::write_whole;

    #[test]
    fn a_file_is_replaced_whole_and_read_up_to_its_limit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a #1.txt");
        write_whole(&path, b"old content").unwrap();
        write_whole(&path, b"new\r\n").unwrap();
        assert_eq!(read_text(&path, 5).unwrap(), "new\n");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        let message = read_text(&path, 4).unwrap_err().to_string();
        assert!(message.contains("a #1.txt") && message.contains("limit of 4 bytes"));
        let kind = read_bytes(&folder, 4).unwrap_err().kind();
        assert_eq!(kind, io::ErrorKind::IsADirectory);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn an_endless_file_is_refused() {
        let endless = read_bytes("/dev/zero", 1024).unwrap_err();
        assert_eq!(endless.kind(), io::ErrorKind::FileTooLarge);
    }
}
