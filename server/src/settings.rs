//! `server.toml`.

use std::path::Path;

use anyhow::Result;
use esilwars_battle::{Arch, Cpu, Rules, RulesError};
use esilwars_text::{TomlFile, UNDECODABLE, read_text, write_whole};
use jiff::Timestamp;
use serde::Deserialize;
use toml::{Table, Value};

use crate::deadline;

pub const FILE: &str = "server.toml";
const VERSION: u64 = 2;
pub const MAX_BYTES: u64 = 1 << 20;
const MOST_WARRIORS_PER_PLAYER: usize = 100;

const EXPECTED: &[(&str, &str)] = &[
    ("version", "1 or 2"),
    ("title", "some text in quotes"),
    ("cpu", "\"hardware\" or \"r2wars\""),
    ("address", "an address such as \"https://wars.example.org\""),
    ("warriors_per_player", "a whole number from 1 to 100"),
];

pub struct Settings {
    pub title: String,
    pub rules: Rules,
    pub architectures: Vec<Arch>,
    pub deadline: Option<Timestamp>,
    pub join_code: JoinCode,
    /// Where players reach the server.
    pub address: Option<String>,
    pub warriors_per_player: usize,
    names_cpu: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum JoinCode {
    /// The code that was drawn for the contest, if other machines can join.
    Drawn,
    Given(String),
    Off,
}

#[derive(Deserialize)]
struct Header {
    version: Option<u64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<u64>,
    title: Option<String>,
    cpu: Option<Cpu>,
    rules: Option<Value>,
    architectures: Option<Vec<Arch>>,
    deadline: Option<Value>,
    join_code: Option<Value>,
    address: Option<String>,
    warriors_per_player: Option<usize>,
}

/// The text of a string, a number or a date.
fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim().into(),
        Value::Integer(number) => number.to_string(),
        Value::Datetime(time) => time.to_string(),
        _ => String::new(),
    }
}

impl Settings {
    /// Writes a file of examples if there is none. `cpu` is used if the settings name no CPU, and
    /// a new contest's file is then given a line that names it.
    pub fn load(folder: &Path, cpu: Cpu, is_new: bool) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            let examples = include_str!("server.toml").replacen("hardware", &cpu.to_string(), 1);
            write_whole(&path, examples.as_bytes())?;
        }
        let text = read_text(&path, MAX_BYTES)?;
        let settings = Self::parse(folder, &path.to_string_lossy(), &text, cpu)?;
        // Writing the text back would lose any bytes of a comment that are not UTF-8.
        if is_new && !settings.names_cpu && !text.contains(UNDECODABLE) {
            let line = format!("cpu = \"{cpu}\"");
            if let Err(error) = write_whole(&path, format!("{line}\n{text}").as_bytes()) {
                crate::note(format!("note: {error}; the contest is played with {line}"));
            }
        }
        Ok(settings)
    }

    fn parse(folder: &Path, name: &str, text: &str, default_cpu: Cpu) -> Result<Self> {
        let toml = TomlFile::new(name, text).map_err(|mut fault| {
            // A mistyped date without quotes is not even TOML.
            let line = text.lines().nth(fault.line.saturating_sub(1));
            if let Some((key, value)) = line.and_then(|line| line.split_once('='))
                && key.trim() == "deadline"
                && let Err(cause) = deadline::parse(value.split('#').next().unwrap_or(value))
            {
                fault.cause = cause;
            }
            fault
        })?;
        let at = |key, cause: &str| toml.fault(toml.start(&[key]).unwrap_or(0), cause);
        let refuse = |key, cause: &str| Err(at(key, cause).into());
        let Header { version } = toml.read(EXPECTED)?;
        if version.is_some_and(|version| !(1..=VERSION).contains(&version)) {
            let cause = "this server reads settings up to version 2; a newer one may read these";
            return refuse("version", cause);
        }
        let file: File = toml.read(EXPECTED)?;
        let (mut rules, rules_text) = match &file.rules {
            None => (Rules::default(), String::new()),
            Some(Value::String(file)) => {
                let path = folder.join(file);
                (Rules::load(&path)?, read_text(&path, MAX_BYTES)?)
            }
            Some(Value::Table(table)) => {
                let rules =
                    Rules::parse("[rules]", &table.to_string()).map_err(|error| match error {
                        RulesError::Text(fault) => at("rules", &fault.cause),
                        other => at("rules", &other.to_string()),
                    })?;
                (rules, table.to_string())
            }
            Some(_) => return refuse("rules", "`rules` is a file's name or a table"),
        };
        let rules_name_cpu = TomlFile::new(name, &rules_text)?
            .read::<Table>(&[])?
            .contains_key("cpu");
        if !rules_name_cpu {
            rules.cpu = file.cpu.unwrap_or(default_cpu);
        } else if file.cpu.is_some_and(|cpu| cpu != rules.cpu) {
            let cause = format!(
                "the rules say `cpu = \"{}\"`; remove this line or that one",
                rules.cpu
            );
            return refuse("cpu", &cause);
        }
        let listed = file.architectures.unwrap_or_else(|| Arch::ALL.to_vec());
        if listed.is_empty() {
            return refuse("architectures", "at least one architecture is needed");
        }
        let warriors_per_player = file.warriors_per_player.unwrap_or(1);
        if !(1..=MOST_WARRIORS_PER_PLAYER).contains(&warriors_per_player) {
            let cause = format!("this must be from 1 to {MOST_WARRIORS_PER_PLAYER}");
            return refuse("warriors_per_player", &cause);
        }
        let join_code = match &file.join_code {
            None => JoinCode::Drawn,
            Some(Value::Boolean(false)) => JoinCode::Off,
            Some(code) if !plain(code).is_empty() => JoinCode::Given(plain(code)),
            Some(_) => return refuse("join_code", "a join code is some text in quotes, or false"),
        };
        let is_web = |url: &String| url.starts_with("http://") || url.starts_with("https://");
        if !file.address.iter().all(is_web) {
            return refuse("address", "an address starts with http:// or https://");
        }
        let deadline = file.deadline.map(|time| deadline::parse(&plain(&time)));
        Ok(Settings {
            title: file.title.unwrap_or_else(|| "esilwars contest".into()),
            rules,
            architectures: Arch::ALL
                .iter()
                .copied()
                .filter(|arch| listed.contains(arch))
                .collect(),
            deadline: deadline
                .transpose()
                .map_err(|cause| at("deadline", &cause))?,
            join_code,
            address: file.address.map(|url| url.trim_end_matches('/').into()),
            warriors_per_player,
            names_cpu: rules_name_cpu || file.cpu.is_some(),
        })
    }
}

/// The name of the rules file that these settings use.
pub fn rules_file(text: &str) -> Option<String> {
    let table: Table = TomlFile::new(FILE, text).ok()?.read(&[]).ok()?;
    Some(table.get("rules")?.as_str()?.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Settings> {
        Settings::parse("".as_ref(), "s", text, Cpu::R2wars)
    }

    #[test]
    fn each_version_is_read() {
        for (text, cpu) in [
            (
                include_str!("../tests/fixtures/server-v1.toml"),
                Cpu::R2wars,
            ),
            (
                include_str!("../tests/fixtures/server-v2.toml"),
                Cpu::Hardware,
            ),
        ] {
            let settings = parse(text).unwrap();
            assert_eq!(
                settings.deadline.unwrap().to_string(),
                "2030-06-01T16:00:00Z"
            );
            assert_eq!((settings.rules.max_ticks.0, settings.rules.cpu), (400, cpu));
            assert_eq!(
                (settings.warriors_per_player, settings.architectures.len()),
                (2, 2)
            );
            assert_eq!(settings.join_code, JoinCode::Given("open sesame".into()));
        }
    }

    #[test]
    fn the_examples_work_without_their_comment_signs() {
        let examples = include_str!("server.toml")
            .replace("\n# rules", "\n#rules")
            .replace("\n# ", "\n");
        let settings = parse(&examples).unwrap();
        assert_eq!(settings.address.unwrap(), "https://wars.example.org");
    }

    #[test]
    fn mistakes_are_named_with_their_line() {
        for (line, cause) in [
            ("version = 3\nnew = 1", "a newer one"),
            ("titel = \"x\"", "unknown key `titel`"),
            ("deadline = 2030-06-01", "date and time"),
            ("deadline = 30-06-01T18:00:00", "four digits"),
            ("deadline = \"30-06-01 18:00\"", "four digits"),
            ("architectures = [\"z80\"]", "unknown architecture"),
            ("architectures = []", "at least one"),
            ("warriors_per_player = 0", "from 1 to 100"),
            ("warriors_per_player = \"two\"", "from 1 to 100"),
            ("join_code = \"\"", "some text"),
            ("address = \"wars\"", "https://"),
            ("rules = { wins = 0 }", "`wins` is 0"),
            (
                "cpu = \"hardware\"\nrules.cpu = \"r2wars\"",
                "the rules say",
            ),
        ] {
            let error = parse(&format!("\n{line}")).err().unwrap().to_string();
            assert!(
                error.starts_with("s:2:") && error.contains(cause),
                "{error}"
            );
        }
    }
}
