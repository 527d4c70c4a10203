//! A tournament file, and the flags that take the place of what it says.

use std::collections::BTreeMap;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use esilwars_battle::{Arch, Cpu, Rules, RulesError};
use esilwars_load::{Loader, is_warrior_file, is_zip};
use esilwars_odds::fresh_seed;
use esilwars_text::{TomlFile, plain_spaces, read_text};
use serde::Deserialize;
use toml::de::DeTable;
use toml::{Spanned, Value};

use super::gather::Origin;
use super::hill;
use crate::{Entries, Error, Format, Scoring, Seating, Settings, Tournament};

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
    (
        "arch",
        "an architecture in quotes, as in the names of files",
    ),
    ("group_size", "a whole number from 2 to 256"),
    ("teams", "true or false, without quotes"),
    (
        "neutral",
        r#"a list of files and folders, as in ["zombies"]"#,
    ),
    ("seating", r#""fair" or "names""#),
    ("scoring", r#""shared" or "survival""#),
];

/// A tournament's settings. What is `None` is as the hill file says, or else the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    pub title: Option<String>,
    pub format: Format,
    /// Each pair plays every placement, for expected points. By default only a new hill does.
    pub is_exact: Option<bool>,
    /// Estimates an exact round-robin from so many rounds for each pair.
    pub samples: Option<u64>,
    pub seed: Option<u64>,
    /// Takes the place of those that its files give.
    pub rules: Option<Rules>,
    /// Takes the place of the rules' own.
    pub cpu: Option<Cpu>,
    /// How many matches a melee has.
    pub matches: Option<NonZeroU16>,
    /// That of the entrants whose names have no tag.
    pub arch: Option<Arch>,
    pub group_size: Option<usize>,
    pub has_teams: bool,
    /// Files and folders of neutral programs.
    pub neutral: Vec<PathBuf>,
    pub hill: Option<PathBuf>,
    pub hill_size: Option<usize>,
    pub seating: Option<Seating>,
    /// Only for a melee.
    pub scoring: Option<Scoring>,

    /// The tournament and rules files that were read.
    pub files: Vec<PathBuf>,

    /// Each with the tournament file that sets them.
    written_rules: Vec<(PathBuf, Rules)>,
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
    exact: Option<bool>,
    seed: Option<u64>,
    rules: Option<Spanned<Value>>,
    matches: Option<NonZeroU16>,
    hill: Option<PathBuf>,
    hill_size: Option<usize>,
    seating: Option<Seating>,
    scoring: Option<Scoring>,
    arch: Option<Arch>,
    group_size: Option<usize>,
    #[serde(default)]
    teams: bool,
    #[serde(default)]
    neutral: Vec<PathBuf>,
}

impl Plan {
    /// Reads a tournament file, or plans the official tournament of a folder. A folder with a
    /// `tournament.toml` stands for that, and a warrior's file for that one entrant.
    pub fn read(path: &Path) -> Result<Plan, Error> {
        let inner = path.join("tournament.toml");
        if inner.symlink_metadata().is_ok() {
            let mut plan = Self::read_file(&inner)?;
            plan.origins.push(Origin::Beside(inner));
            Ok(plan)
        } else if path.is_dir() || is_warrior_file(path) || is_zip(path) {
            Self::of(&[path.into()])
        } else {
            Self::read_file(path)
        }
    }

    /// With the entrants and the rules of these files and folders, and no other setting.
    pub fn of(paths: &[PathBuf]) -> Result<Plan, Error> {
        let mut plan = Plan {
            path: paths.first().cloned().unwrap_or_default(),
            ..Plan::default()
        };
        paths
            .iter()
            .try_for_each(|path| plan.enter(path))
            .map(|()| plan)
    }

    /// Adds a warrior's file, or those of a folder. A tournament file, or a folder with one, adds
    /// its entrants and its rules.
    pub fn enter(&mut self, path: &Path) -> Result<(), Error> {
        path.metadata()
            .map_err(|error| Error::refused(path, format!("cannot read: {error}")))?;
        let is_toml = path.is_file()
            && path
                .extension()
                .is_some_and(|end| end.eq_ignore_ascii_case("toml"));
        if is_toml || path.join("tournament.toml").symlink_metadata().is_ok() {
            let other = Self::read(path)?;
            self.origins.extend(other.origins);
            self.written_rules.extend(other.written_rules);
            self.files.extend(other.files);
            self.arch = self.arch.or(other.arch);
        } else {
            self.origins.push(Origin::Named(path.into()));
        }
        Ok(())
    }

    /// Sets the format, and drops the settings that only the old one had a use for.
    pub fn change_format(&mut self, format: Format) {
        if format != self.format {
            (self.format, self.matches, self.hill, self.hill_size) = (format, None, None, None);
            (self.scoring, self.group_size) = (None, None);
        }
    }

    /// The tournament file that gives its rules, if one does.
    pub fn rules_file(&self) -> Option<&Path> {
        self.written_rules.first().map(|(path, _)| &**path)
    }

    /// Plays on `cpu`, unless a flag or one of its files has named a model.
    pub fn prefer_cpu(&mut self, cpu: Cpu) {
        let names_cpu = |path: &PathBuf| {
            // A pipe cannot be read again, so its rules stand as they are.
            if !path.is_file() {
                return Some(());
            }
            let file = read_text(path, MAX_FILE_BYTES).ok()?;
            let file = file.parse::<toml::Table>().ok()?;
            file.get("cpu")
                .or(file.get("rules").and_then(|rules| rules.get("cpu")))
                .map(drop)
        };
        if self.files.iter().find_map(names_cpu).is_none() {
            self.cpu.get_or_insert(cpu);
        }
    }

    /// The rules that are set here or written in its files, or else `default`.
    pub fn rules_over(&self, default: &Rules) -> Result<Rules, Error> {
        let written = self.written_rules.first();
        let other = self
            .written_rules
            .iter()
            .zip(written.into_iter().cycle())
            .find(|(one, first)| one.1 != first.1);
        if let Some(((path, _), (first, _))) = other.filter(|_| self.rules.is_none()) {
            let cause = format!(
                "its rules are not those of {}; choose some with --rules",
                first.display()
            );
            return Err(Error::refused(path, cause));
        }
        let mut rules = (self.rules.as_ref().or(written.map(|one| &one.1)))
            .unwrap_or(default)
            .clone();
        rules.cpu = self.cpu.unwrap_or(rules.cpu);
        Ok(rules)
    }

    /// Reads the entrants and any hill, and changes no file. An entry that cannot play is
    /// rejected, and the rest go on. A seed that decides ranks is drawn if none is set.
    pub fn load(&self, loader: Loader) -> Result<Tournament, Error> {
        self.load_drawing(loader, |_, _| fresh_seed())
    }

    pub(super) fn load_drawing(
        &self,
        loader: Loader,
        draw: impl FnOnce(&Settings, &Entries) -> u64,
    ) -> Result<Tournament, Error> {
        let refuse = |cause| Err(Error::refused(&self.path, cause));
        let hill = match (self.format, &self.hill) {
            (Format::Hill, Some(path)) => Some((path, hill::open(path, self)?)),
            (Format::Hill, None) => {
                return refuse("a hill needs a file to be kept in: set `hill`, or give --hill");
            }
            (_, None) if self.hill_size.is_none() => None,
            _ => return refuse("a hill's file and size are only for the format `hill`"),
        };
        let mut settings = Settings {
            title: self.title.clone(),
            format: self.format,
            is_exact: self.is_exact.unwrap_or(false),
            samples: self.samples,
            seed: self.seed.unwrap_or(0),
            seating: self.seating.unwrap_or_default(),
            rules: self.rules_over(
                hill.as_ref()
                    .map_or(&Rules::default(), |(_, hill)| &hill.rules),
            )?,
            matches: self.matches,
            scoring: self.scoring,
            group_size: self.group_size,
            has_teams: self.has_teams,
        };
        let mut entries = self.gather(&settings.rules, loader)?;
        self.add_neutrals(&mut entries, &settings.rules, loader)?;
        let seed_decides = match (&hill, self.format) {
            (Some((_, hill)), _) => hill.members.is_empty(),
            _ if self.samples.is_some() => true,
            (_, Format::RoundRobin) => !settings.is_exact,
            (_, format) => format != Format::Exact,
        };
        let drawn = (seed_decides && self.seed.is_none()).then(|| draw(&settings, &entries));
        settings.seed = drawn.unwrap_or(settings.seed);
        entries.warnings.extend(
            drawn.map(|seed| {
                format!("note: drew the seed {seed}; `--seed {seed}` repeats this run")
            }),
        );
        let tournament = match hill {
            Some((path, mut hill)) => {
                hill.seed = drawn.unwrap_or(hill.seed);
                entries.warnings.extend(hill::note(path, &hill));
                Tournament::on_hill(settings, entries, hill)
            }
            None => Tournament::new(settings, entries),
        };
        tournament.map_err(|error| error.in_file(&self.path))
    }

    fn read_file(path: &Path) -> Result<Plan, Error> {
        let text = &read_text(path, MAX_FILE_BYTES)?;
        let name = path.to_string_lossy();
        let settings = TomlFile::new(&name, text)?;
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
        let mut files = vec![path.to_owned()];
        files.extend(
            file.rules
                .as_ref()
                .and_then(|rules| Some(folder.join(rules.get_ref().as_str()?))),
        );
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
            written_rules: Vec::from_iter(rules.transpose()?.map(|rules| (path.into(), rules))),
            files,
            matches: file.matches,
            hill: file.hill.map(|hill| folder.join(hill)),
            hill_size: file.hill_size,
            seating: file.seating,
            scoring: file.scoring,
            arch: file.arch,
            group_size: file.group_size,
            has_teams: file.teams,
            neutral: file.neutral.iter().map(|path| folder.join(path)).collect(),
            path: path.into(),
            origins: file
                .entrants
                .unwrap_or_else(|| vec![".".into()])
                .into_iter()
                .map(|listed| Origin::Listed(folder.into(), listed))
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
