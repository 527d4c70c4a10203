//! The files from which a search resumes.

use std::path::Path;
use std::time::Duration;

use esilwars_battle::Rules;
use esilwars_odds::{derive_seed, digest};
use esilwars_text::{read_text, write_whole};
use esilwars_tournament::Error;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const MAX_BYTES: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: String,
    version: u32,
    fingerprint: u64,
    milliseconds: u64,
    state: T,
}

/// Where one search keeps its state.
pub(crate) struct SaveFile<'a> {
    path: &'a Path,
    format: &'static str,
    /// The one that it writes. It reads the earlier ones too.
    version: u32,
    fingerprint: u64,
}

impl<'a> SaveFile<'a> {
    /// `settings` is all else that the search depends on.
    pub fn new(
        path: &'a Path,
        (format, version): (&'static str, u32),
        rules: &Rules,
        settings: &[u64],
    ) -> Self {
        let rules = serde_json::to_vec(rules).expect("rules have only strings for keys");
        SaveFile {
            path,
            format,
            version,
            fingerprint: derive_seed(&[digest(&[&rules]), derive_seed(settings)]),
        }
    }

    /// The state and the time spent on it, unless there is no file.
    pub fn read<T: DeserializeOwned>(&self) -> Result<Option<(T, Duration)>, Error> {
        let text = match read_text(self.path, MAX_BYTES) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            text => text?,
        };
        let damaged = |error: serde_json::Error| self.refuse(format!("it is damaged: {error}"));
        let stored: Stored<serde_json::Value> = serde_json::from_str(&text).map_err(damaged)?;
        if stored.format != self.format {
            return Err(self.refuse(format!("it is no {} file", self.format)));
        } else if !(1..=self.version).contains(&stored.version) {
            let version = stored.version;
            return Err(self.refuse(format!("it has version {version}, of a newer esilwars")));
        } else if stored.fingerprint != self.fingerprint {
            return Err(self.refuse("it is of a run with other warriors, opponents, rules or seed"));
        }
        let state = T::deserialize(stored.state).map_err(damaged)?;
        Ok(Some((state, Duration::from_millis(stored.milliseconds))))
    }

    pub fn refuse(&self, cause: impl std::fmt::Display) -> Error {
        let advice = "remove it to start afresh, or give another --out";
        Error::refused(self.path, format!("{cause}; {advice}"))
    }

    pub fn write(&self, state: &impl Serialize, elapsed: Duration) -> Result<(), Error> {
        let stored = Stored {
            format: self.format.into(),
            version: self.version,
            fingerprint: self.fingerprint,
            milliseconds: elapsed.as_millis() as u64,
            state,
        };
        let text = serde_json::to_string(&stored).expect("states have only strings for keys");
        Ok(write_whole(self.path, (text + "\n").as_bytes())?)
    }
}
