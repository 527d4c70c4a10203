//! The numbers of the game, and the file that changes them.

use std::fmt;
use std::path::Path;

use esilwars_text::{Diagnostic, FileError, TomlFile};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Costs, Cpu, Tick};

/// An arena of this size ends where the stack starts.
const LARGEST_ARENA: usize = 1 << 20;
const LARGEST_ARENA_OF_VERSION_1: usize = 1 << 18;

/// What each key of a rules file must be.
const EXPECTED: &[(&str, &str)] = &[
    ("version", "1 or 2"),
    ("cpu", r#""r2wars" or "hardware""#),
    ("arena_size", "a whole number from 16 to 1048576"),
    (
        "max_warrior_size",
        "a whole number from 1 to half the arena",
    ),
    ("alignment", "a whole number from 1 to half the arena"),
    ("max_ticks", "a whole number from 1 to 10000000"),
    ("wins", "a whole number from 1 to 1000"),
    ("max_timeouts", "a whole number from 1 to 1000"),
    ("rounds", "a whole number from 1 to 1000"),
    ("costs", "a table of costs by mnemonic, as in `nop = 9`"),
];

/// The default is official r2wars. It displays as the CPU model and each rule that is not the default.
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

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [own, official] = [self, &Rules::default()]
            .map(|rules| toml::Table::try_from(rules).expect("rules are a table"));
        write!(f, "the {} CPU", self.cpu)?;
        for (key, value) in &own {
            if !["version", "cpu"].contains(&&**key) && official.get(key) != Some(value) {
                write!(f, ", {key} = {value}")?;
            }
        }
        Ok(())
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
    Text(#[from] Box<Diagnostic>),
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

        let settings = TomlFile::new(file, text)?;
        let check = |rules: Rules| match rules.check() {
            Err(error @ RulesError::Value { key, .. }) => {
                let start = settings.start(&[key]).unwrap_or(0);
                Err(settings.fault(start, error.to_string()).into())
            }
            checked => checked.map(|()| rules),
        };
        // A newer file's keys are unknown here, and its version is the better complaint.
        check(Rules {
            unknown_version: settings.read::<Header>(EXPECTED)?.version,
            ..Rules::default()
        })?;
        let mut rules: Rules = settings.read(EXPECTED)?;
        if settings.start(&["max_warrior_size"]).is_none() {
            rules.max_warrior_size = rules.max_warrior_size.min(rules.arena_size / 2);
        }
        check(rules)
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
