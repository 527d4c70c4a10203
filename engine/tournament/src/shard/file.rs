//! The file that a shard writes.

use std::path::Path;

use esilwars_battle::{Rules, Warrior};
use esilwars_text::{read_text, write_whole};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Shard;
use crate::digest::digest;
use crate::entries::Entries;
use crate::progress::{Key, PairTally};
use crate::{Entrant, Error, Format, PassedOver, Plan, Rejected, Seating, Tournament};

const FORMAT: &str = "esilwars-shard";
const VERSION: u64 = 1;
const MAX_FILE_BYTES: u64 = 1 << 30;

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredEntrant {
    file: String,
    warrior: Warrior,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredRejection {
    file: String,
    error: String,
    error_without_source: String,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredPassedOver {
    file: String,
    reason: String,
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
    passed_over: Vec<StoredPassedOver>,
}

impl Contest {
    pub fn of(tournament: &Tournament, with_sources: bool) -> Self {
        let entrants = tournament.entrants().iter().map(|entrant| {
            let mut warrior = entrant.warrior.clone();
            warrior.name.clone_from(&entrant.own_name);
            warrior.source.take_if(|_| !with_sources);
            StoredEntrant {
                file: entrant.file.clone(),
                warrior,
            }
        });
        let rejected = tournament.rejected().iter().map(|entry| StoredRejection {
            file: entry.file.clone(),
            error: match with_sources {
                true => entry.error.clone(),
                false => entry.error_without_source.clone(),
            },
            error_without_source: entry.error_without_source.clone(),
        });
        let passed_over = tournament
            .passed_over()
            .iter()
            .map(|item| StoredPassedOver {
                file: item.file.clone(),
                reason: item.reason.clone(),
            });
        Contest {
            engine: esilwars_battle::BEHAVIOUR_VERSION.into(),
            title: tournament.title().map(String::from),
            seed: tournament.seed(),
            seating: tournament.seating(),
            rules: tournament.rules().clone(),
            entrants: entrants.collect(),
            rejected: rejected.collect(),
            passed_over: passed_over.collect(),
        }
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

    /// `path` heads any message.
    pub fn into_tournament(self, path: &Path) -> Result<Tournament, Error> {
        let plan = Plan {
            title: self.title,
            format: Format::Exact,
            is_exact: true,
            seed: Some(self.seed),
            seating: Some(self.seating),
            path: path.into(),
            ..Plan::default()
        };
        let mut entries = Entries::default();
        for StoredEntrant { file, warrior } in self.entrants {
            entries.entrants.push(Entrant::new(warrior, file, None));
        }
        entries
            .rejected
            .extend(self.rejected.into_iter().map(|entry| Rejected {
                file: entry.file,
                error: entry.error,
                error_without_source: entry.error_without_source,
            }));
        let passed_over = self.passed_over.into_iter();
        entries.passed_over = passed_over
            .map(|item| PassedOver::new(item.file, item.reason))
            .collect();
        Tournament::of(plan, self.rules, entries, None)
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
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u64,
        }

        let text = read_text(path, MAX_FILE_BYTES)?;
        let damaged = |cause: String| {
            let cause = format!("not an esilwars shard, or a damaged one: {cause:.300}");
            Error::refused(path, cause)
        };
        let syntax = |error: serde_json::Error| damaged(error.to_string());
        let Header { format, version } = serde_json::from_str(&text).map_err(syntax)?;
        if format != FORMAT {
            return Err(damaged(format!("its format is `{format}`")));
        } else if version > VERSION {
            let cause = format!(
                "the shard is of version {version}, and this esilwars reads up to {VERSION}; a newer esilwars is needed"
            );
            return Err(Error::refused(path, cause));
        }
        let file: ShardFile = serde_json::from_str(&text).map_err(syntax)?;
        if file.checksum != file.true_checksum() {
            return Err(damaged("its checksum does not match".into()));
        }
        Ok(file)
    }
}
