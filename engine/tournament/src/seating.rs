//! Who sits where in a match. The placement rule treats the seats differently, so this decides results.

use std::fmt;

use esilwars_odds::{derive_seed, digest, fair_seats};
use serde::{Deserialize, Serialize};

use crate::Entrant;

/// What the seats, and all other draws, go by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Seating {
    /// Only bytes count. Exact play averages both seatings, and seeded play draws one.
    #[default]
    Fair,
    /// The earlier name has the first seat, and names feed the seeds, as in esilwars 0.1.
    Names,
}

impl Seating {
    /// What an entrant is known by in draws.
    pub(crate) fn key(self, entrant: &Entrant) -> u64 {
        match self {
            Seating::Fair => entrant.code,
            Seating::Names => entrant.identity,
        }
    }

    /// An entrant's place in the draw that `seed` makes. Between equal bytes, the seed tosses a coin.
    pub(crate) fn place(self, seed: u64, entrant: &Entrant) -> (u64, u64) {
        let coin = || derive_seed(&[seed, entrant.identity, digest(&[entrant.file.as_bytes()])]);
        let tie_break = if self == Seating::Fair { coin() } else { 0 };
        (derive_seed(&[seed, self.key(entrant)]), tie_break)
    }

    /// A match's seed. A fair one has at most 11 digits, which a spreadsheet shows and saves whole.
    pub(crate) fn match_seed(self, words: &[u64]) -> u64 {
        derive_seed(words) >> if self == Seating::Fair { 17 } else { 0 }
    }

    /// Whether `b` has the first seat, and the match's seed. A rematch keeps the seats.
    pub(crate) fn seat(self, seed: u64, [a, b]: [&Entrant; 2], rematch: u64) -> (bool, u64) {
        if self == Seating::Names {
            let is_swapped = b.order() < a.order();
            let [first, second] = if is_swapped { [b, a] } else { [a, b] };
            return (
                is_swapped,
                derive_seed(&[seed, first.identity, second.identity, rematch]),
            );
        }
        let (order, match_seed) = fair_seats(seed, [a.code, b.code], rematch);
        let place = |entrant| self.place(derive_seed(&[seed, a.code, b.code]), entrant);
        (
            order.then_with(|| place(a).cmp(&place(b))).is_gt(),
            match_seed,
        )
    }
}

impl fmt::Display for Seating {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
