//! Entrants, formats, standings, hills and shards.
//!
//! A [`Tournament`] takes warriors and gives standings, and touches no file. Reading, locking and
//! writing are in [`files`].
//!
//! ```
//! use esilwars_battle::{Arch, Warrior};
//! use esilwars_odds::Workers;
//! use esilwars_tournament::{Settings, Tournament};
//!
//! let warriors = [("quitter", vec![0xcc]), ("sitter", vec![0xeb, 0xfe])]
//!     .map(|(name, bytes)| Warrior::new(name, Arch::X86_32, bytes));
//! let tournament = Tournament::new(Settings::default(), warriors.into_iter().collect())?;
//! let outcome = tournament.play(&Workers::new(tournament.rules(), None)?, &())?;
//! assert_eq!(tournament.entrant(outcome.standings()[0].entrant).warrior.name, "sitter");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bout;
mod entrant;
mod entries;
mod error;
pub mod files;
mod formats;
mod hill;
mod outcome;
mod pairs;
mod ranking;
mod season;
mod seating;
mod settings;
mod shard;
mod sides;
mod survey;
mod tournament;

pub use bout::{Bout, Seat};
pub use entrant::{Entrant, EntrantId, Rejected};
pub use entries::Entries;
pub use error::Error;
pub use outcome::{Outcome, Standing, TieBreak};
pub use ranking::{Merit, rank};
pub use season::{RoundScore, Season, SeasonRound, SeasonScoring, SeasonStanding};
pub use seating::Seating;
pub use settings::{Format, Scoring, Settings};
pub use shard::Shard;
pub use survey::{Duel, LoggedMatch, Survey, WatchedRound};
pub use tournament::Tournament;
