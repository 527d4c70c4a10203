//! Reads the progress files in which releases before the cache kept an interrupted run's pairs.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use esilwars_odds::{Watcher, digest};
use serde_json::json;

use crate::pairs::{Key, PairTally};
use crate::{Seating, Settings};

const FORMAT: &str = "esilwars-progress";

/// Pairs that were finished before this run.
#[derive(Default)]
pub(crate) struct Progress {
    /// The file that they came from.
    pub path: Option<PathBuf>,
    pub finished: HashMap<Key, PairTally>,
}

impl Progress {
    /// Of `path`, or of the file beside it that a run took if `path` was another run's.
    pub fn read(
        path: &Path,
        Settings { rules, seating, .. }: &Settings,
        watcher: &dyn Watcher,
    ) -> Self {
        let engine = esilwars_battle::BEHAVIOUR_VERSION;
        let header = json!({"format": FORMAT, "version": 2, "engine": engine, "seating": seating, "rules": rules}).to_string();
        let version_1 =
            json!({"format": FORMAT, "version": 1, "engine": engine, "rules": rules}).to_string();
        let own = path.with_extension(format!("{:016x}.progress", digest(&[header.as_bytes()])));
        let progress = Self::read_as(&own, &header, &header)
            .or_else(|| Self::read_as(path, &header, &header))
            .or_else(|| Self::read_as(path, &version_1, "").filter(|_| *seating == Seating::Names))
            .unwrap_or_default();
        if let (Some(path), finished @ 1..) = (&progress.path, progress.finished.len()) {
            let path = path.display();
            watcher.note(&format!("resuming from {path}; pairs finished: {finished}"));
        }
        progress
    }

    /// `None` unless the file starts with `header`. A line's checksum covers `salt` too.
    fn read_as(path: &Path, header: &str, salt: &str) -> Option<Self> {
        let lines = BufReader::new(File::open(path).ok()?).split(b'\n');
        let mut lines = lines.map_while(Result::ok);
        lines.next().filter(|first| first == header.as_bytes())?;
        let parse = |line: Vec<u8>| {
            let (sum, text) = str::from_utf8(&line).ok()?.trim_end().split_once(' ')?;
            let is_whole = sum == format!("{:016x}", digest(&[[salt, text].concat().as_bytes()]));
            serde_json::from_str::<(Key, PairTally)>(text)
                .ok()
                .filter(|_| is_whole)
        };
        let pairs = Vec::from_iter(lines.filter_map(parse));
        let mut finished = HashMap::from_iter(pairs.iter().cloned());
        // Two answers for one pair show that runs were mixed, which version 1 allowed.
        if pairs
            .iter()
            .any(|(key, tally)| finished[key].sums != tally.sums)
        {
            finished.clear();
        }
        let path = Some(path.into());
        Some(Progress { path, finished })
    }
}
