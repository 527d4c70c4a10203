//! Keeps a command's output from replacing what a person made.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use crate::file::{FileError, naming};
use crate::write::{check_writable, follow_links, is_descriptor};
use crate::{printable, write_whole};

/// So much of a file is read to tell its kind.
const HEAD_BYTES: u64 = 1 << 20;

/// A kind of file that a command writes.
#[derive(Clone, Copy)]
pub struct Kind {
    /// Completes "it is not …".
    pub name: &'static str,
    /// Tells it by its first mebibyte.
    pub has: fn(&[u8]) -> bool,
}

impl Kind {
    pub const PNG: Kind = Kind {
        name: "a PNG picture",
        has: |head| head.starts_with(b"\x89PNG"),
    };

    /// Whether a file starts as JSON with this `format` does.
    pub fn has_format(head: &[u8], format: &str) -> bool {
        let start = crate::decode(&head[..head.len().min(200)]);
        start.trim_start().starts_with('{') && start.contains(&format!("\"{format}\""))
    }

    /// Whether `path` is a regular file of this kind.
    pub fn is_at(self, path: &Path) -> bool {
        let mut head = Vec::new();
        let read = |file: File| file.take(HEAD_BYTES).read_to_end(&mut head);
        path.is_file() && File::open(path).and_then(read).is_ok() && (self.has)(&head)
    }
}

/// Whether two paths lead to one regular file, by any spelling or link.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Refuses an output that is one of `inputs`, that holds anything but `kind`, or that cannot be
/// written. A command calls it before it starts its work.
pub fn check_output(
    path: &Path,
    kind: Kind,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(), FileError> {
    let check = || {
        let refuse = |cause: String| Err(io::Error::other(cause + "; choose another name"));
        let mut inputs = inputs.into_iter();
        if let Some(input) = inputs.find(|input| is_same_file(path, input.as_ref())) {
            let input = input.as_ref().to_string_lossy();
            return refuse(format!(
                "that would replace the input {}",
                printable(&input)
            ));
        }
        let target = follow_links(path)?;
        if is_descriptor(&target) {
            return Ok(());
        }
        let has_content = fs::metadata(path).is_ok_and(|old| old.is_file() && old.len() > 0);
        if has_content && !kind.is_at(path) {
            return refuse(format!(
                "that would replace a file that is not {}",
                kind.name
            ));
        }
        check_writable(&target)
    };
    naming(path, "write", check())
}

/// [`write_whole`], but a file with other content is first copied to `NAME.~1~`, or the next free
/// number. Gives that copy's path.
pub fn write_keeping_earlier(
    path: &Path,
    bytes: &[u8],
) -> Result<Option<std::path::PathBuf>, FileError> {
    let is_stored = path.is_file() && follow_links(path).is_ok_and(|to| !is_descriptor(&to));
    let earlier = is_stored.then(|| naming(path, "read", fs::read(path)));
    let earlier = earlier.transpose()?.unwrap_or_default();
    let mut copies = (1..).map(|number| path.with_added_extension(format!("~{number}~")));
    let copy = copies
        .find(|copy| copy.symlink_metadata().is_err())
        .filter(|_| !earlier.is_empty() && earlier != bytes);
    if let Some(copy) = &copy {
        // Copying keeps a private file private.
        naming(copy, "write", fs::copy(path, copy))?;
        write_whole(copy, &earlier)?;
    }
    write_whole(path, bytes).map(|()| copy)
}
