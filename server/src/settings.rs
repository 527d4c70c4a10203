//! `server.toml`.

use std::io::ErrorKind;
use std::path::Path;

use anyhow::Result;
use chrono::{DateTime, Local, NaiveDateTime, Utc};
use esilwars_battle::{Arch, Rules};
use esilwars_text::{Diagnostic, plain_spaces, read_text, write_whole};
use serde::Deserialize;
use toml::{Spanned, Value};

use crate::token::TokenHash;

const VERSION: u64 = 1;
const MAX_BYTES: u64 = 1 << 20;
const MOST_WARRIORS_PER_PLAYER: usize = 100;

pub struct Settings {
    pub title: String,
    pub rules: Rules,
    pub architectures: Vec<Arch>,
    pub deadline: Option<DateTime<Utc>>,
    join_code: Option<TokenHash>,
    pub warriors_per_player: usize,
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
    title: Option<String>,
    rules: Option<Spanned<Value>>,
    architectures: Option<Spanned<Vec<Arch>>>,
    deadline: Option<Spanned<Value>>,
    join_code: Option<Spanned<Value>>,
    warriors_per_player: Option<Spanned<usize>>,
}

/// People copy a code from a whiteboard.
fn code_hash(code: &str) -> TokenHash {
    TokenHash::of(&code.trim().to_lowercase())
}

/// The text of a string, a number or a date.
fn plain(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.trim().into()),
        Value::Integer(number) => Some(number.to_string()),
        Value::Datetime(time) => Some(time.to_string()),
        _ => None,
    }
}

fn read_deadline(value: &Value) -> Option<DateTime<Utc>> {
    let text = plain(value)?.replacen(' ', "T", 1);
    ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M"]
        .into_iter()
        .find_map(|format| {
            let zoned = DateTime::parse_from_str(&text, &format!("{format}%#z")).ok();
            let local = || {
                NaiveDateTime::parse_from_str(&text, format)
                    .ok()?
                    .and_local_timezone(Local)
                    .single()
            };
            zoned
                .map(|time| time.to_utc())
                .or_else(|| Some(local()?.to_utc()))
        })
}

impl Settings {
    /// Writes a file of examples if there is none.
    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join("server.toml");
        let text = match read_text(&path, MAX_BYTES) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                write_whole(&path, include_bytes!("server.toml"))?;
                String::new()
            }
            text => text?,
        };
        Self::parse(folder, &path.to_string_lossy(), &plain_spaces(&text))
    }

    fn parse(folder: &Path, name: &str, text: &str) -> Result<Self> {
        let at = |span: std::ops::Range<usize>, cause: &str| {
            anyhow::Error::from(Diagnostic::at_offset(name, text, span.start, cause))
        };
        let syntax = |error: toml::de::Error| at(error.span().unwrap_or_default(), error.message());
        let version = toml::from_str::<Header>(text).map_err(syntax)?.version;
        if let Some(version) = version.filter(|version| *version.get_ref() != VERSION) {
            return Err(at(
                version.span(),
                "this server reads settings of version 1; a newer one may read these",
            ));
        }
        let file: File = toml::from_str(text).map_err(syntax)?;
        let rules = match file
            .rules
            .as_ref()
            .map(|rules| (rules.span(), rules.get_ref()))
        {
            None => Rules::default(),
            Some((_, Value::String(file))) => Rules::load(&folder.join(file))?,
            Some((span, Value::Table(table))) => {
                let rules = Rules::parse("[rules]", &table.to_string());
                rules.map_err(|error| match error {
                    esilwars_battle::RulesError::Text(fault) => at(span, &fault.cause),
                    other => at(span, &other.to_string()),
                })?
            }
            Some((span, _)) => return Err(at(span, "`rules` is a file's name or a table")),
        };
        if let Some(none) = file
            .architectures
            .as_ref()
            .filter(|list| list.get_ref().is_empty())
        {
            return Err(at(none.span(), "at least one architecture is needed"));
        }
        let allowed = |arch: &Arch| {
            file.architectures
                .as_ref()
                .is_none_or(|list| list.get_ref().contains(arch))
        };
        let each = file.warriors_per_player;
        if let Some(each) = each
            .as_ref()
            .filter(|each| !(1..=MOST_WARRIORS_PER_PLAYER).contains(each.get_ref()))
        {
            return Err(at(
                each.span(),
                &format!("this must be from 1 to {MOST_WARRIORS_PER_PLAYER}"),
            ));
        }
        let deadline = file.deadline.map(|time| {
            read_deadline(time.get_ref()).ok_or_else(|| {
                at(
                    time.span(),
                    "a deadline is one date and time, as in 2030-06-01T18:00:00+02:00",
                )
            })
        });
        let join_code = file.join_code.map(|code| {
            let text = plain(code.get_ref()).filter(|text| !text.is_empty());
            text.map(|text| code_hash(&text))
                .ok_or_else(|| at(code.span(), "a join code is some text in quotes"))
        });
        Ok(Settings {
            title: file.title.unwrap_or_else(|| "esilwars contest".into()),
            rules,
            architectures: Arch::ALL.iter().copied().filter(allowed).collect(),
            deadline: deadline.transpose()?,
            join_code: join_code.transpose()?,
            warriors_per_player: each.map_or(1, Spanned::into_inner),
        })
    }

    pub fn needs_code(&self) -> bool {
        self.join_code.is_some()
    }

    pub fn accepts_code(&self, code: &str) -> bool {
        self.join_code.is_none_or(|right| right == code_hash(code))
    }

    pub fn is_past_deadline(&self) -> bool {
        self.deadline.is_some_and(|deadline| Utc::now() >= deadline)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Settings> {
        Settings::parse("".as_ref(), "s", text)
    }

    #[test]
    fn the_examples_of_version_1_are_read() {
        let settings = parse(include_str!("../tests/fixtures/server-v1.toml")).unwrap();
        assert_eq!(
            settings.deadline.unwrap().to_rfc3339(),
            "2030-06-01T16:00:00+00:00"
        );
        assert_eq!(
            (
                settings.rules.max_ticks.0,
                settings.warriors_per_player,
                settings.architectures.len()
            ),
            (400, 2, 2)
        );
        assert!(settings.accepts_code(" Open Sesame") && !settings.accepts_code(""));
        let sample = include_str!("server.toml")
            .replace("\n# rules", "\n#")
            .replace("\n# ", "\n");
        assert!(
            parse(&sample.replace("= \"rules.toml\"", ""))
                .unwrap()
                .needs_code()
        );
        for time in [
            "\"2030-06-01 18:00\"",
            "2030-06-01 18:00:00Z",
            "\"2030-06-01T18:00+01:00\"",
        ] {
            assert!(parse(&format!("deadline = {time}")).is_ok(), "{time}");
        }
    }

    #[test]
    fn mistakes_are_named_with_their_line() {
        for (line, cause) in [
            ("version = 2\nnew = 1", "a newer one"),
            ("titel = \"x\"", "unknown field `titel`"),
            ("deadline = 2030-06-01", "date and time"),
            ("architectures = [\"z80\"]", "unknown architecture"),
            ("architectures = []", "at least one"),
            ("warriors_per_player = 0", "from 1 to 100"),
            ("join_code = \"\"", "some text"),
            ("rules = { wins = 0 }", "`wins` is 0"),
        ] {
            let error = parse(&format!("\n{line}")).err().unwrap().to_string();
            assert!(
                error.starts_with("s:2:") && error.contains(cause),
                "{error}"
            );
        }
    }
}
