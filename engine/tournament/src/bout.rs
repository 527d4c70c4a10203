//! A match of a tournament, in brief.

use esilwars_battle::{MatchResult, Rules, WarriorId};
use esilwars_odds::{MatchOdds, rounded};
use serde::{Deserialize, Serialize};

use crate::pairs::PairTally;
use crate::{EntrantId, Tournament};

/// One entrant's part in a [`Bout`]. In an exact tournament its figures are expected values.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seat {
    pub entrant: EntrantId,
    pub points: f64,
    /// 1 if it won the match.
    pub won: f64,
    pub rounds_won: f64,
    /// In a melee, the opponents that died before it, added up over the rounds.
    #[serde(skip)]
    pub outlived: f64,
}

/// A match without its rounds, which a large tournament has no room for.
/// `engine.play_match(&tournament.lineup(bout), bout.seed)` gives them; for an exact bout, it gives
/// one match out of all those that were weighed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bout {
    /// In the order of the lineup.
    pub seats: Vec<Seat>,
    pub seed: u64,
    /// From 0: the level of an elimination, the challenge on a hill, the match of a melee, or the
    /// round-robin's day, on which nobody plays twice.
    pub stage: usize,
    pub rounds: u64,
    pub timeouts: f64,
    pub instructions: u64,
    /// Whether the placements were too many for an exact bout to play them all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_sampled: bool,
    /// The standard error of either seat's points. A hill's file does not keep it.
    #[serde(skip)]
    pub(crate) error: f64,
    /// Only where it has detail for the report.
    #[serde(skip)]
    pub(crate) tally: Option<Box<PairTally>>,
}

impl Seat {
    /// What each side of a pair expects, from the odds of its match.
    pub fn expected(pair: [EntrantId; 2], odds: &MatchOdds) -> [Seat; 2] {
        [0, 1].map(|side| Seat {
            entrant: pair[side],
            points: rounded(odds.points(side)),
            won: rounded(odds.wins[side]),
            rounds_won: rounded(odds.rounds_won[side]),
            outlived: 0.0,
        })
    }
}

impl Bout {
    /// A win is a point, and a draw half.
    pub(crate) fn played(
        tournament: &Tournament,
        entrants: &[EntrantId],
        seed: u64,
        result: &MatchResult,
    ) -> Self {
        let firsts = tournament
            .places(entrants)
            .into_iter()
            .map(|place| place.start);
        let seats = firsts.zip(entrants).map(|(index, &entrant)| {
            let won = f64::from(result.winner == Some(WarriorId(index)));
            let points = if result.winner.is_some() { won } else { 0.5 };
            Seat {
                entrant,
                points,
                won,
                rounds_won: result.wins(WarriorId(index)).into(),
                outlived: 0.0,
            }
        });
        Bout {
            seats: seats.collect(),
            seed,
            stage: 0,
            rounds: result.rounds.len() as u64,
            timeouts: result.timeouts().into(),
            instructions: result.instructions(),
            is_sampled: false,
            error: 0.0,
            tally: None,
        }
    }

    pub(crate) fn expected(
        pair: [EntrantId; 2],
        seed: u64,
        tally: &PairTally,
        rules: &Rules,
        is_sampled: bool,
    ) -> Self {
        let ([rounds, instructions], odds) = (tally.sums.work(), tally.sums.match_odds(rules));
        Bout {
            seats: Seat::expected(pair, &odds).into(),
            seed,
            stage: 0,
            rounds,
            timeouts: rounded(odds.timeouts),
            instructions,
            is_sampled,
            error: if is_sampled {
                tally.error.unwrap_or_else(|| tally.sums.error(rules))
            } else {
                0.0
            },
            tally: tally.detail.is_some().then(|| tally.clone().into()),
        }
    }

    /// Gives each of `duplicates` the mean of their figures. They have equal bytes, so only a name could
    /// say which of them had the better seat.
    pub(crate) fn share_among(&mut self, duplicates: &[EntrantId]) {
        let figures: [fn(&mut Seat) -> &mut f64; 4] = [
            |seat| &mut seat.points,
            |seat| &mut seat.won,
            |seat| &mut seat.rounds_won,
            |seat| &mut seat.outlived,
        ];
        let mut seats = Vec::from_iter(
            self.seats
                .iter_mut()
                .filter(|seat| duplicates.contains(&seat.entrant)),
        );
        for figure in figures {
            let sum: f64 = seats.iter_mut().map(|seat| *figure(seat)).sum();
            let mean = rounded(sum / seats.len() as f64);
            seats.iter_mut().for_each(|seat| *figure(seat) = mean);
        }
    }

    /// In the order of their seats.
    pub fn entrants(&self) -> Vec<EntrantId> {
        self.seats.iter().map(|seat| seat.entrant).collect()
    }

    /// The entrants of a duel, in the order of their seats.
    pub(crate) fn pair(&self) -> [EntrantId; 2] {
        [0, 1].map(|side| self.seats[side].entrant)
    }

    /// Whoever alone took the most points.
    pub fn winner(&self) -> Option<EntrantId> {
        let best = self
            .seats
            .iter()
            .max_by(|a, b| a.points.total_cmp(&b.points))?;
        let leaders = self.seats.iter().filter(|seat| seat.points == best.points);
        (leaders.count() == 1).then_some(best.entrant)
    }

    /// 1 if it was a draw.
    pub(crate) fn drawn(&self) -> f64 {
        rounded(1.0 - self.seats.iter().map(|seat| seat.won).sum::<f64>()).max(0.0)
    }
}
