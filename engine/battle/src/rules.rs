//! The numbers of the game, and the file that changes them.

use std::path::Path;

use esilwars_text::{Diagnostic, FileError};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Costs, Cpu, Tick};

/// An arena of this size ends where the stack starts.
const LARGEST_ARENA: usize = 1 << 20;
const LARGEST_ARENA_OF_VERSION_1: usize = 1 << 18;

/// The default is official r2wars.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Rules {
    /// The version that the rules were read with, if this release does not know it.
    #[serde(rename = "version", deserialize_with = "unknown_version")]
    unknown_version: Option<u32>,
    pub cpu: Cpu,
    pub arena_size: usize,
    pub max_warrior_size: usize,
    /// Warriors are placed at multiples of this.
    pub alignment: usize,
    /// A round that lasts this long is a timeout.
    pub max_ticks: Tick,
    /// Round wins that take a match.
    pub wins: u32,
    /// Timeouts that end a match.
    pub max_timeouts: u32,
    /// A match has exactly this many rounds, timeouts included, whatever `wins` and `max_timeouts` are.
    pub rounds: Option<u32>,
    pub costs: Costs,
}

fn unknown_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u32>, D::Error> {
    let version = u32::deserialize(deserializer)?;
    Ok((!(1..=Rules::VERSION).contains(&version)).then_some(version))
}

/// In the oldest version that can hold them, so that older releases read what they can play.
impl Serialize for Rules {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fits_version_1 = self.rounds.is_none()
            && self.costs.is_empty()
            && self.arena_size <= LARGEST_ARENA_OF_VERSION_1;
        let version = if fits_version_1 { 1 } else { Self::VERSION };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("version", &self.unknown_version.unwrap_or(version))?;
        map.serialize_entry("cpu", &self.cpu)?;
        map.serialize_entry("arena_size", &self.arena_size)?;
        map.serialize_entry("max_warrior_size", &self.max_warrior_size)?;
        map.serialize_entry("alignment", &self.alignment)?;
        map.serialize_entry("max_ticks", &self.max_ticks)?;
        map.serialize_entry("wins", &self.wins)?;
        map.serialize_entry("max_timeouts", &self.max_timeouts)?;
        if let Some(rounds) = self.rounds {
            map.serialize_entry("rounds", &rounds)?;
        }
        if !self.costs.is_empty() {
            map.serialize_entry("costs", &self.costs)?;
        }
        map.end()
    }
}

impl Default for Rules {
    fn default() -> Self {
        Rules {
            unknown_version: None,
            cpu: Cpu::R2wars,
            arena_size: 1024,
            max_warrior_size: 512,
            alignment: 4,
            max_ticks: Tick(2000),
            wins: 2,
            max_timeouts: 3,
            rounds: None,
            costs: Costs::default(),
        }
    }
}

/// Why rules cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RulesError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{0}")]
    Text(Box<Diagnostic>),
    #[error("`{key}` {cause}")]
    Value { key: &'static str, cause: String },
}

impl Rules {
    const VERSION: u32 = 2;
    const MAX_FILE_BYTES: u64 = 1 << 20;
    /// The most warriors in one round.
    pub const MAX_WARRIORS: usize = 256;

    /// Reads a rules file. Keys that it leaves out keep their official values.
    pub fn load(path: &Path) -> Result<Rules, RulesError> {
        Self::parse(
            &path.display().to_string(),
            &esilwars_text::read_text(path, Self::MAX_FILE_BYTES)?,
        )
    }

    /// Parses the text of a rules file, which messages call `file`.
    pub fn parse(file: &str, text: &str) -> Result<Rules, RulesError> {
        #[derive(Deserialize)]
        struct Header {
            #[serde(default, deserialize_with = "unknown_version")]
            version: Option<u32>,
        }

        let text = esilwars_text::plain_spaces(text);
        let at = |offset, cause: &str| {
            RulesError::Text(Box::new(Diagnostic::at_offset(file, &text, offset, cause)))
        };
        let syntax =
            |error: toml::de::Error| at(error.span().unwrap_or_default().start, error.message());
        let located = |error: RulesError| {
            let RulesError::Value { key, .. } = error else {
                return error;
            };
            let table = toml::de::DeTable::parse(&text).ok();
            let value = table.as_ref().and_then(|table| table.get_ref().get(key));
            at(
                value.map_or(0, |value| value.span().start),
                &error.to_string(),
            )
        };
        // A newer file's keys are unknown here, and its version is the better complaint.
        Rules {
            unknown_version: toml::from_str::<Header>(&text).map_err(syntax)?.version,
            ..Rules::default()
        }
        .check()
        .map_err(located)?;
        let mut rules: Rules = toml::from_str(&text).map_err(syntax)?;
        if toml::from_str::<toml::Table>(&text)
            .is_ok_and(|table| !table.contains_key("max_warrior_size"))
        {
            rules.max_warrior_size = rules.max_warrior_size.min(rules.arena_size / 2);
        }
        rules.check().map_err(located)?;
        Ok(rules)
    }

    /// Whether the numbers are within their limits and fit together.
    pub fn check(&self) -> Result<(), RulesError> {
        let refuse = |key, cause| Err(RulesError::Value { key, cause });
        if let Some(version) = self.unknown_version {
            return refuse(
                "version",
                format!(
                    "is {version}, and this esilwars reads rules up to version {}; a newer one may read it",
                    Self::VERSION
                ),
            );
        }
        let half = self.arena_size as u64 / 2;
        let limits = [
            (
                "arena_size",
                self.arena_size as u64,
                16,
                LARGEST_ARENA as u64,
            ),
            ("max_warrior_size", self.max_warrior_size as u64, 1, half),
            ("alignment", self.alignment as u64, 1, half),
            ("max_ticks", self.max_ticks.0, 1, 10_000_000),
            ("wins", self.wins.into(), 1, 1000),
            ("max_timeouts", self.max_timeouts.into(), 1, 1000),
            ("rounds", self.rounds.unwrap_or(1).into(), 1, 1000),
        ];
        for (key, value, least, most) in limits {
            if !(least..=most).contains(&value) {
                return refuse(
                    key,
                    format!("is {value}, and must be from {least} to {most}"),
                );
            }
        }
        if !self.arena_size.is_multiple_of(2 * self.alignment) {
            return refuse(
                "arena_size",
                format!(
                    "must be a multiple of {}, twice the alignment",
                    2 * self.alignment
                ),
            );
        }
        Ok(())
    }
}
