//! Adds up the rounds of a duel, and finds the chances of a match from them.

use std::ops::Range;

use esilwars_battle::{DuelRound, Rules};
use serde::{Deserialize, Serialize};

use crate::Estimate;

/// The weight of all of a duel's rounds together. Weights are integers, so that their sum does not
/// depend on how threads share the work.
pub(crate) const WHOLE: u64 = 1 << 62;
/// Where timeouts stand among the outcomes, after each warrior's wins.
const TIMEOUT: usize = 2;

/// Rounds of a duel, each with the weight of its chance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    pub rounds: u64,
    pub instructions: u64,
    /// By first mover, then outcome.
    weights: [[u64; 3]; 2],
}

/// The chances of a whole match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MatchOdds {
    pub wins: [f64; 2],
    pub draw: f64,
    /// The expected number of rounds that each warrior wins.
    pub rounds_won: [f64; 2],
    /// The expected number of timeouts.
    pub timeouts: f64,
}

impl MatchOdds {
    /// What one side expects, where a win is a point and a draw half.
    pub fn points(&self, side: usize) -> f64 {
        self.wins[side] + self.draw / 2.0
    }
}

impl Tally {
    #[inline]
    pub(crate) fn add(&mut self, round: &DuelRound, weight: u64) {
        self.rounds += 1;
        self.instructions += round.instructions;
        self.weights[round.first.0][round.winner().map_or(TIMEOUT, |winner| winner.0)] += weight;
    }

    /// Adds a round that numbers the warriors the other way round.
    #[inline]
    pub(crate) fn add_swapped(&mut self, round: &DuelRound, weight: u64) {
        self.rounds += 1;
        self.instructions += round.instructions;
        let outcome = round.winner().map_or(TIMEOUT, |winner| 1 - winner.0);
        self.weights[1 - round.first.0][outcome] += weight;
    }

    pub(crate) fn merged(mut self, other: Tally) -> Tally {
        self.rounds += other.rounds;
        self.instructions += other.instructions;
        for (sum, weight) in self
            .weights
            .as_flattened_mut()
            .iter_mut()
            .zip(other.weights.as_flattened())
        {
            *sum += weight;
        }
        self
    }

    /// The chances that a round goes to the first warrior, to the second, and to neither.
    pub fn chances(&self) -> [f64; 3] {
        let [first, second] = self.weights;
        shares(std::array::from_fn(|outcome| {
            first[outcome] + second[outcome]
        }))
    }

    /// [`chances`](Self::chances) when each warrior moves first.
    pub fn chances_by_first_mover(&self) -> [[f64; 3]; 2] {
        self.weights.map(|weights| {
            if weights == [0; 3] {
                self.chances()
            } else {
                shares(weights)
            }
        })
    }

    /// Follows every course that a match can take, with the first move alternating.
    pub fn match_odds(&self, rules: &Rules) -> MatchOdds {
        const NEGLIGIBLE: f64 = 1e-30;
        if let Some(rounds) = rules.rounds {
            return self.fixed_match_odds(rounds as usize);
        }
        let (goal, chances) = (rules.wins as usize, self.chances_by_first_mover());
        let mut odds = MatchOdds::default();
        let mut end = |score: [usize; 2], timeouts: usize, chance: f64| {
            match score[0].cmp(&score[1]) {
                std::cmp::Ordering::Greater => odds.wins[0] += chance,
                std::cmp::Ordering::Less => odds.wins[1] += chance,
                std::cmp::Ordering::Equal => odds.draw += chance,
            }
            odds.rounds_won =
                [0, 1].map(|side| odds.rounds_won[side] + chance * score[side] as f64);
            odds.timeouts += chance * timeouts as f64;
        };
        // The chance of reaching each score with the current number of timeouts. Few scores are
        // likely enough to count, so each row is followed only over the range that has been reached.
        let (mut reach, mut reached) = (vec![0.0; goal * goal], vec![goal..0; goal + 1]);
        (reach[0], reached[0]) = (1.0, 0..1);
        let include = |range: &mut Range<usize>, b: usize| {
            *range = range.start.min(b)..range.end.max(b + 1);
        };
        for (timeouts, a) in
            (0..rules.max_timeouts as usize).flat_map(|t| (0..goal).map(move |a| (t, a)))
        {
            let mut row = std::mem::replace(&mut reached[a], goal..0);
            while let Some(b) = row.next() {
                let here = std::mem::take(&mut reach[a * goal + b]);
                if here < NEGLIGIBLE {
                    continue;
                }
                let [first, second, timeout] =
                    chances[(a + b + timeouts) % 2].map(|chance| here * chance);
                for (score, chance) in [([a + 1, b], first), ([a, b + 1], second)] {
                    match score.contains(&goal) {
                        true => end(score, timeouts, chance),
                        false => reach[score[0] * goal + score[1]] += chance,
                    }
                }
                row.end = row.end.max(b + 2).min(goal);
                include(&mut reached[a + 1], b);
                if timeouts + 1 == rules.max_timeouts as usize {
                    end([a, b], timeouts + 1, timeout);
                } else if timeout > 0.0 {
                    reach[a * goal + b] = timeout;
                    include(&mut reached[a], b);
                }
            }
        }
        odds
    }

    /// The chances that a match goes to the first warrior, to the second, and to neither, if the
    /// rounds were samples.
    pub fn match_estimates(&self, rules: &Rules) -> [Estimate; 3] {
        [0, 1, TIMEOUT].map(|outcome| {
            self.estimate(|tally| {
                let odds = tally.match_odds(rules);
                [odds.wins[0], odds.wins[1], odds.draw][outcome]
            })
        })
    }

    /// A chance that `figure` finds from sampled rounds, with its error by the jackknife. Each
    /// outcome first gets one more round, since one that was never seen may still happen.
    pub(crate) fn estimate(&self, figure: impl Fn(&Tally) -> f64) -> Estimate {
        let weights = self.weights.map(|counts| counts.map(|count| count + 1));
        let mut variance = 0.0;
        for (mover, counts) in weights
            .map(|counts| counts.map(|n| n as f64))
            .iter()
            .enumerate()
        {
            let without = [0, 1, TIMEOUT].map(|outcome| {
                let mut tally = Tally { weights, ..*self };
                tally.weights[mover][outcome] -= 1;
                figure(&tally)
            });
            let sum = |term: &dyn Fn(f64) -> f64| {
                let terms = counts.iter().zip(without);
                terms
                    .map(|(count, figure)| count * term(figure))
                    .sum::<f64>()
            };
            let mean = sum(&|figure| figure) / sum(&|_| 1.0);
            variance += sum(&|figure| (figure - mean).powi(2));
        }
        Estimate::new(figure(self), variance)
    }

    fn fixed_match_odds(&self, rounds: usize) -> MatchOdds {
        let (chances, mut odds) = (self.chances_by_first_mover(), MatchOdds::default());
        // The chance of each lead of the first warrior, from minus the rounds played to plus.
        let mut leads = vec![1.0];
        for [first, second, timeout] in chances.into_iter().cycle().take(rounds) {
            let mut next = vec![0.0; leads.len() + 2];
            for (lead, here) in leads.into_iter().enumerate() {
                next[lead] += here * second;
                next[lead + 1] += here * timeout;
                next[lead + 2] += here * first;
            }
            leads = next;
            odds.rounds_won = [odds.rounds_won[0] + first, odds.rounds_won[1] + second];
            odds.timeouts += timeout;
        }
        odds.wins = [
            leads[rounds + 1..].iter().sum(),
            leads[..rounds].iter().sum(),
        ];
        odds.draw = leads[rounds];
        odds
    }
}

fn shares(weights: [u64; 3]) -> [f64; 3] {
    let whole: f64 = weights.iter().map(|&weight| weight as f64).sum();
    weights.map(|weight| weight as f64 / whole.max(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn odds(weights: [[u64; 3]; 2]) -> MatchOdds {
        Tally {
            weights,
            ..Tally::default()
        }
        .match_odds(&Rules::default())
    }

    #[test]
    fn without_timeouts_a_match_is_the_best_of_three() {
        let odds = odds([[3, 1, 0]; 2]);
        assert_eq!(odds.wins, [27.0 / 32.0, 5.0 / 32.0]);
        assert_eq!((odds.draw, odds.timeouts), (0.0, 0.0));
    }

    #[test]
    fn a_long_match_has_the_odds_of_the_binomial_law() {
        let tally = Tally {
            weights: [[51, 49, 0]; 2],
            ..Tally::default()
        };
        let odds = tally.match_odds(&Rules::parse("", "wins = 1000").unwrap());
        // The winner would also have the most of all 1,999 rounds.
        let (mut log_chance, mut expected) = (1999.0 * 0.51f64.ln(), 0.0);
        for lost in 0..1000 {
            expected += log_chance.exp();
            log_chance += (f64::from(1999 - lost) / f64::from(lost + 1) * 49.0 / 51.0).ln();
        }
        assert!((odds.wins[0] - expected).abs() < 1e-9, "{odds:?}");
        assert!((odds.wins[0] + odds.wins[1] - 1.0).abs() < 1e-9, "{odds:?}");
    }

    #[test]
    fn the_first_move_alternates() {
        let first_mover_wins = odds([[1, 0, 0], [0, 1, 0]]);
        assert_eq!(
            (first_mover_wins.wins, first_mover_wins.rounds_won),
            ([1.0, 0.0], [2.0, 1.0])
        );
    }

    #[test]
    fn a_match_of_fixed_length_counts_its_timeouts_as_rounds() {
        let tally = Tally {
            weights: [[1, 0, 1], [1, 1, 2]],
            ..Tally::default()
        };
        let odds = tally.match_odds(&Rules::parse("", "rounds = 2").unwrap());
        assert_eq!((odds.wins, odds.draw), ([0.5, 0.125], 0.375));
        assert_eq!((odds.rounds_won, odds.timeouts), ([0.75, 0.25], 1.0));
    }

    #[test]
    fn the_third_timeout_ends_a_match_as_it_stands() {
        let odds = odds([[1, 0, 1]; 2]);
        assert_eq!((odds.wins, odds.draw), ([0.875, 0.0], 0.125));
    }
}
