//! An elimination as a tree.

use serde::Serialize;

use crate::Results;
use esilwars_tournament::{EntrantId, Format};

#[derive(Serialize)]
pub(crate) struct Side<'a> {
    name: &'a str,
    /// One for each match, since a drawn one is played again. There is none for a bye.
    scores: Vec<String>,
    won: bool,
}

impl Results<'_> {
    /// The ties of each level, from the first. Ties `2n` and `2n + 1` feed tie `n` of the next.
    pub(crate) fn bracket(&self) -> Vec<Vec<Vec<Side<'_>>>> {
        let matches = self.outcome.matches();
        let (Format::Elimination, Some(last)) = (self.tournament.format(), matches.last()) else {
            return Vec::new();
        };
        // From the final backwards: each who won at a level stands for the tie that it won.
        let mut winners = vec![self.standings[0].entrant];
        let mut levels = Vec::new();
        for stage in (0..=last.stage).rev() {
            let level = matches.iter().filter(|bout| bout.stage == stage);
            let (mut ties, mut earlier_winners) = (Vec::new(), Vec::new());
            for winner in winners {
                let bouts = level
                    .clone()
                    .filter(|bout| bout.seats.iter().any(|seat| seat.entrant == winner));
                let seats = Vec::from_iter(bouts.flat_map(|bout| &bout.seats));
                let mut ids = Vec::from_iter(seats.iter().take(2).map(|seat| seat.entrant));
                ids.extend(seats.is_empty().then_some(winner));
                let side = |&id: &EntrantId| {
                    let own = seats.iter().filter(|seat| seat.entrant == id);
                    let scores = own.map(|seat| {
                        if self.tournament.is_exact() {
                            seat.points
                        } else {
                            seat.rounds_won
                        }
                    });
                    Side {
                        name: self.short_name(id),
                        scores: scores.map(|score| self.figure(score)).collect(),
                        won: id == winner,
                    }
                };
                ties.push(ids.iter().map(side).collect());
                earlier_winners.extend(ids);
            }
            levels.insert(0, ties);
            winners = earlier_winners;
        }
        levels
    }
}
