//! The results of pairs, which are stored only so that they need not be played again.

use esilwars_battle::Rules;
use rusqlite::params;

use super::Store;
use crate::ranking::{CodeHash, Figures, Unsaved};

impl Store {
    /// Forgets the results of other rules, or of another release.
    pub fn rank_under(&mut self, rules: &Rules) -> anyhow::Result<()> {
        let under = format!(
            "{} {}",
            esilwars_battle::BEHAVIOUR_VERSION,
            serde_json::to_string(rules)?
        );
        let change = self.connection.transaction()?;
        let sql = "UPDATE contest SET ranked_under = ?1 WHERE ranked_under != ?1";
        if change.execute(sql, [under])? > 0 {
            change.execute("DELETE FROM pairs", [])?;
        }
        Ok(change.commit()?)
    }

    pub fn pairs(&self) -> rusqlite::Result<Vec<([CodeHash; 2], [Figures; 2])>> {
        self.rows(
            "SELECT a, b, points_a, rounds_a, points_b, rounds_b FROM pairs",
            [],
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
