//! Going back and forth in an esilwars round, and why a warrior died.
//!
//! The debugger and the window both stand on this crate. Its sentences quote warriors' names and
//! sources, so they are users' text.

mod blame;
mod breakpoints;
mod death;
mod debug_log;
mod event_log;
mod history;
mod lineage;
mod timeline;
pub mod words;

pub use breakpoints::{Breakpoints, Hit, Trigger};
pub use death::{DeathLog, DeathReport, Executed};
pub use debug_log::DebugLog;
pub use event_log::EventLog;
pub use history::loaded_at;
pub use timeline::{Event, Interrupted, Moment, Timeline};
