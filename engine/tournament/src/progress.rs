//! The finished pairs of an exact run, kept so that it can go on after an interruption.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use esilwars_battle::Rules;
use serde_json::json;

use crate::digest::digest;
use crate::{Tally, Watcher};

/// Both identities, and the seed if the pair was sampled.
pub(crate) type Key = (u64, u64, Option<u64>);

/// A header line, then a line for each pair that starts with its checksum, so that a line cut
/// short is only a pair to play again.
#[derive(Default)]
pub(crate) struct Progress {
    finished: HashMap<Key, Tally>,
    file: Mutex<Option<File>>,
}

fn checksum(text: &str) -> String {
    format!("{:016x}", digest(&[text.as_bytes()]))
}

fn parse(line: &[u8]) -> Option<(Key, Tally)> {
    let (sum, text) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    serde_json::from_str(text)
        .ok()
        .filter(|_| sum == checksum(text))
}

impl Progress {
    /// A file that cannot be used costs only the ability to go on, so that is a note, not an error.
    pub fn open(path: &Path, rules: &Rules, watcher: &dyn Watcher) -> Self {
        let progress = Self::try_open(path, rules).unwrap_or_else(|error| {
            watcher.note(&format!(
                "warning: {}: cannot keep the progress: {error}",
                path.display()
            ));
            Progress::default()
        });
        if !progress.finished.is_empty() {
            watcher.note(&format!(
                "resuming from {}; pairs finished: {}",
                path.display(),
                progress.finished.len()
            ));
        }
        progress
    }

    fn try_open(path: &Path, rules: &Rules) -> io::Result<Self> {
        let header = json!({"format": "esilwars-progress", "version": 1, "engine": env!("CARGO_PKG_VERSION"), "rules": rules}).to_string();
        path.parent().map(fs::create_dir_all).transpose()?;
        let mut file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path)?;
        let mut lines = BufReader::new(&file).split(b'\n').map_while(Result::ok);
        let finished = if lines.next().is_some_and(|line| line == header.as_bytes()) {
            lines.filter_map(|line| parse(&line)).collect()
        } else {
            File::create(path)?.write_all(header.as_bytes())?;
            HashMap::new()
        };
        // Ends the header, or a line that was cut short.
        file.write_all(b"\n")?;
        Ok(Progress {
            finished,
            file: Mutex::new(Some(file)),
        })
    }

    pub fn get(&self, key: Key) -> Option<Tally> {
        self.finished.get(&key).copied()
    }

    pub fn keep(&self, key: Key, tally: &Tally, watcher: &dyn Watcher) {
        let text = json!((key, tally)).to_string();
        let line = format!("{} {text}\n", checksum(&text));
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Err(error)) = file.as_mut().map(|file| file.write_all(line.as_bytes())) {
            watcher.note(&format!("warning: cannot keep the progress: {error}"));
            *file = None;
        }
    }
}
