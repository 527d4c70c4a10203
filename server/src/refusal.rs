//! An answer that says no, and why.

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use esilwars_battle::SetupError;
use serde::Serialize;

use esilwars_api::Message;

pub type Answer<T> = Result<T, Refusal>;

#[derive(Debug, Serialize)]
pub struct Refusal {
    #[serde(skip)]
    status: StatusCode,
    pub error: String,
    /// The assembler's.
    messages: Vec<Message>,
    /// Seconds.
    #[serde(skip)]
    retry_after: Option<u64>,
}

impl Refusal {
    pub fn new(status: StatusCode, error: impl Into<String>) -> Self {
        Refusal {
            status,
            error: error.into(),
            messages: Vec::new(),
            retry_after: None,
        }
    }

    pub fn invalid(error: impl Into<String>) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, error)
    }

    pub fn forbidden(error: &str) -> Self {
        Self::new(StatusCode::FORBIDDEN, error)
    }

    pub fn unauthorised(error: &str) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, error)
    }

    pub fn conflict(error: &str) -> Self {
        Self::new(StatusCode::CONFLICT, error)
    }

    pub fn missing(what: &str) -> Self {
        Self::new(StatusCode::NOT_FOUND, format!("there is no such {what}"))
    }

    /// The cause may name files, so only the terminal shows it.
    pub fn failed(cause: impl std::fmt::Display) -> Self {
        crate::note(format!("error: {cause:#}"));
        Self::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            "the server failed; its terminal says why",
        )
    }

    pub fn with_messages(self, messages: Vec<Message>) -> Self {
        Refusal { messages, ..self }
    }

    pub fn retry_after(self, seconds: u64) -> Self {
        Refusal {
            retry_after: Some(seconds),
            ..self
        }
    }
}

impl From<rusqlite::Error> for Refusal {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::{DatabaseBusy, DatabaseLocked, DiskFull, SystemIoFailure};
        let cause = format!("cannot use the database: {error}");
        let refusal = match error.sqlite_error_code() {
            Some(DatabaseBusy | DatabaseLocked) => {
                let error =
                    "nothing was stored: the database is busy with another program; try again";
                Self::new(StatusCode::SERVICE_UNAVAILABLE, error).retry_after(2)
            }
            Some(DiskFull | SystemIoFailure) => {
                let error =
                    "nothing was stored: the server cannot write to its disk, which may be full";
                Self::new(StatusCode::INSUFFICIENT_STORAGE, error)
            }
            _ => return Self::failed(cause),
        };
        crate::note(format!("error: {cause}"));
        refusal
    }
}

impl From<esilwars_api::Refusal> for Refusal {
    fn from(refusal: esilwars_api::Refusal) -> Self {
        Refusal::invalid(refusal.error).with_messages(refusal.messages)
    }
}

impl From<SetupError> for Refusal {
    fn from(error: SetupError) -> Self {
        Self::invalid(error.to_string())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(&self)).into_response();
        let headers = response.headers_mut();
        if let Some(seconds) = self.retry_after {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
        if self.status == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}
