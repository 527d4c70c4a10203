//! Stored drafts: one for each player and architecture.

use rusqlite::{Result, params};
use serde::Serialize;

use super::Store;
use crate::contest::PlayerId;

#[derive(Serialize)]
pub struct SavedDraft {
    pub arch: String,
    pub name: String,
    pub source: String,
    pub revision: i64,
}

impl Store {
    /// The latest first.
    pub fn drafts(&self, player: PlayerId) -> Result<Vec<SavedDraft>> {
        let sql = "SELECT arch, name, source, revision FROM drafts WHERE player = ? ORDER BY revision DESC";
        self.rows(sql, [player.0], |row| {
            Ok(SavedDraft {
                arch: row.get(0)?,
                name: row.get(1)?,
                source: row.get(2)?,
                revision: row.get(3)?,
            })
        })
    }

    pub fn set_draft(&mut self, player: PlayerId, draft: &SavedDraft) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?)";
        let row = params![
            player.0,
            draft.arch,
            draft.name,
            draft.source,
            draft.revision
        ];
        self.connection.execute(sql, row).map(drop)
    }
}
