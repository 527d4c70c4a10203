//! One pair's chances, exact or estimated, and how each warrior dies.
//!
//! A [`Job`] decides which rounds answer for a pair, so every caller gets the same answer.
//! [`OddsQuery`] and [`ScoreQuery`] add the deaths. No result depends on the number of threads,
//! since threads add up only integers.

mod cache;
mod counter;
mod deaths;
mod detail;
mod digest;
mod estimate;
mod job;
mod lattice;
mod map;
mod odds;
mod score;
mod sums;
mod tally;
mod workers;

use esilwars_battle::{RulesError, SetupError};

pub use cache::{PairCache, PairKey, RECORD_VERSION};
pub use deaths::{Deaths, LocatedDeath, MovedCode, MovedInRun, Site};
pub use detail::PairDetail;
pub use digest::{code_hash, derive_seed, digest, fresh_seed};
pub use estimate::{Estimate, UNITS, rounded};
pub use job::{Job, Steps, fair_seats};
pub use map::PlacementMap;
pub use odds::{Odds, OddsQuery};
pub use score::{Pairing, Score, ScoreQuery};
pub use sums::{BothSeatings, Sums};
pub use tally::{MatchOdds, Tally};
pub use workers::{Watcher, Workers};

/// The most rounds that may be asked for as samples of a pair.
pub const MAX_SAMPLES: u64 = 100_000_000;
/// How many rounds estimate a pair that has too many placements to play them all.
pub const ESTIMATE_SAMPLES: u64 = 100_000;

/// Why a pair cannot be played.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Rules(#[from] RulesError),
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error("{0} samples are not within the limits of 1 to {MAX_SAMPLES}")]
    Samples(u64),
    #[error("cannot start the threads: {0}")]
    Threads(String),
}
