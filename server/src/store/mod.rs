//! The SQLite file. Whatever a method has written is on the disk when it returns.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use esilwars_battle::Rules;
use rusqlite::{Connection, Row, params};

use crate::contest::{EntryId, PlayerId, Switches};
use crate::ranking::{CodeHash, Figures, Unsaved};
use crate::token::TokenHash;

pub const FILE: &str = "contest.sqlite";
/// "esil", which marks the file as ours.
const APPLICATION_ID: i32 = 0x6573_696c;
const VERSION: i32 = 1;

const SCHEMA: &str = "
CREATE TABLE contest (closed INTEGER NOT NULL, open_rounds INTEGER NOT NULL, open_sources INTEGER NOT NULL,
    ranked_under TEXT NOT NULL) STRICT;
INSERT INTO contest VALUES (0, 0, 0, '');
CREATE TABLE players (id INTEGER PRIMARY KEY, name TEXT NOT NULL, token_hash BLOB NOT NULL UNIQUE) STRICT;
CREATE TABLE entries (id INTEGER PRIMARY KEY AUTOINCREMENT, player INTEGER NOT NULL REFERENCES players,
    name TEXT NOT NULL, arch TEXT NOT NULL, source TEXT NOT NULL) STRICT;
CREATE TABLE pairs (a BLOB NOT NULL, b BLOB NOT NULL, points_a INTEGER NOT NULL, rounds_a INTEGER NOT NULL,
    points_b INTEGER NOT NULL, rounds_b INTEGER NOT NULL, PRIMARY KEY (a, b)) STRICT, WITHOUT ROWID;
CREATE INDEX pairs_by_b ON pairs (b);";

pub struct StoredEntry {
    pub id: EntryId,
    pub player: PlayerId,
    pub name: String,
    pub arch: String,
    pub source: String,
}

pub struct Store {
    connection: Connection,
    /// Held until the process ends, however it ends.
    _lock: File,
}

impl Store {
    /// It forgets pairs that were played under other rules, or by another release.
    pub fn open(folder: &Path, rules: &Rules) -> Result<Self> {
        let lock = File::create(folder.join("server.lock")).context("cannot make server.lock")?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => {
                bail!("another esilwars-server is running on this folder")
            }
            locked => locked.context("cannot lock server.lock")?,
        }
        let connection = Self::connect(&folder.join(FILE), rules).context(FILE)?;
        Ok(Store {
            connection,
            _lock: lock,
        })
    }

    fn connect(path: &Path, rules: &Rules) -> Result<Connection> {
        let mut connection = Connection::open(path)?;
        connection.busy_timeout(Duration::from_secs(5))?;
        // A rollback journal keeps the contest in one file; EXTRA syncs its removal too.
        connection.pragma_update(None, "synchronous", "EXTRA")?;
        let setup = connection.transaction()?;
        let number = |sql| setup.query_row(sql, [], |row| row.get::<_, i32>(0));
        let tables = number("SELECT count(*) FROM sqlite_schema")?;
        match (
            number("PRAGMA application_id")?,
            number("PRAGMA user_version")?,
        ) {
            (APPLICATION_ID, VERSION) => {}
            (APPLICATION_ID, version) => {
                bail!("it has version {version}, and needs a newer esilwars-server")
            }
            (0, 0) if tables == 0 => {
                setup.execute_batch(SCHEMA)?;
                setup.pragma_update(None, "application_id", APPLICATION_ID)?;
                setup.pragma_update(None, "user_version", VERSION)?;
            }
            _ => bail!("it is no database of esilwars-server"),
        }
        let under = format!(
            "{} {}",
            env!("CARGO_PKG_VERSION"),
            serde_json::to_string(rules)?
        );
        if setup.execute(
            "UPDATE contest SET ranked_under = ?1 WHERE ranked_under != ?1",
            [under],
        )? > 0
        {
            setup.execute("DELETE FROM pairs", [])?;
        }
        setup.commit()?;
        Ok(connection)
    }

    fn rows<T>(
        &self,
        sql: &str,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> rusqlite::Result<Vec<T>> {
        self.connection.prepare(sql)?.query_map([], read)?.collect()
    }

    pub fn switches(&self) -> rusqlite::Result<Switches> {
        self.connection.query_row(
            "SELECT closed, open_rounds, open_sources FROM contest",
            [],
            |row| {
                Ok(Switches {
                    closed: row.get(0)?,
                    open_rounds: row.get(1)?,
                    open_sources: row.get(2)?,
                })
            },
        )
    }

    pub fn players(&self) -> rusqlite::Result<Vec<(PlayerId, String, TokenHash)>> {
        self.rows("SELECT id, name, token_hash FROM players", |row| {
            Ok((PlayerId(row.get(0)?), row.get(1)?, TokenHash(row.get(2)?)))
        })
    }

    /// The oldest first.
    pub fn entries(&self) -> rusqlite::Result<Vec<StoredEntry>> {
        self.rows(
            "SELECT id, player, name, arch, source FROM entries ORDER BY id",
            |row| {
                Ok(StoredEntry {
                    id: EntryId(row.get(0)?),
                    player: PlayerId(row.get(1)?),
                    name: row.get(2)?,
                    arch: row.get(3)?,
                    source: row.get(4)?,
                })
            },
        )
    }

    pub fn pairs(&self) -> rusqlite::Result<Vec<([CodeHash; 2], [Figures; 2])>> {
        self.rows(
            "SELECT a, b, points_a, rounds_a, points_b, rounds_b FROM pairs",
            |row| {
                let figures = |at: usize| {
                    Ok::<_, rusqlite::Error>(Figures {
                        points: row.get(at)?,
                        rounds_won: row.get(at + 1)?,
                    })
                };
                Ok((
                    [CodeHash(row.get(0)?), CodeHash(row.get(1)?)],
                    [figures(2)?, figures(4)?],
                ))
            },
        )
    }

    pub fn set_switches(&mut self, switches: Switches) -> rusqlite::Result<()> {
        let sql = "UPDATE contest SET closed = ?, open_rounds = ?, open_sources = ?";
        self.connection
            .execute(
                sql,
                [switches.closed, switches.open_rounds, switches.open_sources],
            )
            .map(drop)
    }

    pub fn add_player(&mut self, name: &str, token: TokenHash) -> rusqlite::Result<PlayerId> {
        self.connection.execute(
            "INSERT INTO players (name, token_hash) VALUES (?, ?)",
            params![name, token.0],
        )?;
        Ok(PlayerId(self.connection.last_insert_rowid()))
    }

    /// Adds an entry and removes those that it replaces, all or nothing.
    pub fn add_entry(
        &mut self,
        player: PlayerId,
        [name, arch, source]: [&str; 3],
        replaced: &[EntryId],
    ) -> rusqlite::Result<EntryId> {
        let change = self.connection.transaction()?;
        for id in replaced {
            change.execute("DELETE FROM entries WHERE id = ?", [id.0])?;
        }
        let sql = "INSERT INTO entries (player, name, arch, source) VALUES (?, ?, ?, ?)";
        change.execute(sql, params![player.0, name, arch, source])?;
        let id = EntryId(change.last_insert_rowid());
        change.commit().map(|()| id)
    }

    pub fn remove_entry(&mut self, id: EntryId) -> rusqlite::Result<()> {
        self.connection
            .execute("DELETE FROM entries WHERE id = ?", [id.0])
            .map(drop)
    }

    pub fn save_pairs(&mut self, unsaved: &Unsaved) -> rusqlite::Result<()> {
        let change = self.connection.transaction()?;
        for code in &unsaved.gone {
            change.execute("DELETE FROM pairs WHERE a = ?1 OR b = ?1", [code.0])?;
        }
        for ([a, b], [first, second]) in &unsaved.played {
            let row = params![
                a.0,
                b.0,
                first.points,
                first.rounds_won,
                second.points,
                second.rounds_won
            ];
            change
                .prepare_cached("INSERT OR REPLACE INTO pairs VALUES (?, ?, ?, ?, ?, ?)")?
                .execute(row)?;
        }
        change.commit()
    }
}
