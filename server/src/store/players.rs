//! Stored players.

use rusqlite::{Result, params};

use super::Store;
use crate::contest::{Player, PlayerId};
use crate::token::TokenHash;

impl Store {
    pub fn players(&self) -> Result<Vec<(PlayerId, Player)>> {
        self.rows(
            "SELECT id, name, token_hash, banned FROM players",
            [],
            |row| {
                let player = Player {
                    name: row.get(1)?,
                    token: TokenHash(row.get(2)?),
                    banned: row.get(3)?,
                };
                Ok((PlayerId(row.get(0)?), player))
            },
        )
    }

    pub fn add_player(&mut self, player: &Player) -> Result<PlayerId> {
        let sql = "INSERT INTO players (name, token_hash) VALUES (?, ?)";
        self.connection
            .execute(sql, params![player.name, player.token.0])?;
        Ok(PlayerId(self.connection.last_insert_rowid()))
    }

    /// A banned player's entries leave `stage`, and its frozen standings.
    pub fn set_player(&mut self, id: PlayerId, player: &Player, stage: u32) -> Result<()> {
        let change = self.connection.transaction()?;
        let sql = "UPDATE players SET name = ?, token_hash = ?, banned = ? WHERE id = ?";
        change.execute(
            sql,
            params![player.name, player.token.0, player.banned, id.0],
        )?;
        if player.banned {
            for sql in [
                "UPDATE entries SET status = 'removed' WHERE player = ? AND stage = ? AND status = 'entered'",
                "DELETE FROM standings WHERE entry IN (SELECT id FROM entries WHERE player = ? AND stage = ?)",
            ] {
                change.execute(sql, params![id.0, stage])?;
            }
        }
        change.commit()
    }
}
