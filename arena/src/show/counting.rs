//! An exact round-robin's pairs, played in the background while its show goes on.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use anyhow::{Result, anyhow};
use esilwars_odds::Workers;
use esilwars_tournament::{Error, Outcome, Tournament};

/// The playing stops when this is dropped.
pub(super) struct Counting {
    latest: Option<Outcome>,
    news: Receiver<Result<Outcome, Error>>,
}

impl Counting {
    pub fn start(tournament: Tournament) -> Result<Self> {
        // One core is left to the window.
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers = Workers::new(tournament.rules(), NonZeroUsize::new(cores.max(2) - 1))?;
        let (sender, news) = mpsc::channel();
        thread::spawn(move || {
            let played = tournament.play_gradually(&workers, |outcome| {
                match sender.send(Ok(outcome.clone())) {
                    Ok(()) => ControlFlow::Continue(()),
                    Err(_) => ControlFlow::Break(()),
                }
            });
            let _ = sender.send(played);
        });
        Ok(Counting { latest: None, news })
    }

    pub fn finished(&self) -> usize {
        self.latest
            .as_ref()
            .map_or(0, |outcome| outcome.matches().len())
    }

    /// An outcome that has the first `matches`, if they are played.
    pub fn with(&self, matches: usize) -> Option<&Outcome> {
        self.latest.as_ref().filter(|_| self.finished() >= matches)
    }

    /// Takes in what has been played, and waits until that is at least `matches`. Tells whether there was any.
    pub fn update(&mut self, matches: usize) -> Result<bool> {
        let before = self.finished();
        for outcome in self.news.try_iter() {
            self.latest = Some(outcome?);
        }
        while self.finished() < matches {
            let outcome = self
                .news
                .recv()
                .map_err(|_| anyhow!("the exact pairs could not be played"))?;
            self.latest = Some(outcome?);
        }
        Ok(self.finished() > before)
    }
}
