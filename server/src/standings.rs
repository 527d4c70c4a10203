//! The lines of the standings.

use esilwars_battle::Arch;
use serde::Serialize;

use crate::contest::{EntryId, PlayerId};

/// What everyone may know of an entry.
#[derive(Clone, PartialEq, Serialize)]
pub struct Brief {
    pub id: EntryId,
    pub name: String,
    pub player_id: PlayerId,
    pub player: String,
    pub arch: Arch,
    pub size: usize,
}

#[derive(Clone, Serialize)]
pub struct Line {
    pub rank: usize,
    #[serde(flatten)]
    pub entry: Brief,
    pub points: f64,
    pub rounds_won: f64,
    /// How many of its pairs are exact.
    pub played: usize,
    /// Some are not, so its points and rank may yet change.
    pub estimate: bool,
}

/// How far the ranking has come.
#[derive(Serialize)]
pub struct Progress {
    pub pairs: usize,
    pub pairs_played: usize,
}

impl Progress {
    pub fn of(lines: &[Line]) -> Self {
        let pairs = lines.len() * lines.len().saturating_sub(1) / 2;
        let played = lines.iter().map(|line| line.played).sum::<usize>() / 2;
        // Frozen lines still count their pairs with an entry that was removed.
        Progress {
            pairs,
            pairs_played: played.min(pairs),
        }
    }
}

/// Closes the gaps in the ranks that removed lines have left.
pub fn renumbered(mut lines: Vec<Line>) -> Vec<Line> {
    let ranks = Vec::from_iter(lines.iter().map(|line| line.rank));
    for line in &mut lines {
        line.rank = 1 + ranks.partition_point(|&rank| rank < line.rank);
    }
    lines
}
