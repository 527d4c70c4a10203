//! The memory that all caches of the process may take together.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static BUDGET: AtomicUsize = AtomicUsize::new(512_000_000);
static ENGINES: AtomicUsize = AtomicUsize::new(0);

/// Compiled code gets one part in this many, and solo runs the rest.
const CODE_PARTS: usize = 4;
/// More compiled code than this saves an engine no time.
const MOST_CODE: usize = 32 << 20;
/// An engine needs room for the warriors in play.
const LEAST_CODE: usize = 512 << 10;

/// Sets how many bytes the caches of all engines in this process may take together. It starts at
/// 512 MB. Results never depend on it.
pub fn set_cache_budget(bytes: usize) {
    BUDGET.store(bytes, Relaxed);
}

pub(crate) fn for_solo_runs() -> usize {
    BUDGET.load(Relaxed) / CODE_PARTS * (CODE_PARTS - 1)
}

/// One engine's claim to an equal part of the budget for compiled code.
pub(crate) struct CodeShare(());

impl CodeShare {
    pub fn new() -> Self {
        ENGINES.fetch_add(1, Relaxed);
        CodeShare(())
    }

    pub fn bytes(&self) -> usize {
        (BUDGET.load(Relaxed) / CODE_PARTS / ENGINES.load(Relaxed)).clamp(LEAST_CODE, MOST_CODE)
    }
}

impl Drop for CodeShare {
    fn drop(&mut self) {
        ENGINES.fetch_sub(1, Relaxed);
    }
}
