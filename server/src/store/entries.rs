//! Stored submissions. None is ever deleted: only its status changes.

use jiff::Timestamp;
use rusqlite::{Params, Result, params};
use serde::Serialize;

use super::{Store, time};
use crate::contest::{EntryId, PlayerId};
use crate::draft::Draft;

const REPLACE: &str = "UPDATE entries SET status = 'replaced' WHERE id = ?";

#[derive(Serialize)]
pub struct Submission {
    pub id: EntryId,
    #[serde(skip)]
    pub player: PlayerId,
    pub name: String,
    #[serde(flatten)]
    pub draft: Draft,
    pub stage: u32,
    /// `entered`, `replaced` or `removed`.
    status: String,
    /// Version 1 did not keep it.
    submitted_at: Option<Timestamp>,
}

impl Store {
    fn submissions(&self, condition: &str, values: impl Params) -> Result<Vec<Submission>> {
        let columns = "id, player, name, arch, source, stage, status, submitted_at";
        let sql = format!("SELECT {columns} FROM entries WHERE {condition} ORDER BY id");
        self.rows(&sql, values, |row| {
            Ok(Submission {
                id: EntryId(row.get(0)?),
                player: PlayerId(row.get(1)?),
                name: row.get(2)?,
                draft: Draft {
                    arch: row.get(3)?,
                    source: row.get(4)?,
                },
                stage: row.get(5)?,
                status: row.get(6)?,
                submitted_at: time(row, 7)?,
            })
        })
    }

    /// Those that were neither replaced nor removed, the oldest first.
    pub fn entries(&self, stage: u32) -> Result<Vec<Submission>> {
        self.submissions("stage = ? AND status = 'entered'", [stage])
    }

    /// The oldest first.
    pub fn submissions_of(&self, player: PlayerId) -> Result<Vec<Submission>> {
        self.submissions("player = ?", [player.0])
    }

    /// Adds an entry and marks those that it replaces, all or nothing.
    pub fn add_entry(
        &mut self,
        stage: u32,
        player: PlayerId,
        [name, arch, source]: [&str; 3],
        replaced: &[EntryId],
    ) -> Result<EntryId> {
        let change = self.connection.transaction()?;
        for id in replaced {
            change.execute(REPLACE, [id.0])?;
        }
        let sql = "INSERT INTO entries (stage, player, name, arch, source, submitted_at) VALUES (?, ?, ?, ?, ?, unixepoch())";
        change.execute(sql, params![stage, player.0, name, arch, source])?;
        let id = EntryId(change.last_insert_rowid());
        change.commit().map(|()| id)
    }

    pub fn mark_replaced(&mut self, id: EntryId) -> Result<()> {
        self.connection.execute(REPLACE, [id.0]).map(drop)
    }

    pub fn remove_entry(&mut self, id: EntryId, from_frozen_standings: bool) -> Result<()> {
        let change = self.connection.transaction()?;
        change.execute("UPDATE entries SET status = 'removed' WHERE id = ?", [id.0])?;
        if from_frozen_standings {
            change.execute("DELETE FROM standings WHERE entry = ?", [id.0])?;
        }
        change.commit()
    }
}
