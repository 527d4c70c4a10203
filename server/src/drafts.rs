//! Assembling what a player has typed.

use axum::http::StatusCode;
use esilwars_battle::{Address, Arch, Rules, Warrior};
use esilwars_load::{Assembler, LoadError, assemble_warrior};
use esilwars_text::{Diagnostic, decode};
use serde::{Deserialize, Serialize};

use crate::limits::SOURCE_BYTES;
use crate::refusal::{Answer, Refusal};
use crate::settings::Settings;

#[derive(Deserialize)]
pub struct Draft {
    pub arch: String,
    pub source: String,
}

/// An error or a warning of the assembler. Its line is 0 if it is about the whole source.
#[derive(Debug, Serialize)]
pub struct Message {
    line: usize,
    column: usize,
    cause: String,
    help: Option<String>,
    warning: bool,
}

impl From<&Diagnostic> for Message {
    fn from(fault: &Diagnostic) -> Self {
        Message {
            line: fault.line,
            column: fault.column,
            cause: fault.cause.clone(),
            help: fault.help.clone(),
            warning: fault.is_warning,
        }
    }
}

/// What one statement gave.
#[derive(Serialize)]
pub struct Line {
    line: usize,
    offset: usize,
    bytes: String,
    /// `None` for data.
    cost: Option<u32>,
}

pub struct Assembled {
    pub warrior: Warrior,
    pub warnings: Vec<Message>,
}

impl Draft {
    /// Gives the bytes that a file with this text would, so that an export plays the same.
    pub fn assemble(&self, name: &str, settings: &Settings) -> Answer<Assembled> {
        if self.source.len() > SOURCE_BYTES {
            let error = format!("a source has at most {SOURCE_BYTES} bytes");
            return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, error));
        }
        let Some(arch) =
            Arch::from_tag(&self.arch).filter(|arch| settings.architectures.contains(arch))
        else {
            let allowed = Vec::from_iter(settings.architectures.iter().map(|arch| arch.name()));
            return Err(Refusal::invalid(format!(
                "this contest's architectures are {}",
                allowed.join(", ")
            )));
        };
        let refuse = |fault: &Diagnostic| {
            Refusal::invalid(fault.to_string()).with_messages(vec![fault.into()])
        };
        let (file, text) = (format!("source.{arch}.asm"), decode(self.source.as_bytes()));
        let mut loaded = assemble_warrior(file.as_ref(), text, Assembler::Builtin).map_err(
            |error| match error {
                LoadError::Assembly(fault) => refuse(&fault),
                other => Refusal::invalid(other.to_string()),
            },
        )?;
        loaded.warrior.name = name.into();
        let admitted = settings.rules.admit(&loaded.warrior);
        admitted.map_err(|error| refuse(&Diagnostic::of_file(file, error.to_string())))?;
        let warnings = loaded
            .assembly
            .iter()
            .flat_map(|made| made.warnings.iter().chain(&made.cautions));
        Ok(Assembled {
            warnings: warnings.map(Message::from).collect(),
            warrior: loaded.warrior,
        })
    }
}

/// Each statement's bytes, and its cost under `rules`.
pub fn lines(warrior: &Warrior, rules: &Rules) -> Vec<Line> {
    let statements = warrior.source.iter().flat_map(|source| &source.lines);
    let line = |statement: &esilwars_battle::SourceLine| {
        let bytes = &warrior.bytes[statement.offset..][..statement.length];
        let cost = || {
            let instructions =
                warrior
                    .arch
                    .instructions(rules.cpu, bytes, Address(statement.offset as u64));
            let costs = instructions.iter().map(|one| {
                rules
                    .costs
                    .of(warrior.arch, &one.mnemonic)
                    .unwrap_or(one.cost)
            });
            costs.map(u32::from).sum()
        };
        Line {
            line: statement.number,
            offset: statement.offset,
            bytes: hex::encode(bytes),
            cost: statement.is_code.then(cost),
        }
    };
    statements.map(line).collect()
}

/// The warriors that come with esilwars, as far as the rules admit them.
pub fn house_warriors(rules: &Rules) -> Vec<Warrior> {
    let assemble = |&(file, text): &(&str, &str)| {
        assemble_warrior(file.as_ref(), text.into(), Assembler::Builtin).ok()
    };
    let all = esilwars_warriors::ALL
        .iter()
        .filter_map(assemble)
        .map(|loaded| loaded.warrior);
    all.filter(|warrior| rules.admit(warrior).is_ok()).collect()
}

/// The source of the architecture's smallest house warrior.
pub fn starter(house: &[Warrior], arch: Arch) -> &str {
    let smallest = house
        .iter()
        .filter(|warrior| warrior.arch == arch)
        .min_by_key(|warrior| warrior.bytes.len());
    smallest
        .and_then(|warrior| warrior.source.as_ref())
        .map_or("", |source| &source.text)
}
