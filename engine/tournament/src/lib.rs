//! Entrants, odds, tournaments and their reports.
//!
//! ```no_run
//! use esilwars_battle::Engine;
//! use esilwars_tournament::{Assembler, Plan, Tournament, Workers};
//!
//! let tournament = Tournament::new(Plan::read("warriors".as_ref())?, Assembler::default())?;
//! let outcome = tournament.play(&Workers::new(tournament.rules(), None)?, &())?;
//! let mut engine = Engine::new(tournament.rules().clone())?;
//! for (index, bout) in outcome.matches().iter().enumerate() {
//!     let rounds = engine.play_match(&tournament.lineup(bout), bout.seed)?.rounds;
//!     let leader = tournament.entrant(outcome.standings_after(index + 1)[0].entrant);
//!     println!("after {} more rounds, {} leads", rounds.len(), leader.warrior.name);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! No result depends on the number of threads: whatever threads add up is an integer.

mod both_seatings;
mod bout;
mod digest;
mod entrant;
mod entries;
mod error;
mod estimate;
mod exact_pair;
mod field;
mod formats;
mod hill_check;
mod hill_file;
mod odds;
mod outcome;
mod pairs;
mod plan;
mod progress;
mod publish;
mod score;
mod seating;
mod shard;
mod tally;
mod tournament;
mod workers;

pub use both_seatings::BothSeatings;
pub use bout::{Bout, Seat};
pub use digest::fresh_seed;
#[doc(hidden)]
pub use digest::{code, derive_seed, digest};
pub use entrant::{Entrant, EntrantId, Rejected};
pub use error::Error;
pub use esilwars_load::{Assembler, LoadError, Loaded, PassedOver, assemble_warrior, load_warrior};
pub use estimate::Estimate;
#[doc(hidden)]
pub use exact_pair::ExactPair;
pub use field::Field;
pub use odds::{Deaths, Odds, OddsQuery, PlacementMap, Site};
pub use outcome::{Outcome, Standing};
pub use plan::{Format, Plan, Scoring};
pub use publish::Results;
pub use score::{Pairing, Score, ScoreQuery};
pub use seating::Seating;
pub use shard::Shard;
pub use tally::{MatchOdds, Tally};
pub use tournament::Tournament;
pub use workers::{Watcher, Workers};
