//! `score --watch`: waiting for a save, and telling what it changed.

use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::Result;
use esilwars_api::{Figures, ScoreAnswer};
use esilwars_text::{printable, read_bytes};

use crate::output::{BOLD, Out, percent};
use crate::table;

/// Polling also sees a save that replaces the file, or that comes over a network share.
const INTERVAL: Duration = Duration::from_millis(100);

/// A file's time and content, as far as they can be read.
#[derive(PartialEq)]
pub struct Version(Option<SystemTime>, Option<Vec<u8>>);

impl Version {
    pub fn of(path: &Path) -> Self {
        let time = path.metadata().and_then(|file| file.modified());
        Version(
            time.ok(),
            read_bytes(path, esilwars_load::MAX_SOURCE_BYTES as u64).ok(),
        )
    }

    /// Waits for another version that stays for one interval, since editors save in several steps.
    pub fn next(&self, path: &Path) -> Self {
        let mut seen = Version::of(path);
        loop {
            std::thread::sleep(INTERVAL);
            let now = Version::of(path);
            if now == seen && now != *self {
                return now;
            }
            seen = now;
        }
    }
}

fn change(old: &Figures, new: &Figures) -> [String; 3] {
    let (old, new) = (&old.values, &new.values);
    [
        format!("{:+.3}", new.points - old.points),
        format!("{:.3} → {:.3}", old.points, new.points),
        format!("{} → {}", percent(old.won), percent(new.won)),
    ]
}

/// Both are scores against one field. The greatest loss comes first.
pub fn print_changes(out: Out<'_>, old: &ScoreAnswer, new: &ScoreAnswer) -> Result<()> {
    let pairs = new.opponents.iter().filter_map(|now| {
        let before = old.opponents.iter().find(|one| one.index == now.index)?;
        let (from, to) = (&before.figures.values, &now.figures.values);
        ((from.points, from.won) != (to.points, to.won)).then_some((
            to.points - from.points,
            before,
            now,
        ))
    });
    let mut changed = Vec::from_iter(pairs);
    changed.sort_by(|a, b| a.0.total_cmp(&b.0));
    if changed.is_empty() {
        return Ok(writeln!(
            out,
            "\n{BOLD}Since the last score: no change{BOLD:#}"
        )?);
    }
    let [gain, points, won] = change(&old.figures, &new.figures);
    writeln!(
        out,
        "\n{BOLD}Since the last score: {gain} points{BOLD:#} ({points}), rounds won {won}"
    )?;
    let mut rows = vec![table::row(["Opponent"], ["Change", "Points", "Rounds won"])];
    for (_, before, now) in changed {
        rows.push(table::row(
            [format!("{:.40}", printable(&now.name))],
            change(&before.figures, &now.figures),
        ));
    }
    table::print(out, &rows, 0..1)?;
    Ok(())
}
