//! Entrants, odds, tournaments and their reports.

mod load;

pub use load::{Assembler, LoadError, Loaded, load_warrior};
