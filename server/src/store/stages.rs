//! Stored stages, with their frozen or final standings.

use esilwars_battle::{Arch, Rules};
use jiff::Timestamp;
use rusqlite::{Connection, Result, params};

use super::{Store, parsed, time};
use crate::contest::{EntryId, PlayerId};
use crate::stage::Stage;
use crate::standings::{Brief, Line};

fn write_stage(connection: &Connection, stage: Stage) -> Result<usize> {
    let row = params![
        stage.number,
        stage.closed,
        stage.open_rounds,
        stage.open_sources,
        stage.code_was_shown,
        stage.deadline.map(Timestamp::as_second),
        stage.freeze_minutes,
        stage.frozen
    ];
    connection.execute(
        "INSERT OR REPLACE INTO stages VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL)",
        row,
    )
}

fn write_standings(connection: &Connection, stage: u32, lines: &[Line]) -> Result<()> {
    let sql = "DELETE FROM standings WHERE entry IN (SELECT id FROM entries WHERE stage = ?)";
    connection.execute(sql, [stage])?;
    let mut insert = connection.prepare("INSERT INTO standings VALUES (?, ?, ?, ?, ?, ?)")?;
    for line in lines {
        let (id, size) = (line.entry.id.0, line.entry.size);
        insert.execute(params![
            id,
            line.rank,
            size,
            line.points,
            line.rounds_won,
            line.played
        ])?;
    }
    Ok(())
}

impl Store {
    pub fn current_stage(&self) -> Result<Stage> {
        let sql = "SELECT * FROM stages ORDER BY number DESC";
        self.connection.query_row(sql, [], |row| {
            Ok(Stage {
                number: row.get(0)?,
                closed: row.get(1)?,
                open_rounds: row.get(2)?,
                open_sources: row.get(3)?,
                code_was_shown: row.get(4)?,
                deadline: time(row, 5)?,
                freeze_minutes: row.get(6)?,
                frozen: row.get(7)?,
            })
        })
    }

    /// Gives the current stage the deadline of the settings, if that has been edited. Otherwise a
    /// deadline that was moved on the organiser's page stands.
    pub fn adopt_deadline(&mut self, deadline: Option<Timestamp>) -> Result<()> {
        let (change, seconds) = (
            self.connection.transaction()?,
            deadline.map(Timestamp::as_second),
        );
        let sql = "UPDATE contest SET settings_deadline = ?1 WHERE settings_deadline IS NOT ?1";
        if change.execute(sql, [seconds])? > 0 {
            let sql = "UPDATE stages SET deadline = ? WHERE final_rules IS NULL";
            change.execute(sql, [seconds])?;
        }
        change.commit()
    }

    /// `frozen` is given when the standings freeze.
    pub fn set_stage(&mut self, stage: Stage, frozen: Option<&[Line]>) -> Result<()> {
        let change = self.connection.transaction()?;
        write_stage(&change, stage)?;
        if let Some(lines) = frozen {
            write_standings(&change, stage.number, lines)?;
        }
        change.commit()
    }

    /// Adds `next`, and keeps the standings and rules that the stage before it ended with.
    pub fn start_stage(&mut self, next: Stage, standings: &[Line], rules: &str) -> Result<()> {
        let (change, last) = (self.connection.transaction()?, next.number - 1);
        let sql = "UPDATE stages SET closed = 1, frozen = 0, final_rules = ? WHERE number = ?";
        change.execute(sql, params![rules, last])?;
        write_standings(&change, last, standings)?;
        write_stage(&change, next)?;
        change.commit()
    }

    /// The rules of a stage that is over.
    pub fn final_rules(&self, stage: u32) -> Result<Rules> {
        let sql = "SELECT final_rules FROM stages WHERE number = ?";
        self.connection.query_row(sql, [stage], |row| {
            parsed(row, 0, |text| Rules::parse("", text).ok())
        })
    }

    /// The best first.
    pub fn standings(&self, stage: u32) -> Result<Vec<Line>> {
        let sql = "SELECT entry, entries.name, player, players.name, arch, size, rank, points, rounds_won, played,
            played + 1 < count(*) OVER ()
            FROM standings JOIN entries ON entries.id = entry JOIN players ON players.id = player
            WHERE stage = ? ORDER BY rank, entry";
        self.rows(sql, [stage], |row| {
            let entry = Brief {
                id: EntryId(row.get(0)?),
                name: row.get(1)?,
                player_id: PlayerId(row.get(2)?),
                player: row.get(3)?,
                arch: parsed(row, 4, Arch::from_tag)?,
                size: row.get(5)?,
            };
            Ok(Line {
                entry,
                rank: row.get(6)?,
                points: row.get(7)?,
                rounds_won: row.get(8)?,
                played: row.get(9)?,
                estimate: row.get(10)?,
            })
        })
    }
}
