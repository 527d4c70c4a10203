//! GBIL, the language of probes: programs that watch battles. `docs/probes.md` is its manual.
//!
//! ```
//! use esilwars_gbil::{Limits, Probe, Session};
//!
//! let probe = Probe::compile("answer.gbil", "@term { print(6 * 7); }")?;
//! let mut output = Vec::new();
//! Session::start(&probe, Limits::default(), ".".as_ref(), &mut output)?.finish()?;
//! assert_eq!(output, b"42\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! `lexer` and `parser` make the tree of `syntax`, `check` turns it into the operations of `code`,
//! and `run` evaluates them. `tracker` decides when handlers fire, and sees a warrior only through
//! `target`. A [`Session`] is the observer that connects them to a round.

mod check;
mod code;
mod decoder;
mod destination;
mod fault;
mod field;
mod lexer;
mod limits;
mod object;
mod parser;
mod probe;
mod run;
mod session;
mod survey;
mod syntax;
mod target;
#[cfg(test)]
mod tests;
mod tracker;
mod value;

pub use limits::Limits;
pub use probe::Probe;
pub use session::Session;
