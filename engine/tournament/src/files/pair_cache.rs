//! The folder in which finished pairs are kept from one run to the next.
//!
//! A pair is a line in one of many files, chosen by its key. Lines are only appended, and each has a
//! checksum. So runs share the folder without a lock, and what is damaged is only a pair to play again.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use esilwars_odds::{PairCache, PairKey, Watcher, digest};

const FILES: u64 = 1024;
/// The limit of the whole folder.
const MOST_BYTES: u64 = 256_000_000;

/// When it is dropped, each file that it has made too large loses its older lines. Until then nothing is
/// lost, so an interrupted run keeps all its pairs, however many they are.
pub struct PairFolder {
    path: PathBuf,
    most_bytes_each: u64,
    watcher: Box<dyn Watcher + Send>,
    too_large: Mutex<BTreeSet<PathBuf>>,
    hits: AtomicU64,
    has_failed: AtomicBool,
}

fn checksum(key: &str, record: &[u8]) -> String {
    format!("{:016x}", digest(&[key.as_bytes(), record]))
}

impl PairFolder {
    /// The one in the user's cache folder, if they have that. `watcher` hears if it cannot be written.
    pub fn of_user(watcher: impl Watcher + Send + 'static) -> Option<Self> {
        let path = super::cache_folder()?.join("pairs");
        Some(Self::new(path, MOST_BYTES, Box::new(watcher)))
    }

    fn new(path: PathBuf, most_bytes: u64, watcher: Box<dyn Watcher + Send>) -> Self {
        PairFolder {
            path,
            most_bytes_each: most_bytes / FILES,
            watcher,
            too_large: Mutex::default(),
            hits: AtomicU64::new(0),
            has_failed: AtomicBool::new(false),
        }
    }

    /// How many pairs it has given.
    pub fn hits(&self) -> u64 {
        self.hits.load(Relaxed)
    }

    fn file(&self, key: PairKey) -> PathBuf {
        let number = u64::from(u16::from_le_bytes([key[0], key[1]])) % FILES;
        self.path.join(format!("{number:03x}"))
    }

    fn append(&self, path: PathBuf, line: &str) -> io::Result<()> {
        let mut folder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(&self.path)?;
        let mut file = File::options().append(true).create(true).open(&path)?;
        file.write_all(line.as_bytes())?;
        if file.metadata()?.len() > self.most_bytes_each {
            let too_large = self.too_large.lock();
            too_large
                .unwrap_or_else(PoisonError::into_inner)
                .insert(path);
        }
        Ok(())
    }

    /// It leaves room, so that the next pair need not cut it again.
    fn trim(&self, path: &Path) -> io::Result<()> {
        let all = fs::read(path)?;
        let newest = &all[all
            .len()
            .saturating_sub(self.most_bytes_each as usize / 4 * 3)..];
        fs::write(path, newest)
    }
}

impl PairCache for PairFolder {
    fn get(&self, key: PairKey) -> Option<String> {
        let (all, key) = (fs::read(self.file(key)).ok()?, hex::encode(key));
        let record = memchr::memmem::rfind_iter(&all, &key).find_map(|start| {
            let line = all[start + key.len()..]
                .split(|&byte| byte == b'\n')
                .next()?;
            let (sum, record) = str::from_utf8(line).ok()?.trim_start().split_once(' ')?;
            (sum == checksum(&key, record.as_bytes())).then_some(record)
        })?;
        self.hits.fetch_add(1, Relaxed);
        Some(record.into())
    }

    fn put(&self, key: PairKey, record: &str) {
        let (path, key) = (self.file(key), hex::encode(key));
        let line = format!("{key} {} {record}\n", checksum(&key, record.as_bytes()));
        if let Err(error) = self.append(path, &line)
            && !self.has_failed.swap(true, Relaxed)
        {
            let path = self.path.display();
            (self.watcher).note(&format!(
                "warning: {path}: cannot keep finished pairs: {error}"
            ));
        }
    }
}

impl Drop for PairFolder {
    fn drop(&mut self) {
        let too_large = self.too_large.lock();
        for path in &*too_large.unwrap_or_else(PoisonError::into_inner) {
            // The next run that adds to it tries again.
            let _ = self.trim(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_all_while_it_is_open_and_then_the_newest_within_its_limit() {
        let (scratch, most) = (tempfile::tempdir().unwrap(), 1000 * FILES);
        let open = || PairFolder::new(scratch.path().into(), most, Box::new(()));
        let key = |number: u8| std::array::from_fn(|index| if index < 2 { 0 } else { number });
        let kept = |folder: &PairFolder| {
            let is_kept = |&number: &u8| folder.get(key(number)) == Some(format!("[{number}]"));
            Vec::from_iter((0..100).filter(is_kept))
        };
        let folder = open();
        (0..100).for_each(|number| folder.put(key(number), &format!("[{number}]")));
        assert_eq!(kept(&folder).len(), 100);
        drop(folder);
        assert_eq!(kept(&open()), Vec::from_iter(87..100));
        assert!(fs::metadata(scratch.path().join("000")).unwrap().len() <= 1000);
    }
}
