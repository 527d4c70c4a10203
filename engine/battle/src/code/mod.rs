//! Compiled instructions, found by their bytes wherever those stand.
//!
//! Nothing is ever invalidated: every way to an entry is a guess, checked against the bytes in memory.

mod cache;
mod caches;
mod compiled;
mod native;
mod number;
mod template;

pub(crate) use cache::CodeCache;
pub(crate) use caches::CodeCaches;
pub(crate) use compiled::{Code, look_ahead};
pub(crate) use native::{Fragments, Native};

type Window = [u8; esilwars_esil::MAX_INSTRUCTION_LENGTH];
