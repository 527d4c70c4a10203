//! A drawn seed, kept until its run has finished, so that starting again changes nobody's luck.

use std::fs;
use std::path::{Path, PathBuf};

use esilwars_odds::{derive_seed, digest, fresh_seed};
use esilwars_text::{Kind, check_output};
use serde::{Deserialize, Serialize};

use super::read_versioned;
use crate::{Entries, Error, Settings};

const VERSION: u64 = 1;
const KIND: Kind = Kind {
    name: "a drawn seed",
    has: |head| Kind::has_format(head, "esilwars-seed"),
};

#[derive(Serialize, Deserialize)]
pub(super) struct DrawnSeed {
    format: String,
    version: u64,
    /// A hash of the format, the rules and the entrants' bytes. A seed that was seen never serves other bytes.
    contest: u64,
    pub seed: u64,
    #[serde(skip)]
    pub path: Option<PathBuf>,
}

impl DrawnSeed {
    /// The seed of an unfinished run of this contest, or else a fresh one.
    pub fn find(settings: &Settings, entries: &Entries, out: Option<&Path>) -> Self {
        let mut words = Vec::from_iter(entries.entrants.iter().map(|entrant| entrant.code));
        words.sort_unstable();
        words.push(digest(&[
            format!("{} {}", settings.format, settings.rules).as_bytes()
        ]));
        let contest = derive_seed(&words);
        let path = super::state_file(out, "drawn.seed", &format!("{contest:x}.seed"));
        let kept = path
            .as_ref()
            .and_then(|path| read_versioned::<Self>(path, "seed", VERSION, 1 << 10).ok());
        let seed = kept
            .filter(|kept| kept.contest == contest)
            .map_or_else(fresh_seed, |kept| kept.seed);
        DrawnSeed {
            format: "esilwars-seed".into(),
            version: VERSION,
            contest,
            seed,
            path,
        }
    }

    pub fn keep(&self) -> Result<(), Error> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        let _ = path.parent().map(fs::create_dir_all);
        check_output(path, KIND, None::<&Path>)?;
        let text = serde_json::to_string(self).expect("it has only strings for keys");
        fs::write(path, text).map_err(|error| Error::refused(path, error))
    }
}
