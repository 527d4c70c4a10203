//! Threads and the progress bar of long work.

use std::num::NonZeroUsize;
use std::sync::Arc;

use anyhow::Result;
use esilwars_battle::{CacheBudget, Rules};
use esilwars_odds::{Watcher, Workers};
use esilwars_tournament::files::PairFolder;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::options::number;
use crate::output;

const STEPS: &str = "{prefix}{wide_bar} {human_pos}/{human_len} {msg}, {eta} left";

#[derive(clap::Args)]
pub struct ThreadsOption {
    /// How many threads play; the results are the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<NonZeroUsize>,
    /// How many megabytes of memory the caches of all threads may take together [default: 512]
    #[arg(long, value_name = "MB", value_parser = megabytes)]
    cache: Option<usize>,
}

pub fn threads(text: &str) -> Result<NonZeroUsize, String> {
    NonZeroUsize::new(number(text)?).ok_or_else(|| "at least one thread is needed".into())
}

/// In bytes.
fn megabytes(text: &str) -> Result<usize, String> {
    let bytes = number::<usize>(text)?.checked_mul(1_000_000);
    bytes
        .filter(|&bytes| bytes > 0)
        .ok_or_else(|| "give a number of megabytes, at least 1".into())
}

impl ThreadsOption {
    pub fn start(&self, rules: &Rules) -> Result<Workers> {
        let budget = self.cache.map(CacheBudget::new).unwrap_or_default();
        Ok(Workers::sharing(rules, self.threads, budget)?)
    }
}

/// For the commands that keep their finished pairs.
#[derive(clap::Args)]
pub struct CacheOptions {
    #[command(flatten)]
    threads: ThreadsOption,
    /// Play every pair, and keep none in your cache folder; so does the variable ESILWARS_NO_CACHE
    #[arg(long)]
    no_cache: bool,
}

impl CacheOptions {
    pub fn start(&self, rules: &Rules) -> Result<Workers> {
        Ok(self.start_with_folder(rules)?.0)
    }

    pub fn start_with_folder(&self, rules: &Rules) -> Result<(Workers, Option<Arc<PairFolder>>)> {
        let is_off = self.no_cache
            || std::env::var_os("ESILWARS_NO_CACHE").is_some_and(|value| !value.is_empty());
        let folder = PairFolder::of_user(Notes).filter(|_| !is_off).map(Arc::new);
        let cache = folder.clone().map(|folder| folder as _);
        Ok((self.threads.start(rules)?.caching_in(cache), folder))
    }
}

/// Prints notes, for work that has no steps.
pub struct Notes;

impl Watcher for Notes {
    fn note(&self, message: &str) {
        output::note(message);
    }
}

/// A bar on standard error, if that is a terminal. It is cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let bar = Bar(ProgressBar::new(0).with_finish(ProgressFinish::AndClear));
        bar.set_template(STEPS);
        bar
    }

    fn set_template(&self, template: &str) {
        let style = ProgressStyle::with_template(template);
        self.0.set_style(style.expect("the template is valid"));
    }

    /// Whole lines to show above it.
    pub fn set_heading(&self, lines: String) {
        self.0.set_prefix(lines);
    }

    /// For work without steps, of which `part` is done.
    pub fn show(&self, part: f64, message: String) {
        self.set_template("{wide_bar} {percent:>3}% {msg}");
        self.0.update(|state| {
            state.set_len(1000);
            state.set_pos((1000.0 * part) as u64);
        });
        self.0.set_message(message);
    }
}

impl Watcher for Bar {
    fn begin(&self, work: &'static str, steps: u64) {
        self.set_template(STEPS);
        self.0.set_length(steps);
        self.0.reset();
        self.0.set_message(work);
    }

    fn advance(&self, steps: u64) {
        self.0.inc(steps);
    }

    fn note(&self, message: &str) {
        self.0.suspend(|| output::note(message));
    }
}
