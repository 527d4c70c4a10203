//! The SQLite file. Whatever a method has written is on the disk when it returns.

mod drafts;
mod entries;
pub mod file;
mod pairs;
mod players;
mod stages;

use std::path::Path;
use std::time::Duration;

use esilwars_battle::Cpu;
use jiff::Timestamp;
use rusqlite::types::{FromSqlError, Type};
use rusqlite::{Connection, Params, Result, Row};

pub use drafts::SavedDraft;
pub use entries::Submission;

const BUSY_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Store {
    connection: Connection,
    /// Whether the file was of version 1 until it was opened.
    pub was_upgraded: bool,
}

/// What was fixed when the contest was made.
pub struct Origin {
    /// Random. Browsers keep a key under it.
    pub id: String,
    pub default_cpu: Cpu,
    /// `None` if the contest began with version 1.
    pub join_code: Option<String>,
}

/// A column of text, as the value that it names.
fn parsed<T>(row: &Row, index: usize, parse: impl FnOnce(&str) -> Option<T>) -> Result<T> {
    parse(&row.get::<_, String>(index)?).ok_or_else(|| {
        let cause = FromSqlError::InvalidType.into();
        rusqlite::Error::FromSqlConversionFailure(index, Type::Text, cause)
    })
}

/// Times are stored as seconds since 1970.
fn time(row: &Row, index: usize) -> Result<Option<Timestamp>> {
    let seconds: Option<i64> = row.get(index)?;
    Ok(seconds.and_then(|seconds| Timestamp::from_second(seconds).ok()))
}

impl Store {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let mut connection = file::open(path, BUSY_TIMEOUT)?;
        crate::folder::make_private(path);
        let was_upgraded = file::upgrade(&mut connection)?;
        Ok(Store {
            connection,
            was_upgraded,
        })
    }

    fn rows<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.connection
            .prepare(sql)?
            .query_map(values, read)?
            .collect()
    }

    pub fn origin(&self) -> Result<Origin> {
        let sql = "SELECT id, default_cpu, drawn_join_code FROM contest";
        self.connection.query_row(sql, [], |row| {
            Ok(Origin {
                id: row.get(0)?,
                default_cpu: parsed(row, 1, |name| name.parse().ok())?,
                join_code: row.get(2)?,
            })
        })
    }
}
