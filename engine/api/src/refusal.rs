//! Why a request gets no answer.

use std::{error, fmt};

use esilwars_battle::{RulesError, SetupError};
use esilwars_load::LoadError;
use esilwars_text::Diagnostic;
use serde::Serialize;

/// An error or a warning of the assembler. Its line is 0 if it is about the whole source.
#[derive(Clone, Debug, Serialize)]
pub struct Message {
    pub line: usize,
    pub column: usize,
    pub cause: String,
    pub help: Option<String>,
    pub warning: bool,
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

/// It displays as its `error`.
#[derive(Debug, Serialize)]
pub struct Refusal {
    pub error: String,
    /// The assembler's, if a source was at fault.
    pub messages: Vec<Message>,
}

impl Refusal {
    pub fn new(error: impl ToString) -> Self {
        Refusal {
            error: error.to_string(),
            messages: Vec::new(),
        }
    }

    /// With every error and warning of `file`.
    pub fn of_file(error: &LoadError, file: &str) -> Self {
        Refusal {
            error: error.to_string(),
            messages: error.messages(file).iter().map(Message::from).collect(),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.error)
    }
}

impl error::Error for Refusal {}

impl From<LoadError> for Refusal {
    fn from(error: LoadError) -> Self {
        Refusal::of_file(&error, "")
    }
}

macro_rules! refuse_with_message {
    ($($error:ty),*) => {$(
        impl From<$error> for Refusal {
            fn from(error: $error) -> Self {
                Refusal::new(error)
            }
        }
    )*};
}

refuse_with_message!(
    RulesError,
    SetupError,
    esilwars_odds::Error,
    esilwars_tournament::Error
);
