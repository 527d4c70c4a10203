//! Who ranks above whom, and who is tied.

use std::cmp::Reverse;

use esilwars_odds::UNITS;

/// What a rank depends on. The greater is the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Merit {
    /// The level that was reached in an elimination.
    pub(crate) reached: usize,
    figures: [i64; 3],
}

impl Merit {
    /// Each figure breaks the ties that those before it leave.
    pub fn new(points: f64, outlived: f64, rounds_won: f64) -> Self {
        Merit {
            reached: usize::MAX,
            figures: [points, outlived, rounds_won].map(|figure| (figure * UNITS).round() as i64),
        }
    }
}

/// The rows with their ranks from 1, the best first. Equals share a rank and keep their order.
pub fn rank<T>(rows: impl IntoIterator<Item = T>, merit: impl Fn(&T) -> Merit) -> Vec<(usize, T)> {
    let mut rows = Vec::from_iter(rows.into_iter().map(|row| (merit(&row), row)));
    rows.sort_by_key(|row| Reverse(row.0));
    let merits = Vec::from_iter(rows.iter().map(|row| row.0));
    let rank = |own| 1 + merits.partition_point(|&other| other > own);
    rows.into_iter()
        .map(|(merit, row)| (rank(merit), row))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_share_a_rank_and_the_next_is_skipped() {
        let rows = [
            ('a', 0.3, 1.0),
            ('b', 0.1 + 0.2, 1.0),
            ('c', 0.3, 2.0),
            ('d', 0.2, 9.0),
        ];
        let ranked = rank(rows, |row| Merit::new(row.1, 0.0, row.2));
        let ranked = Vec::from_iter(ranked.iter().map(|(rank, row)| (*rank, row.0)));
        assert_eq!(ranked, [(1, 'c'), (2, 'a'), (2, 'b'), (4, 'd')]);
    }
}
