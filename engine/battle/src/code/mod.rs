//! Compiled instructions, found by their bytes wherever those stand.
//!
//! Nothing is ever invalidated: each entry of a dispatch table is checked against memory before it is used.

mod cache;
mod caches;
mod cold;
mod compiled;
mod native;
mod number;
mod template;

pub(crate) use cache::CodeCache;
pub(crate) use caches::CodeCaches;
pub(crate) use compiled::{CompiledInstruction, look_ahead};
pub(crate) use native::{Fragments, Native};

type Window = [u8; esilwars_esil::MAX_INSTRUCTION_LENGTH];
