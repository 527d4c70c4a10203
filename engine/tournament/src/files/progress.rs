//! The finished pairs of an exact run, kept so that it can go on after an interruption.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use esilwars_odds::{Watcher, digest};
use serde_json::json;

use crate::pairs::{Key, PairStore, PairTally};
use crate::{Seating, Settings};

const FORMAT: &str = "esilwars-progress";

/// A header line that says which run it belongs to, then a line for each pair. A line's checksum
/// covers the header too, so one that was cut short or is another run's is only a pair to play again.
/// Lines are only appended, so runs can share the file without a lock, and none waits for a killed one.
#[derive(Default)]
pub(crate) struct Progress {
    pub path: Option<PathBuf>,
    /// What checksums cover besides their line. Version 1 has nothing.
    salt: String,
    finished: HashMap<Key, PairTally>,
    header: String,
    has_failed: AtomicBool,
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
                    "note: {} is not the progress of a run with these rules and this --seating, so it is left alone",
                    path.display()
                ));
                Self::claim(&own, &headers)
            }
            opened => opened,
        };
        let taken = || io::Error::other("the file is something else");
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
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path)?;
        let mut lines = BufReader::new(file).split(b'\n').map_while(Result::ok);
        let header = String::from_utf8_lossy(&lines.next().unwrap_or_default()).into_owned();
        let is_version_1 = headers.version_1.as_ref() == Some(&header);
        let mut progress = Progress {
            path: Some(path.into()),
            salt: if is_version_1 { "" } else { &headers.current }.into(),
            ..Progress::default()
        };
        // A header that was cut short has nothing after it.
        let mut lines = lines.peekable();
        let is_unused = lines.peek().is_none() && headers.current.starts_with(&header);
        if !is_version_1 && !is_unused && header != headers.current {
            return Ok(None);
        }
        let pairs = Vec::from_iter(lines.filter_map(|line| progress.parse(&line)));
        (progress.header, progress.finished) = (header, pairs.iter().cloned().collect());
        // Two answers for one pair show that runs were mixed, which version 1 allowed.
        let is_mixed = pairs
            .iter()
            .any(|(key, tally)| progress.finished[key].sums != tally.sums);
        if is_mixed || is_unused {
            progress.header.clone_from(&headers.current);
            (progress.salt, progress.finished) = (headers.current.clone(), HashMap::new());
            fs::write(path, &headers.current)?;
        }
        // Ends the header, or a line that was cut short.
        progress.append("\n").map(|()| Some(progress))
    }

    /// It opens the file each time, since another run that has finished may have removed it.
    fn append(&self, text: &str) -> io::Result<()> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        let mut file = File::options().append(true).create(true).open(path)?;
        match file.metadata()?.len() {
            0 => file.write_all(format!("{}\n{text}", self.header).as_bytes()),
            _ => file.write_all(text.as_bytes()),
        }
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
        if let Err(error) = self.append(&line)
            && !self.has_failed.swap(true, Relaxed)
        {
            watcher.note(&format!("warning: cannot keep the progress: {error}"));
        }
    }
}
