//! What a tournament is to be, and the file that says so.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use esilwars_battle::{Cpu, Rules, RulesError};
use esilwars_load::is_warrior_file;
use esilwars_text::{Settings, plain_spaces, read_text};
use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};
use toml::de::DeTable;
use toml::{Spanned, Value};

use crate::entries::Origin;
use crate::{Error, Seating};

const VERSION: u64 = 3;
const MAX_FILE_BYTES: u64 = 1 << 20;

/// What each key of a tournament file must be.
const EXPECTED: &[(&str, &str)] = &[
    ("version", "1, 2 or 3"),
    ("title", "text in quotes"),
    ("name", "text in quotes"),
    (
        "entrants",
        r#"a list of files, folders and patterns, as in ["warriors"]"#,
    ),
    (
        "format",
        r#""round-robin", "exact", "elimination", "melee" or "hill""#,
    ),
    ("exact", "true or false, without quotes"),
    ("seed", "a whole number from 0 to 18446744073709551615"),
    ("matches", "a whole number from 1 to 65535"),
    ("hill", "a file's name in quotes"),
    ("hill_size", "a whole number from 1 to 200"),
    ("seating", r#""fair" or "names""#),
    ("scoring", r#""shared" or "survival""#),
];

/// Who plays whom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// The official one: a match for each pair.
    #[default]
    RoundRobin,
    /// A round-robin that is always [exact](Plan::is_exact).
    Exact,
    /// The loser of a match is out.
    #[serde(alias = "single-elimination")]
    Elimination,
    /// Everyone in one arena.
    Melee,
    /// A round-robin of fixed size, kept in a file. Each newcomer pushes the weakest off.
    #[serde(alias = "king-of-the-hill")]
    Hill,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Format {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(name.into_deserializer())
    }
}

/// What a melee's round is worth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scoring {
    /// One point, which its survivors share.
    #[default]
    Shared,
    /// To each warrior, a point for each opponent that died before it.
    Survival,
}

impl FromStr for Scoring {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(name.into_deserializer())
    }
}

/// A tournament's settings. What is `None` is as the hill file says, or else the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    pub title: Option<String>,
    pub format: Format,
    /// Each pair plays every placement, for expected points.
    pub is_exact: bool,
    pub seed: Option<u64>,
    pub rules: Option<Rules>,
    /// Takes the place of the rules' own.
    pub cpu: Option<Cpu>,
    /// How many matches a melee has.
    pub matches: Option<NonZeroU16>,
    pub hill: Option<PathBuf>,
    pub hill_size: Option<usize>,
    pub seating: Option<Seating>,
    /// Only for a melee.
    pub scoring: Option<Scoring>,

    pub(crate) progress: Option<PathBuf>,
    pub(crate) path: PathBuf,
    pub(crate) origins: Vec<Origin>,
    /// What to call a warrior's file or a player's folder, by its path.
    pub(crate) names: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<u64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<u64>,
    #[serde(alias = "name")]
    title: Option<String>,
    entrants: Option<Vec<String>>,
    #[serde(default)]
    names: BTreeMap<String, String>,
    format: Option<Format>,
    #[serde(default)]
    exact: bool,
    seed: Option<u64>,
    rules: Option<Spanned<Value>>,
    matches: Option<NonZeroU16>,
    hill: Option<PathBuf>,
    hill_size: Option<usize>,
    seating: Option<Seating>,
    scoring: Option<Scoring>,
}

impl Plan {
    /// Reads a tournament file, or plans the official tournament of a folder. A folder with no
    /// warriors stands for its `tournament.toml`, and a warrior's file for that one entrant.
    pub fn read(path: &Path) -> Result<Plan, Error> {
        let inner = path.join("tournament.toml");
        let mut names = path.read_dir().into_iter().flatten().flatten();
        if inner.is_file() && !names.any(|entry| is_warrior_file(&entry.path())) {
            return Self::read(&inner);
        }
        if path.is_dir() || is_warrior_file(path) {
            let mut plan = Plan {
                path: path.into(),
                ..Plan::default()
            };
            plan.enter(path)?;
            return Ok(plan);
        }
        Self::parse(path, &read_text(path, MAX_FILE_BYTES)?)
    }

    /// Adds a warrior's file, or those of a folder.
    pub fn enter(&mut self, path: &Path) -> Result<(), Error> {
        path.metadata()
            .map_err(|error| Error::refused(path, format!("cannot read: {error}")))?;
        self.origins.push(Origin::Named(path.into()));
        Ok(())
    }

    /// Sets the format, and drops the settings that only the old one had a use for.
    pub fn change_format(&mut self, format: Format) {
        if format != self.format {
            (self.format, self.matches, self.hill, self.hill_size) = (format, None, None, None);
            self.scoring = None;
        }
    }

    /// What a tournament file's paths start from.
    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    fn parse(path: &Path, text: &str) -> Result<Plan, Error> {
        let name = path.to_string_lossy();
        let settings = Settings::new(&name, text)?;
        let at = |offset, cause: &str| Error::Text(settings.fault(offset, cause));
        let Header { version } = settings.read(EXPECTED)?;
        if let Some(version) = version.filter(|version| !(1..=VERSION).contains(version.get_ref()))
        {
            let cause = format!(
                "`version` is {version}, and this esilwars reads tournaments up to version {VERSION}; a newer one may read it"
            );
            return Err(at(version.span().start, &cause));
        }
        let file: File = settings.read(EXPECTED)?;
        let folder = path.parent().unwrap_or(path);
        let rules = file.rules.map(|rules| match rules.get_ref() {
            Value::String(name) => Ok(Rules::load(&folder.join(name))?),
            Value::Table(table) => {
                let rules_text = table.to_string();
                Rules::parse("", &rules_text).map_err(|error| match error {
                    RulesError::Text(fault) => at(
                        rule_offset(&plain_spaces(text), &rules_text, fault.line)
                            .unwrap_or(rules.span().start),
                        &fault.cause,
                    ),
                    other => other.into(),
                })
            }
            _ => Err(at(
                rules.span().start,
                "`rules` must be the name of a rules file, or a table",
            )),
        });
        let implied = if file.hill.is_some() {
            Format::Hill
        } else {
            Format::default()
        };
        Ok(Plan {
            title: file.title,
            names: file.names,
            format: file.format.unwrap_or(implied),
            is_exact: file.exact,
            seed: file.seed,
            rules: rules.transpose()?,
            matches: file.matches,
            hill: file.hill.map(|hill| folder.join(hill)),
            hill_size: file.hill_size,
            seating: file.seating,
            scoring: file.scoring,
            path: path.into(),
            origins: file
                .entrants
                .unwrap_or_else(|| vec![".".into()])
                .into_iter()
                .map(Origin::Listed)
                .collect(),
            ..Plan::default()
        })
    }
}

/// Where the tournament file sets what `rules_text`, its `[rules]` table alone, has on `line`.
fn rule_offset(text: &str, rules_text: &str, line: usize) -> Option<usize> {
    let line_of = |offset: usize| rules_text[..offset].matches('\n').count() + 1;
    let (file, alone) = (DeTable::parse(text).ok()?, DeTable::parse(rules_text).ok()?);
    let mut tables = vec![(alone.get_ref(), file.get_ref().get("rules")?.get_ref())];
    let mut found = None;
    while let Some((alone, original)) = tables.pop() {
        for (key, value) in alone {
            let original = original.get(key.get_ref().as_ref())?;
            if line_of(value.span().start) == line {
                found = Some(original.span().start);
            }
            tables.extend(
                value
                    .get_ref()
                    .as_table()
                    .map(|inner| (inner, original.get_ref())),
            );
        }
    }
    found
}
