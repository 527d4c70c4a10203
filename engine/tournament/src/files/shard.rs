//! The file that a shard writes.

use std::path::Path;

use esilwars_battle::Rules;
use esilwars_load::PassedOver;
use esilwars_odds::digest;
use esilwars_text::{Kind, write_whole};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{damaged, read_versioned};
use crate::entrant::StoredEntrant;
use crate::pairs::{Key, PairTally};
use crate::{Entrant, Entries, Error, Format, Rejected, Seating, Settings, Shard, Tournament};

const FORMAT: &str = "esilwars-shard";
const VERSION: u64 = 1;
const MAX_FILE_BYTES: u64 = 1 << 30;

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredRejection {
    file: String,
    error: String,
    error_without_source: String,
}

/// What all shards of one tournament have in common.
#[derive(Serialize, Deserialize)]
pub(super) struct Contest {
    engine: String,
    title: Option<String>,
    seed: u64,
    seating: Seating,
    rules: Rules,
    entrants: Vec<StoredEntrant>,
    rejected: Vec<StoredRejection>,
    passed_over: Vec<PassedOver>,
}

impl Contest {
    pub fn of(tournament: &Tournament) -> Self {
        let (settings, entries) = (tournament.settings.clone(), tournament.entries());
        let rejected = entries
            .rejected
            .iter()
            .cloned()
            .map(|entry| StoredRejection {
                file: entry.file,
                error: entry.error,
                error_without_source: entry.error_without_source,
            });
        Contest {
            engine: esilwars_battle::BEHAVIOUR_VERSION.into(),
            title: settings.title,
            seed: settings.seed,
            seating: settings.seating,
            rules: settings.rules,
            entrants: entries.entrants.iter().map(Entrant::stored).collect(),
            rejected: rejected.collect(),
            passed_over: entries.passed_over.clone(),
        }
    }

    /// Tells whether it had any.
    pub fn drop_sources(&mut self) -> bool {
        let mut had_any = false;
        for entrant in &mut self.entrants {
            had_any |= entrant.warrior.source.take().is_some();
        }
        for entry in &mut self.rejected {
            had_any |= entry.error != entry.error_without_source;
            entry.error.clone_from(&entry.error_without_source);
        }
        had_any
    }

    /// Completes "it has …", if the two are not the same tournament.
    pub fn difference(&self, other: &Contest) -> Option<String> {
        let mut entrants = self.entrants.iter().zip(&other.entrants);
        if let Some((own, other)) = entrants.find(|(own, other)| own != other) {
            return Some(match own.file == other.file {
                true => format!("another {}, or another --no-sources", own.file),
                false => format!("{} among its entrants in place of {}", own.file, other.file),
            });
        }
        let differences = [
            (
                self.entrants.len() != other.entrants.len(),
                "another number of entrants",
            ),
            (self.rules != other.rules, "other rules"),
            (self.seed != other.seed, "another seed"),
            (self.seating != other.seating, "another seating"),
            (self.title != other.title, "another title"),
            (self.engine != other.engine, "another release of esilwars"),
            (self.rejected != other.rejected, "other rejected entries"),
            (
                self.passed_over != other.passed_over,
                "other files passed over",
            ),
        ];
        let found = differences.into_iter().find(|difference| difference.0);
        found.map(|difference| difference.1.into())
    }

    pub fn into_tournament(self) -> Result<Tournament, Error> {
        let settings = Settings {
            title: self.title,
            format: Format::Exact,
            seed: self.seed,
            seating: self.seating,
            rules: self.rules,
            ..Settings::default()
        };
        let entrant = |one: StoredEntrant| Entrant::new(one.warrior, one.file, None);
        let rejected = self.rejected.into_iter().map(|entry| Rejected {
            file: entry.file,
            error: entry.error,
            error_without_source: entry.error_without_source,
        });
        let entries = Entries {
            entrants: self.entrants.into_iter().map(entrant).collect(),
            rejected: rejected.collect(),
            passed_over: self.passed_over,
            ..Entries::default()
        };
        Tournament::new(settings, entries)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct ShardFile {
    format: String,
    version: u64,
    pub shard: Shard,
    pub contest: Contest,
    pub pairs: Vec<(Key, PairTally)>,
    checksum: String,
}

impl ShardFile {
    pub const KIND: Kind = Kind {
        name: "a shard",
        has: |head| Kind::has_format(head, FORMAT),
    };

    pub fn new(shard: Shard, contest: Contest, pairs: Vec<(Key, PairTally)>) -> Self {
        let mut file = ShardFile {
            format: FORMAT.into(),
            version: VERSION,
            shard,
            contest,
            pairs,
            checksum: String::new(),
        };
        file.checksum = file.true_checksum();
        file
    }

    fn true_checksum(&self) -> String {
        let content = json!((self.shard, &self.contest, &self.pairs)).to_string();
        format!("{:016x}", digest(&[content.as_bytes()]))
    }

    pub fn write(&self, path: &Path) -> Result<(), Error> {
        Ok(write_whole(path, format!("{}\n", json!(self)).as_bytes())?)
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let file: ShardFile = read_versioned(path, "shard", VERSION, MAX_FILE_BYTES)?;
        match file.checksum == file.true_checksum() {
            true => Ok(file),
            false => Err(damaged(path, "shard", "its checksum does not match")),
        }
    }
}
