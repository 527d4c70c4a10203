//! Adds up a duel's rounds for either warrior in the first seat.

use std::ops::Range;

use esilwars_battle::{Address, DuelPlacements, Engine, RoundResult, Rules, SetupError, Warrior};
use serde::{Deserialize, Serialize};

use crate::tally::{WHOLE, split};
use crate::{MatchOdds, Tally};

/// A duel in which a coin decides who has the first seat. Figures number the warriors as given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BothSeatings {
    /// A round that both seatings have counts once.
    pub rounds: u64,
    pub instructions: u64,
    /// With the warriors as given, then swapped. Each numbers them by their seats.
    tallies: [Tally; 2],
}

impl BothSeatings {
    /// From rounds that were played apart for each.
    pub(crate) fn of(given: Tally, swapped: Tally) -> Self {
        BothSeatings {
            rounds: given.rounds + swapped.rounds,
            instructions: given.instructions + swapped.instructions,
            tallies: [given, swapped],
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, round: &RoundResult, [given, swapped]: [Option<u64>; 2]) {
        self.rounds += 1;
        self.instructions += round.instructions;
        if let Some(weight) = given {
            self.tallies[0].add(round, weight);
        }
        if let Some(weight) = swapped {
            self.tallies[1].add_swapped(round, weight);
        }
    }

    pub(crate) fn merged(self, other: Self) -> Self {
        BothSeatings {
            rounds: self.rounds + other.rounds,
            instructions: self.instructions + other.instructions,
            tallies: [0, 1].map(|seating| self.tallies[seating].merged(other.tallies[seating])),
        }
    }

    /// The rounds with the first warrior in `seat`, which number the warriors by their seats.
    pub(crate) fn tally(&self, seat: usize) -> &Tally {
        &self.tallies[seat]
    }

    /// [`Tally::chances`] when each warrior has the first seat.
    pub fn chances_by_first_seat(&self) -> [[f64; 3]; 2] {
        let [second, first, timeout] = self.tallies[1].chances();
        [self.tallies[0].chances(), [first, second, timeout]]
    }

    /// Their mean.
    pub fn chances(&self) -> [f64; 3] {
        let [given, swapped] = self.chances_by_first_seat();
        std::array::from_fn(|outcome| given[outcome].midpoint(swapped[outcome]))
    }

    /// [`Tally::match_odds`] when each warrior has the first seat.
    pub fn match_odds_by_first_seat(&self, rules: &Rules) -> [MatchOdds; 2] {
        let [given, mut swapped] = self.tallies.map(|tally| tally.match_odds(rules));
        swapped.wins.reverse();
        swapped.rounds_won.reverse();
        [given, swapped]
    }

    /// Their mean: the seats stay for a whole match.
    pub fn match_odds(&self, rules: &Rules) -> MatchOdds {
        let [a, b] = self.match_odds_by_first_seat(rules);
        MatchOdds {
            wins: [0, 1].map(|side| a.wins[side].midpoint(b.wins[side])),
            draw: a.draw.midpoint(b.draw),
            rounds_won: [0, 1].map(|side| a.rounds_won[side].midpoint(b.rounds_won[side])),
            timeouts: a.timeouts.midpoint(b.timeouts),
        }
    }
}

/// The arena in at most `parts` runs, for threads to share the first warrior's addresses.
pub(crate) fn split_arena(rules: &Rules, parts: usize) -> Vec<Range<Address>> {
    let address = |index: usize| Address((index * rules.alignment) as u64);
    let runs = split(rules.arena_size / rules.alignment, parts).into_iter();
    runs.map(|run| address(run.start)..address(run.end))
        .collect()
}

/// Plays both seatings with the first warrior in `addresses`, and shows `visit` each round with its
/// weight in each seating that has it.
pub(crate) fn weigh_both_seatings(
    engine: &mut Engine,
    [a, b]: [&Warrior; 2],
    addresses: Range<Address>,
    mut visit: impl FnMut(&RoundResult, [Option<u64>; 2]),
) -> Result<(), SetupError> {
    let by_row = |pair| {
        let placements = DuelPlacements::new(engine.rules(), pair)?;
        let rows = 0..placements.rows();
        Ok::<_, SetupError>(Vec::from_iter(
            rows.map(|row| WHOLE / placements.one_in(row)),
        ))
    };
    let (given, swapped) = (by_row([a, b])?, by_row([b, a])?);
    engine.play_both_seatings([a, b], addresses, |rows, round| {
        visit(
            round,
            [
                rows[0].map(|row| given[row]),
                rows[1].map(|row| swapped[row]),
            ],
        );
    })
}
