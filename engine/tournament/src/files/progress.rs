//! The finished pairs of an exact run, kept so that it can go on after an interruption.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use esilwars_odds::{Watcher, digest};
use serde_json::json;

use crate::pairs::{Key, PairStore, PairTally};
use crate::{Seating, Settings};

const FORMAT: &str = "esilwars-progress";

/// A header line that says which run it belongs to, then a line for each pair. A line's checksum
/// covers the header too, so one that was cut short or is another run's is only a pair to play again.
/// The run holds a lock on the file.
#[derive(Default)]
pub(crate) struct Progress {
    pub path: Option<PathBuf>,
    /// What checksums cover besides their line. Version 1 has nothing.
    salt: String,
    finished: HashMap<Key, PairTally>,
    file: Mutex<Option<File>>,
}

/// The first lines by which a run knows its own file.
struct Headers {
    current: String,
    version_1: Option<String>,
}

impl Headers {
    fn new(Settings { rules, seating, .. }: &Settings) -> Self {
        let engine = esilwars_battle::BEHAVIOUR_VERSION;
        let version_1 = json!({"format": FORMAT, "version": 1, "engine": "0.1.0", "rules": rules});
        Headers {
            current: json!({"format": FORMAT, "version": 2, "engine": engine, "seating": seating, "rules": rules}).to_string(),
            version_1: (*seating == Seating::Names).then(|| version_1.to_string()),
        }
    }
}

impl Progress {
    /// Takes `path`, or a file beside it if that is another run's. A file that cannot be used costs
    /// only the ability to go on, so that is a note, not an error.
    pub fn open(path: &Path, settings: &Settings, watcher: &dyn Watcher) -> Self {
        let headers = Headers::new(settings);
        let own = path.with_extension(format!(
            "{:016x}.progress",
            digest(&[headers.current.as_bytes()])
        ));
        let first = if own.exists() { &own } else { path };
        let opened = match Self::claim(first, &headers) {
            Ok(None) if first == path => {
                watcher.note(&format!(
                    "note: {} is that of a run that is still going, or has other rules or --seating, so it is left alone",
                    path.display()
                ));
                Self::claim(&own, &headers)
            }
            opened => opened,
        };
        let taken = || io::Error::other("another run has the file");
        let progress = opened
            .and_then(|progress| progress.ok_or_else(taken))
            .unwrap_or_else(|error| {
                watcher.note(&format!(
                    "warning: {}: cannot keep the progress: {error}",
                    path.display()
                ));
                Progress::default()
            });
        if let (Some(path), finished @ 1..) = (&progress.path, progress.finished.len()) {
            watcher.note(&format!(
                "resuming from {}; pairs finished: {finished}",
                path.display()
            ));
        }
        progress
    }

    /// `None` if the file is another run's.
    fn claim(path: &Path, headers: &Headers) -> io::Result<Option<Self>> {
        path.parent().map(fs::create_dir_all).transpose()?;
        let mut file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path)?;
        // Where locks do not work, the checksums still keep runs apart.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Ok(None);
        }
        let mut lines = BufReader::new(&file).split(b'\n').map_while(Result::ok);
        let header = String::from_utf8(lines.next().unwrap_or_default()).unwrap_or_default();
        let mut progress = Progress {
            path: Some(path.into()),
            ..Progress::default()
        };
        if headers.version_1.as_ref() != Some(&header) {
            progress.salt.clone_from(&headers.current);
            if header != headers.current && header.contains(FORMAT) && header.ends_with('}') {
                return Ok(None);
            }
        }
        let pairs = Vec::from_iter(lines.filter_map(|line| progress.parse(&line)));
        progress.finished = pairs.iter().cloned().collect();
        // Two answers for one pair show that runs were mixed, which version 1 allowed.
        let is_mixed = pairs
            .iter()
            .any(|(key, tally)| progress.finished[key].sums != tally.sums);
        if is_mixed || pairs.is_empty() || header.is_empty() {
            (progress.salt, progress.finished) = (headers.current.clone(), HashMap::new());
            File::create(path)?.write_all(headers.current.as_bytes())?;
        }
        // Ends the header, or a line that was cut short.
        file.write_all(b"\n")?;
        progress.file = Mutex::new(Some(file));
        Ok(Some(progress))
    }

    fn checksum(&self, text: &str) -> String {
        format!("{:016x}", digest(&[[&self.salt, text].concat().as_bytes()]))
    }

    fn parse(&self, line: &[u8]) -> Option<(Key, PairTally)> {
        let (sum, text) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
        serde_json::from_str(text)
            .ok()
            .filter(|_| sum == self.checksum(text))
    }

    /// Adds pairs that were finished elsewhere.
    pub fn extend(&mut self, pairs: Vec<(Key, PairTally)>) {
        self.finished.extend(pairs);
    }
}

impl PairStore for Progress {
    fn get(&self, key: Key) -> Option<PairTally> {
        self.finished.get(&key).cloned()
    }

    fn keep(&self, key: Key, tally: &PairTally, watcher: &dyn Watcher) {
        let text = json!((key, tally)).to_string();
        let line = format!("{} {text}\n", self.checksum(&text));
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Err(error)) = file.as_mut().map(|file| file.write_all(line.as_bytes())) {
            watcher.note(&format!("warning: cannot keep the progress: {error}"));
            *file = None;
        }
    }
}
