//! Plays what a report shows beyond the scores: rounds, placement maps and deaths.

mod deaths;
mod duels;
mod log;
mod watched;

use esilwars_battle::{MatchResult, Replay, SetupError};
use esilwars_odds::{Deaths, Watcher, Workers};

use crate::{Bout, EntrantId, Error, Outcome, Tournament};
pub use duels::Duel;
pub use log::LoggedMatch;
pub use watched::WatchedRound;

/// Only this many of the leaders are in the report's matrix, which grows with the square of their number.
const MAX_IN_MATRIX: usize = 128;
/// The maps that exact pairs gather share this many cells.
const GATHERED_CELLS: usize = 4_000_000;

/// The cells a side of each of those maps, with so many entrants. It is the nearest power of two, so
/// that the cached maps still serve when a few more join.
pub(crate) fn map_side(entrants: usize) -> usize {
    let shown = entrants.clamp(2, MAX_IN_MATRIX);
    1 << ((2 * GATHERED_CELLS / (shown * (shown - 1) / 2)).ilog2() / 2)
}

/// All that a report needs besides the tournament and its outcome.
#[derive(Default)]
#[non_exhaustive]
pub struct Survey<'a> {
    /// Those in the matrix, best first.
    pub leaders: Vec<EntrantId>,
    pub duels: Vec<Duel<'a>>,
    /// The cells a side of the maps, unless they show every placement.
    pub sketch_side: Option<usize>,
    /// Whether the shares are of every placement, even where the maps are not.
    pub has_exact_shares: bool,
    /// By entrant, and then by its [members](crate::Entrant::members).
    pub deaths: Vec<Vec<Deaths>>,
    /// Whether the deaths are those on the maps, or those of the seeded matches.
    pub has_map_deaths: bool,
    /// In a melee, for each entrant and each other one: the rounds in which it outlived that one,
    /// and the rounds that they both played.
    pub outlived: Vec<Vec<[u64; 2]>>,
    /// The first of [all matches](Outcome::all).
    pub log: Vec<LoggedMatch>,
    pub watched: Vec<WatchedRound>,
}

/// What each part of a survey works from.
struct Surveyor<'a, 'w> {
    tournament: &'a Tournament,
    outcome: &'a Outcome,
    workers: &'w Workers,
    watcher: &'w dyn Watcher,
}

impl Surveyor<'_, '_> {
    fn replay(&self, bout: &Bout) -> Result<MatchResult, SetupError> {
        let lineup = self.tournament.lineup(bout);
        self.workers
            .with_engine(|engine| engine.play_match(&lineup, bout.seed))
    }
}

impl Tournament {
    /// Plays the rounds that a report of `outcome` shows. `names` are the entrants' names in it.
    pub fn survey<'a>(
        &'a self,
        outcome: &'a Outcome,
        names: &[String],
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<Survey<'a>, Error> {
        let surveyor = Surveyor {
            tournament: self,
            outcome,
            workers,
            watcher,
        };
        let ranked = Vec::from_iter(outcome.standings().iter().map(|line| line.entrant));
        let mut survey = Survey {
            log: surveyor.log()?,
            watched: surveyor.watched(&ranked, names)?,
            deaths: Vec::from_iter(
                self.entrants()
                    .iter()
                    .map(|one| vec![Deaths::default(); one.members().count()]),
            ),
            has_map_deaths: self.is_exact() && ranked.len() <= MAX_IN_MATRIX,
            leaders: ranked.into_iter().take(MAX_IN_MATRIX).collect(),
            ..Survey::default()
        };
        surveyor.add_duels(&mut survey)?;
        if !survey.has_map_deaths {
            surveyor.add_seeded_deaths(&mut survey)?;
        }
        Ok(survey)
    }

    /// Records [all matches](Outcome::all), and gives `take` each one's index, bout and replay.
    pub fn record(
        &self,
        outcome: &Outcome,
        workers: &Workers,
        watcher: &dyn Watcher,
        take: impl Fn(usize, &Bout, Replay) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let bouts = Vec::from_iter(outcome.all());
        watcher.begin("replays", bouts.len() as u64);
        let record = |index: usize| {
            let (bout, lineup) = (bouts[index], self.lineup(bouts[index]));
            let replay = workers.with_engine(|engine| {
                let played = engine.play_match(&lineup, bout.seed)?;
                Replay::record(engine, &lineup, &played)
            })?;
            watcher.advance(1);
            take(index, bout, replay)
        };
        workers.map(bouts.len(), record).map(drop)
    }
}
