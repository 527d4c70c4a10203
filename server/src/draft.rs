//! Assembling what a player has typed.

use axum::http::StatusCode;
use esilwars_battle::{Arch, Warrior};
use esilwars_load::{Assembler, LoadError, assemble_warrior};
use esilwars_text::{Diagnostic, decode};
use serde::{Deserialize, Serialize};

use crate::limits::SOURCE_BYTES;
use crate::refusal::{Answer, Refusal};
use crate::settings::Settings;

#[derive(Serialize, Deserialize)]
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

pub struct Assembled {
    pub warrior: Warrior,
    pub warnings: Vec<Message>,
}

impl Draft {
    /// Its architecture, if the contest allows that and the source is not too long.
    pub fn check(&self, settings: &Settings) -> Answer<Arch> {
        if self.source.len() > SOURCE_BYTES {
            let error = format!("a source has at most {SOURCE_BYTES} bytes");
            return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, error));
        }
        let allowed = &settings.architectures;
        Arch::from_tag(&self.arch)
            .filter(|arch| allowed.contains(arch))
            .ok_or_else(|| {
                let names = Vec::from_iter(allowed.iter().map(|arch| arch.name())).join(", ");
                Refusal::invalid(format!("this contest's architectures are {names}"))
            })
    }

    /// Gives the bytes that a file with this text would, so that an export plays the same.
    pub fn assemble(&self, name: &str, settings: &Settings) -> Answer<Assembled> {
        let arch = self.check(settings)?;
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
