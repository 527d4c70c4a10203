//! What the rounds of a pair add up to, in one seating or in both.

use esilwars_battle::{DuelRound, Rules};
use serde::{Deserialize, Serialize};

use crate::job::Weights;
use crate::{Estimate, MatchOdds, Tally};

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
    #[inline]
    pub(crate) fn add(&mut self, round: &DuelRound, [given, swapped]: Weights) {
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

/// What a [`Job`](crate::Job) gives.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Sums {
    OneSeating(Tally),
    Both(BothSeatings),
}

impl Sums {
    /// How many rounds and instructions were played.
    pub fn work(&self) -> [u64; 2] {
        match self {
            Sums::OneSeating(one) => [one.rounds, one.instructions],
            Sums::Both(both) => [both.rounds, both.instructions],
        }
    }

    /// See [`Tally::chances`].
    pub fn chances(&self) -> [f64; 3] {
        match self {
            Sums::OneSeating(one) => one.chances(),
            Sums::Both(both) => both.chances(),
        }
    }

    pub fn match_odds(&self, rules: &Rules) -> MatchOdds {
        match self {
            Sums::OneSeating(one) => one.match_odds(rules),
            Sums::Both(both) => both.match_odds(rules),
        }
    }

    /// The standard error of either warrior's points, if the rounds were independent samples.
    pub fn error(&self, rules: &Rules) -> f64 {
        let points = |tally: &Tally| tally.estimate(|tally| tally.match_odds(rules).points(0));
        match self {
            Sums::OneSeating(one) => points(one).error,
            Sums::Both(both) => Estimate::mean(both.tallies.iter().map(points)).error,
        }
    }

    /// Those of both seatings can number the warriors the other way round.
    pub(crate) fn swapped_if(mut self, is_swapped: bool) -> Self {
        if let (Sums::Both(both), true) = (&mut self, is_swapped) {
            both.tallies.reverse();
        }
        self
    }

    pub(crate) fn both(self) -> Option<BothSeatings> {
        match self {
            Sums::OneSeating(_) => None,
            Sums::Both(both) => Some(both),
        }
    }
}
