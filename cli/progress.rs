//! Threads and the progress bar of long work.

use std::num::NonZeroUsize;

use anyhow::Result;
use esilwars_battle::Rules;
use esilwars_tournament::{Watcher, Workers};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::options::number;
use crate::output;

#[derive(clap::Args)]
pub struct ThreadsOption {
    /// How many threads play; the results are the same for any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads)]
    pub threads: Option<NonZeroUsize>,
}

fn threads(text: &str) -> Result<NonZeroUsize, String> {
    NonZeroUsize::new(number(text)?).ok_or_else(|| "at least one thread is needed".into())
}

impl ThreadsOption {
    pub fn start(&self, rules: &Rules) -> Result<Workers> {
        Ok(Workers::new(rules, self.threads)?)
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
        let style =
            ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} {msg}, {eta} left");
        let bar = ProgressBar::new(0).with_style(style.expect("the template is valid"));
        Bar(bar.with_finish(ProgressFinish::AndClear))
    }
}

impl Watcher for Bar {
    fn begin(&self, work: &'static str, steps: u64) {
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
