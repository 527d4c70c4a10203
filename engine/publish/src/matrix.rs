//! The report's head-to-head matrix, and the data behind its cells.

use std::collections::BTreeMap;

use esilwars_battle::{Address, Cause, Tick, WarriorId};
use esilwars_tournament::{Duel, EntrantId, Seat, Survey};
use serde::Serialize;

use crate::{Results, replays};

/// What the page's script needs to show a duel.
#[derive(Serialize)]
pub(crate) struct Duels<'a> {
    arena: usize,
    exact: bool,
    names: &'a [String],
    duels: Vec<ShownDuel>,
}

#[derive(Serialize)]
struct ShownDuel {
    pair: [EntrantId; 2],
    chances: [f64; 3],
    matches: Vec<ShownMatch>,
    map: String,
}

#[derive(Serialize)]
struct ShownMatch {
    points: Vec<f64>,
    rounds: Vec<ShownRound>,
    replay: Option<String>,
}

#[derive(Serialize)]
struct ShownRound(Vec<Address>, Option<WarriorId>, Tick, Option<Cause>);

#[derive(Serialize)]
pub(crate) struct Cell {
    /// How well the row did against the column, from 0 to 100.
    score: u8,
    text: String,
    /// An index into [`Duels`].
    duel: Option<usize>,
}

fn percent(share: f64) -> Cell {
    let score = (100.0 * share).round() as u8;
    Cell {
        score,
        text: score.to_string(),
        duel: None,
    }
}

impl Results<'_> {
    /// A row for each leader. Those who did not meet have no cell.
    pub(crate) fn matrix(&self, survey: &Survey<'_>) -> Vec<Vec<Option<Cell>>> {
        let mut cells: BTreeMap<[EntrantId; 2], Cell> = BTreeMap::new();
        for (index, Duel { pair, matches, .. }) in survey.duels.iter().enumerate() {
            let sum = |side: usize, figure: fn(&Seat) -> f64| {
                matches
                    .iter()
                    .map(|played| figure(&played.1.seats[side]))
                    .sum::<f64>()
            };
            for (side, other) in [(0, 1), (1, 0)] {
                let mut cell = Cell {
                    duel: Some(index),
                    ..percent(sum(side, |seat| seat.points) / matches.len() as f64)
                };
                if !self.tournament.is_exact() {
                    cell.text = format!(
                        "{}–{}",
                        sum(side, |seat| seat.rounds_won),
                        sum(other, |seat| seat.rounds_won)
                    );
                }
                cells.insert([pair[side], pair[other]], cell);
            }
        }
        let mut cell = |row: EntrantId, column: EntrantId| match survey.outlived.get(row.0) {
            Some(outlived) if row != column => {
                let ([own, rounds], [other, _]) =
                    (outlived[column.0], survey.outlived[column.0][row.0]);
                (rounds > 0)
                    .then(|| percent(0.5 + (own as f64 - other as f64) / (2 * rounds) as f64))
            }
            _ => cells.remove(&[row, column]),
        };
        survey
            .leaders
            .iter()
            .map(|&row| {
                survey
                    .leaders
                    .iter()
                    .map(|&column| cell(row, column))
                    .collect()
            })
            .collect()
    }

    pub(crate) fn duels(&self, survey: &Survey<'_>, with_replays: bool) -> Duels<'_> {
        let thousandths = |figure: f64| (figure * 1000.0).round() / 1000.0;
        let duels = survey.duels.iter().map(|duel| {
            let matches = duel.matches.iter().map(|(index, bout, played)| {
                let rounds = played.rounds.iter().map(|round| {
                    let cause = round.deaths.first().map(|death| death.cause);
                    ShownRound(
                        round.placement.addresses.clone(),
                        round.winner,
                        round.ticks,
                        cause,
                    )
                });
                ShownMatch {
                    points: bout
                        .seats
                        .iter()
                        .map(|seat| thousandths(seat.points))
                        .collect(),
                    rounds: rounds.collect(),
                    replay: with_replays
                        .then(|| format!("{}/{}", replays::FOLDER, self.replay_name(*index, bout))),
                }
            });
            ShownDuel {
                pair: duel.pair,
                chances: duel.chances.map(thousandths),
                matches: matches.collect(),
                map: format!("data:image/png;base64,{}", duel.map),
            }
        });
        Duels {
            arena: self.tournament.rules().arena_size,
            exact: self.tournament.is_exact(),
            names: &self.short_names,
            duels: duels.collect(),
        }
    }
}
