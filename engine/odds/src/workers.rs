//! Threads, each with an engine that lives as long as they do.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use esilwars_battle::{CacheBudget, Engine, Rules};

use crate::{Error, PairCache};

/// Hears how long work is going, from any thread. `()` hears nothing.
pub trait Watcher: Sync {
    /// `steps` of `work` lie ahead.
    fn begin(&self, _work: &'static str, _steps: u64) {}
    fn advance(&self, _steps: u64) {}
    /// Something that the user should know.
    fn note(&self, _message: &str) {}
}

impl Watcher for () {}

/// The threads that play under one set of rules. On wasm there is only the caller's.
pub struct Workers {
    #[cfg(not(target_family = "wasm"))]
    pool: rayon::ThreadPool,
    engines: Vec<Mutex<Option<Engine>>>,
    budget: CacheBudget,
    rules: Rules,
    stop: Arc<AtomicBool>,
    pub(crate) cache: Option<Arc<dyn PairCache>>,
}

impl Workers {
    /// More threads than this are not started.
    pub const MAX_THREADS: usize = if cfg!(target_family = "wasm") { 1 } else { 256 };

    /// By default, a thread for each core.
    pub fn new(rules: &Rules, threads: Option<NonZeroUsize>) -> Result<Self, Error> {
        Self::sharing(rules, threads, CacheBudget::default())
    }

    /// The same, with caches that keep within `budget`.
    pub fn sharing(
        rules: &Rules,
        threads: Option<NonZeroUsize>,
        budget: CacheBudget,
    ) -> Result<Self, Error> {
        rules.check()?;
        let threads = threads.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, usize::from).min(Self::MAX_THREADS);
        Ok(Workers {
            #[cfg(not(target_family = "wasm"))]
            pool: (rayon::ThreadPoolBuilder::new().num_threads(threads).build())
                .map_err(|error| Error::Threads(error.to_string()))?,
            engines: (0..threads).map(|_| Mutex::default()).collect(),
            budget,
            rules: rules.clone(),
            stop: Arc::default(),
            cache: None,
        })
    }

    /// Once `stop` is set, jobs skip their remaining rounds. Their results are then incomplete, so
    /// the caller must ask [`is_stopped`](Self::is_stopped) before using one.
    #[must_use]
    pub fn stopping_on(self, stop: Arc<AtomicBool>) -> Self {
        Workers { stop, ..self }
    }

    /// Pairs are then looked up in `cache` before they are played, and kept there afterwards.
    #[must_use]
    pub fn caching_in(self, cache: Option<Arc<dyn PairCache>>) -> Self {
        Workers { cache, ..self }
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub fn threads(&self) -> usize {
        self.engines.len()
    }

    /// Into how many parts to split each of so many pairs. With few pairs, threads share them.
    pub fn parts_of_each(&self, pairs: usize) -> usize {
        match self.threads() {
            1 => 1,
            threads => (16 * threads).div_ceil(pairs.max(1)).min(4 * threads),
        }
    }

    /// The results of jobs `0..count`, in order. A thread takes neighbouring jobs for as long as it can.
    pub fn map<T: Send, E: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        std::cfg_select! {
            target_family = "wasm" => { (0..count).map(job).collect() }
            _ => {
                use rayon::prelude::*;
                // Single jobs can be stolen, so that no thread is left with a long tail.
                let most = count / (1024 * self.threads()) + 1;
                let jobs = (0..count).into_par_iter().with_max_len(most);
                self.pool.install(|| jobs.map(&job).collect())
            }
        }
    }

    /// Runs `work` with this thread's engine. `work` must not start other jobs.
    pub fn with_engine<T>(&self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let thread = std::cfg_select! {
            target_family = "wasm" => 0,
            _ => self.pool.current_thread_index().unwrap_or(0),
        };
        let mut slot = self.engines[thread]
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        work(slot.get_or_insert_with(|| {
            Engine::sharing(self.rules.clone(), &self.budget).expect("the rules were checked")
        }))
    }
}
