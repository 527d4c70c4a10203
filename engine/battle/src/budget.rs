//! The memory that a group of engines may take for their caches.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::exhaustive::SoloCache;

/// Compiled code gets one part in this many, and solo runs the rest.
const CODE_PARTS: usize = 4;
/// More compiled code than this saves an engine no time.
const MOST_CODE: usize = 32 << 20;
/// An engine needs room for the warriors in play.
const LEAST_CODE: usize = 512 << 10;

/// A number of bytes, and the solo runs, for [engines to share](crate::Engine::sharing). A clone is
/// the same budget. The default is 512 MB, and results never depend on it.
#[derive(Clone)]
pub struct CacheBudget(Arc<Shared>);

struct Shared {
    for_code: usize,
    engines: AtomicUsize,
    solo_runs: SoloCache,
}

impl CacheBudget {
    pub fn new(bytes: usize) -> Self {
        CacheBudget(Arc::new(Shared {
            for_code: bytes / CODE_PARTS,
            engines: AtomicUsize::new(0),
            solo_runs: SoloCache::new(bytes / CODE_PARTS * (CODE_PARTS - 1)),
        }))
    }

    pub(crate) fn solo_runs(&self) -> &SoloCache {
        &self.0.solo_runs
    }
}

impl Default for CacheBudget {
    fn default() -> Self {
        Self::new(512_000_000)
    }
}

/// One engine's claim to an equal part of the budget for compiled code.
pub(crate) struct CodeShare(pub CacheBudget);

impl CodeShare {
    pub fn new(budget: &CacheBudget) -> Self {
        budget.0.engines.fetch_add(1, Relaxed);
        CodeShare(budget.clone())
    }

    pub fn bytes(&self) -> usize {
        let shared = &self.0.0;
        (shared.for_code / shared.engines.load(Relaxed)).clamp(LEAST_CODE, MOST_CODE)
    }
}

impl Drop for CodeShare {
    fn drop(&mut self) {
        self.0.0.engines.fetch_sub(1, Relaxed);
    }
}
