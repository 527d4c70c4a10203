//! `assignment.toml`: the field, the rules, and how a score becomes a grade.

use std::path::{Path, PathBuf};

use esilwars_api::ScoreAnswer;
use esilwars_battle::{Arch, Cpu, Rules, RulesError};
use esilwars_text::{TomlFile, closest, read_text};
use esilwars_tournament::Error;
use serde::{Deserialize, Serialize};

const VERSION: u64 = 1;
const MAX_FILE_BYTES: u64 = 1 << 20;

/// What each key must be.
const EXPECTED: &[(&str, &str)] = &[
    ("version", "1"),
    ("title", "text in quotes"),
    ("against", r#"a list of files and folders, as in ["field"]"#),
    (
        "arch",
        "an architecture in quotes, as in the names of files",
    ),
    ("file", "a file's name in quotes"),
    ("max", "a number above 0"),
    ("late", "a number from 0 to 1"),
    ("show_field", "true or false, without quotes"),
    ("rules", "a table with the keys of a rules file"),
];

/// A teacher's settings. All are optional.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Assignment {
    version: Option<u64>,
    pub title: Option<String>,
    pub against: Vec<PathBuf>,
    /// That of files whose name has no tag.
    pub arch: Option<Arch>,
    /// Of several files, the one whose name starts like this is graded.
    pub file: Option<String>,
    /// The best grade.
    pub max: Option<f64>,
    /// A late submission's grade is multiplied by this.
    late: Option<f64>,
    /// Feedback pages may show the field's code.
    pub show_field: bool,
    #[serde(rename = "threshold")]
    pub thresholds: Vec<Threshold>,
    #[serde(rename = "rules")]
    written_rules: Option<toml::Table>,
    #[serde(skip)]
    pub rules: Option<Rules>,
    #[serde(skip)]
    pub path: PathBuf,
}

/// A part of the grade for winning enough rounds.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Threshold {
    /// An opponent's name. `None` is the whole field.
    pub against: Option<String>,
    /// In percent.
    #[serde(deserialize_with = "number")]
    pub wins: f64,
    #[serde(deserialize_with = "number")]
    pub grade: f64,
}

fn number<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    let number = f64::deserialize(deserializer)
        .ok()
        .filter(|number| (0.0..=1e6).contains(number));
    number.ok_or_else(|| {
        serde::de::Error::custom(
            "a threshold's `wins` and `grade` must be numbers from 0, without quotes or `%`",
        )
    })
}

impl Threshold {
    /// The share of its rounds that the warrior wins, from 0 to 1.
    pub fn won(&self, score: &ScoreAnswer) -> f64 {
        let opponent = score
            .opponents
            .iter()
            .find(|one| Some(&one.name) == self.against.as_ref());
        opponent
            .map_or(&score.figures, |one| &one.figures)
            .values
            .won
    }

    pub fn is_met(&self, score: &ScoreAnswer) -> bool {
        esilwars_odds::rounded(100.0 * self.won(score)) >= self.wins
    }
}

impl Assignment {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let (name, text) = (path.to_string_lossy(), read_text(path, MAX_FILE_BYTES)?);
        let file = TomlFile::new(&name, &text)?;
        let at =
            |key, cause: String| Error::from(file.fault(file.start(&[key]).unwrap_or(0), cause));
        let version = file
            .read::<toml::Table>(&[])?
            .get("version")
            .and_then(toml::Value::as_integer);
        if let Some(version) = version.filter(|&version| version > VERSION as i64) {
            return Err(at(
                "version",
                format!(
                    "`version` is {version}, and this esilwars reads up to {VERSION}; a newer one may read it"
                ),
            ));
        }
        let mut own: Assignment = file.read(EXPECTED)?;
        for (key, is_wrong) in [
            ("version", own.version == Some(0)),
            (
                "max",
                own.max.is_some_and(|max| !(max > 0.0 && max.is_finite())),
            ),
            (
                "late",
                own.late.is_some_and(|late| !(0.0..=1.0).contains(&late)),
            ),
        ] {
            if let Some((_, words)) = EXPECTED.iter().find(|(known, _)| is_wrong && *known == key) {
                return Err(at(key, format!("`{key}` must be {words}")));
            }
        }
        if let Some(threshold) = own
            .thresholds
            .iter()
            .find(|one| one.wins > 100.0 || (one.wins > 0.0 && one.wins < 1.0))
        {
            return Err(at(
                "threshold",
                format!(
                    "`wins` is {}, and must be a percentage from 1 to 100, as in `wins = 60`",
                    threshold.wins
                ),
            ));
        }
        if let Some(mut table) = own.written_rules.take() {
            table
                .entry("cpu")
                .or_insert(Cpu::Hardware.to_string().into());
            own.rules = Some(Rules::parse("", &table.to_string()).map_err(
                |error| match error {
                    RulesError::Text(fault) => at("rules", fault.cause),
                    other => other.into(),
                },
            )?);
        }
        own.against
            .iter_mut()
            .for_each(|field| *field = path.with_file_name(&*field));
        own.path = path.into();
        Ok(own)
    }

    /// Fails if its thresholds do not fit these opponents, or are worth more than `max`.
    pub(crate) fn check(&self, opponents: &[&str], max: f64) -> Result<(), Error> {
        if let Some(name) = self
            .thresholds
            .iter()
            .flat_map(|one| &one.against)
            .find(|name| !opponents.contains(&name.as_str()))
        {
            let hint = closest(name, opponents)
                .map(|near| format!("did you mean `{near}`? "))
                .unwrap_or_default();
            let cause = format!(
                "a threshold is against `{name}`, which is not in the field; {hint}it has {}",
                opponents.join(", ")
            );
            return Err(Error::refused(&self.path, cause));
        }
        match self.for_thresholds() {
            sum if sum > max + 1e-9 => Err(Error::refused(
                &self.path,
                format!("the thresholds are worth {sum}, and the best grade is {max}"),
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn for_thresholds(&self) -> f64 {
        self.thresholds.iter().map(|one| one.grade).sum::<f64>() + 0.0
    }

    /// Each threshold that is met gives its part. What is left of `max` goes by the share of the field's points.
    pub(crate) fn grade(&self, score: &ScoreAnswer, max: f64, is_late: bool) -> f64 {
        let met: f64 = self
            .thresholds
            .iter()
            .filter(|one| one.is_met(score))
            .map(|one| one.grade)
            .sum();
        let rest = (max - self.for_thresholds()) * score.figures.values.points
            / score.opponents.len() as f64;
        let factor = self.late.filter(|_| is_late).unwrap_or(1.0);
        (100.0 * factor * (met + rest)).round() / 100.0 + 0.0
    }
}
