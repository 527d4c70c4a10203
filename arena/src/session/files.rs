//! Files that arrive while a session runs: dropped on the window, or saved in an editor.

use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::Result;

use super::{Notice, Session};
use crate::open::{self, Content, Kind, Opened};
use crate::playback::Markers;
use crate::watch::{Waker, Watch};
use crate::watched_match::WatchedMatch;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    /// An entry of the present show was saved.
    Reload,
}

const NOT_RELOADED: &str = "Not reloaded. The last good version stays.";

impl Session {
    /// Opens dropped files. A single warrior joins those that came from files.
    pub(crate) fn drop_files(&mut self, mut paths: Vec<PathBuf>) {
        if let (Content::Battle(present), [path]) = (&self.content, &paths[..])
            && Kind::of(path) == Kind::Warrior
        {
            let is_same = |other: &PathBuf| {
                other
                    .canonicalize()
                    .is_ok_and(|other| path.canonicalize().is_ok_and(|path| path == other))
            };
            if present.iter().any(is_same) {
                return self.reload();
            }
            paths.splice(..0, present.iter().cloned());
        }
        self.replace(&paths, None, Purpose::Open);
    }

    pub(super) fn replace(&mut self, paths: &[PathBuf], seed: Option<u64>, purpose: Purpose) {
        if paths.iter().all(|path| Kind::of(path) != Kind::Tournament) {
            self.opening = None;
            return self.adopt(open::open(paths, &self.setup, seed, None), purpose);
        }
        // A large tournament takes seconds to open.
        let (paths, setup, waker) = (paths.to_vec(), self.setup.clone(), self.waker.clone());
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            if sender.send(open::open(&paths, &setup, seed, None)).is_ok() {
                waker.get().inspect(|wake| wake());
            }
        });
        self.opening = Some((purpose, receiver));
        self.notice = Some(Notice::Note {
            text: "Playing the tournament…".into(),
            left: Duration::from_secs(3600),
        });
    }

    pub(super) fn adopt(&mut self, opened: Result<Opened>, purpose: Purpose) {
        let opened = opened.and_then(|mut opened| {
            if let (Purpose::Reload, Some(earlier), Content::Tournament(show)) =
                (purpose, self.show(), &mut opened.content)
            {
                show.take_over(earlier)?;
                opened.watched = show.watched()?;
                opened.warnings.insert(0, "Reloaded".into());
            }
            Ok(opened)
        });
        match opened {
            Ok(opened) => {
                self.watch = opened.content.watch(&self.waker);
                (self.content, self.markers) = (opened.content, Markers::default());
                self.restart(opened.watched, opened.warnings.join("\n"));
            }
            Err(error) if purpose == Purpose::Reload => self.fail(NOT_RELOADED, &error),
            Err(error) => self.fail("Cannot open that. What was playing stays.", &error),
        }
    }

    pub(crate) fn reload(&mut self) {
        if let Some((path, seed)) = self.show().map(|show| (show.path.clone(), show.seed())) {
            return self.replace(&[path], Some(seed), Purpose::Reload);
        }
        match self.reloaded() {
            Ok((watched, note)) => self.restart(watched, note),
            Err(error) => self.fail(NOT_RELOADED, &error),
        }
    }

    fn reloaded(&self) -> Result<(WatchedMatch, String)> {
        let (rules, mut notes) = (&self.watched.rules, Vec::new());
        let warriors = open::warriors(&self.content.files(), &self.setup, rules, &mut notes)?;
        let (watched, how) = match (self.watched.rematch(warriors.clone()), self.watched.seed()) {
            (Err(_), Some(seed)) => (
                WatchedMatch::seeded(rules.clone(), warriors, seed)?,
                "at a new placement, for the old one no longer fits",
            ),
            (watched, _) => (watched?, "at the same placement"),
        };
        notes.insert(0, format!("Reloaded, {how}"));
        Ok((watched, notes.join("\n")))
    }

    fn restart(&mut self, watched: WatchedMatch, note: String) {
        (self.watched, self.notice, self.clock.is_running) = (watched, None, true);
        self.note(note);
        self.hold_on_start();
    }
}

impl Content {
    /// The files that are reloaded when saved.
    fn files(&self) -> Vec<PathBuf> {
        match self {
            Content::Battle(paths) => paths.clone(),
            Content::Tournament(show) => show.files(),
            _ => Vec::new(),
        }
    }

    pub(super) fn watch(&self, waker: &Waker) -> Watch {
        Watch::new(self.files(), waker.clone())
    }
}
