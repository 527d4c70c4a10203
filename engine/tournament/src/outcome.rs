//! A tournament that has been played, and its standings.

use std::fmt;

use esilwars_odds::{Estimate, rounded};

use crate::{Bout, EntrantId, Format, Merit, rank};

/// An entrant's line in the table. In an exact tournament its figures are expected values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// From 1. Equals share a rank.
    pub rank: usize,
    pub entrant: EntrantId,
    pub points: f64,
    /// The 95% confidence interval of the points, if a round-robin was estimated.
    pub interval: Option<[f64; 2]>,
    pub won: f64,
    pub drawn: f64,
    pub lost: f64,
    pub rounds_won: f64,
    /// In a melee, the opponents that died before it, added up over all rounds.
    pub outlived: f64,
    /// The [stage](Bout::stage) of an elimination at which it went out.
    pub out_at: Option<usize>,
    /// What sets it apart from a neighbour in the table that has as many points.
    pub tie_break: Option<TieBreak>,
}

/// A figure that decides a place where points are equal. It displays as its column's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum TieBreak {
    /// Of an elimination.
    Level,
    Outlived,
    RoundsWon,
}

impl fmt::Display for TieBreak {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            TieBreak::Level => "level reached",
            TieBreak::Outlived => "opponents outlived",
            TieBreak::RoundsWon => "rounds won",
        })
    }
}

impl Standing {
    /// Why it ranks otherwise than `other`, if their points do not say.
    pub fn tie_break_with(&self, other: &Standing) -> Option<TieBreak> {
        let differences = [
            (self.out_at != other.out_at, TieBreak::Level),
            (self.outlived != other.outlived, TieBreak::Outlived),
            (self.rounds_won != other.rounds_won, TieBreak::RoundsWon),
        ];
        let found = differences.into_iter().find(|difference| difference.0);
        found
            .filter(|_| self.points == other.points)
            .map(|difference| difference.1)
    }

    /// Its figure in that column. A level has none to show.
    pub fn figure(&self, tie_break: TieBreak) -> Option<f64> {
        match tie_break {
            TieBreak::Level => None,
            TieBreak::Outlived => Some(self.outlived),
            TieBreak::RoundsWon => Some(self.rounds_won),
        }
    }

    pub(crate) fn merit(&self) -> Merit {
        let mut merit = Merit::new(self.points, self.outlived, self.rounds_won);
        merit.reached = self.out_at.unwrap_or(usize::MAX);
        merit
    }
}

/// Each entrant's totals over `bouts`, unranked.
pub(crate) fn score<'a>(
    entrants: usize,
    bouts: impl IntoIterator<Item = &'a Bout>,
) -> Vec<Standing> {
    let blank = |index| Standing {
        rank: 1,
        entrant: EntrantId(index),
        points: 0.0,
        interval: None,
        won: 0.0,
        drawn: 0.0,
        lost: 0.0,
        rounds_won: 0.0,
        outlived: 0.0,
        out_at: None,
        tie_break: None,
    };
    let mut table: Vec<Standing> = (0..entrants).map(blank).collect();
    for bout in bouts {
        let drawn = bout.drawn();
        for seat in &bout.seats {
            let line = &mut table[seat.entrant.0];
            line.points = rounded(line.points + seat.points);
            line.won = rounded(line.won + seat.won);
            line.drawn = rounded(line.drawn + drawn);
            line.lost = rounded(line.lost + 1.0 - seat.won - drawn).max(0.0);
            line.rounds_won = rounded(line.rounds_won + seat.rounds_won);
            line.outlived = rounded(line.outlived + seat.outlived);
        }
    }
    table
}

/// When an entrant was eliminated or pushed off the hill.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exit {
    /// A number of matches.
    pub after: usize,
    pub stage: usize,
}

/// What [`Tournament::play`](crate::Tournament::play) gives.
#[derive(Clone, Debug)]
pub struct Outcome {
    format: Format,
    /// The matches that a hill's file held.
    pub(crate) earlier: Vec<Bout>,
    pub(crate) matches: Vec<Bout>,
    /// For each entrant, after how many matches it is in the table.
    pub(crate) entries: Vec<usize>,
    pub(crate) exits: Vec<Option<Exit>>,
}

impl Outcome {
    pub(crate) fn new(format: Format, entrants: usize) -> Self {
        Outcome {
            format,
            earlier: Vec::new(),
            matches: Vec::new(),
            entries: vec![0; entrants],
            exits: vec![None; entrants],
        }
    }

    /// In playing order. On a hill, only those of the new challengers.
    pub fn matches(&self) -> &[Bout] {
        &self.matches
    }

    /// The matches that a hill's file held.
    pub fn earlier_matches(&self) -> &[Bout] {
        &self.earlier
    }

    /// In all rounds of [`matches`](Self::matches).
    pub fn instructions(&self) -> u64 {
        self.matches.iter().map(|bout| bout.instructions).sum()
    }

    /// Whether any pair had too many placements to play them all, so that the figures are estimates.
    pub fn is_estimate(&self) -> bool {
        self.all().any(|bout| bout.is_sampled)
    }

    /// The final table, best first.
    pub fn standings(&self) -> Vec<Standing> {
        self.standings_after(self.matches.len())
    }

    /// The table after the first `played` matches. A hill's has its members at that time, and the challenger.
    pub fn standings_after(&self, played: usize) -> Vec<Standing> {
        let mut table = score(self.exits.len(), self.counted_after(played));
        table.retain(|line| self.is_listed(line.entrant, played));
        for line in &mut table {
            line.out_at = self.exit(line.entrant, played).map(|exit| exit.stage);
        }
        if self.format == Format::Exact && self.is_estimate() {
            self.add_intervals(&mut table, played);
        }
        let ranked = rank(table, Standing::merit).into_iter();
        let mut table = Vec::from_iter(ranked.map(|(rank, line)| Standing { rank, ..line }));
        for equal in table.chunk_by_mut(|a, b| a.points == b.points) {
            let ends = [equal[0], equal[equal.len() - 1]];
            for line in equal {
                line.tie_break = ends.iter().find_map(|other| line.tie_break_with(other));
            }
        }
        table
    }

    /// `table` is in the order of the entrants. Pairs have separate samples, so their variances add up.
    fn add_intervals(&self, table: &mut [Standing], played: usize) {
        let mut variances = vec![0.0; table.len()];
        for bout in self.counted_after(played) {
            bout.seats
                .iter()
                .for_each(|seat| variances[seat.entrant.0] += bout.error.powi(2));
        }
        let most = (table.len() - 1) as f64;
        for (line, variance) in table.iter_mut().zip(variances) {
            let interval = Estimate::up_to(most, line.points, f64::sqrt(variance)).interval();
            line.interval = Some(interval.unwrap_or([line.points; 2]).map(rounded));
        }
    }

    /// Those who were pushed off a hill, or did not get on it, the earliest first.
    pub fn fallen(&self) -> Vec<EntrantId> {
        let ids = (0..self.exits.len()).map(EntrantId);
        let mut fallen: Vec<EntrantId> =
            ids.filter(|&id| !self.is_listed(id, usize::MAX)).collect();
        fallen.sort_by_key(|id| self.exits[id.0].map(|exit| exit.after));
        fallen
    }

    /// A hill's earlier matches, and then [`matches`](Self::matches).
    pub fn all(&self) -> impl Iterator<Item = &Bout> {
        self.earlier.iter().chain(&self.matches)
    }

    /// The matches behind the final table.
    pub fn counted(&self) -> impl Iterator<Item = &Bout> {
        self.counted_after(usize::MAX)
    }

    fn counted_after(&self, played: usize) -> impl Iterator<Item = &Bout> {
        let bouts = self.earlier.iter().chain(self.matches.iter().take(played));
        bouts.filter(move |bout| {
            bout.seats
                .iter()
                .all(|seat| self.is_listed(seat.entrant, played))
        })
    }

    fn exit(&self, id: EntrantId, played: usize) -> Option<Exit> {
        self.exits[id.0].filter(|exit| exit.after <= played)
    }

    fn is_listed(&self, id: EntrantId, played: usize) -> bool {
        self.format != Format::Hill
            || (self.entries[id.0] <= played && self.exit(id, played).is_none())
    }
}
