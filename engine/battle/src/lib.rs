//! The r2wars rules: arena, placement, scheduler, events and replays.
//!
//! ```
//! use esilwars_battle::{Arch, Engine, Rules, Warrior, WarriorId};
//!
//! let sitter = Warrior::new("sitter", Arch::X86_32, vec![0xeb, 0xfe]);
//! let quitter = Warrior::new("quitter", Arch::X86_64, vec![0xcc]);
//! let result = Engine::new(Rules::default())?.play_match(&[&sitter, &quitter], 7)?;
//! assert_eq!(result.winner, Some(WarriorId(0)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A round is a pure function of the rules, the warriors' bytes and a [`Placement`].

mod authorship;
mod budget;
mod code;
mod costs;
mod engine;
mod exhaustive;
mod matches;
mod memory;
mod observer;
mod placement;
mod replay;
mod result;
mod round;
mod rules;
mod running_score;
mod scheduler;
mod units;
mod warrior;

pub use authorship::{Author, Authorship};
pub use budget::CacheBudget;
pub use costs::Costs;
pub use engine::{Engine, SetupError};
pub use esilwars_archs::{Address, Arch, Cpu, Instruction, Mode};
pub use exhaustive::{DuelPlacements, DuelRound};
pub use matches::Match;
pub use observer::{Flow, Observer, Step};
pub use placement::{Placement, Placer};
pub use replay::{Recorder, Replay, ReplayError};
pub use result::{Cause, Death, MatchResult, RoundResult};
pub use round::Round;
pub use rules::{Rules, RulesError};
pub use units::{Tick, WarriorId};
pub use warrior::{Label, Side, Source, SourceLine, Warrior, split_comment};

/// The first release whose rounds end as this one's do. Stored results of another are played again.
pub const BEHAVIOUR_VERSION: &str = "0.1.0";

/// The ESIL crate, whose registers and analysis appear in this one's API.
pub use esilwars_esil as esil;
