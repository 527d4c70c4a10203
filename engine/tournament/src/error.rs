//! What can stop a tournament.

use std::path::Path;

use esilwars_battle::{ReplayError, RulesError, SetupError};
use esilwars_text::{Diagnostic, FileError, printable, printable_lines};

/// Its message names the file, if there is one, and is safe for a terminal.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("{0}")]
    Text(#[from] Box<Diagnostic>),
    #[error(transparent)]
    Rules(#[from] RulesError),
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error(transparent)]
    Replay(#[from] ReplayError),
    #[error("{}: {}", printable(file), printable_lines(cause))]
    Refused { file: String, cause: String },
    #[error(transparent)]
    Odds(#[from] esilwars_odds::Error),
    /// The settings and the entrants make no tournament.
    #[error("{}", printable_lines(.0))]
    Invalid(String),
}

impl From<esilwars_load::SearchError> for Error {
    fn from(error: esilwars_load::SearchError) -> Self {
        Error::refused(&error.path, error.cause)
    }
}

impl Error {
    /// Names the file that an invalid tournament came from.
    pub(crate) fn in_file(self, path: &Path) -> Self {
        match self {
            Error::Invalid(cause) => Error::refused(path, cause),
            other => other,
        }
    }

    /// An error about a file.
    pub fn refused(path: &Path, cause: impl ToString) -> Self {
        Error::Refused {
            file: path.display().to_string(),
            cause: cause.to_string(),
        }
    }
}
