//! Files that arrive while a session runs: dropped on the window, or saved in an editor.

use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::Result;

use super::{Notice, Session};
use crate::bout::Bout;
use crate::open::{self, Kind, Opened, Programme};
use crate::playback::Stops;
use crate::watch::{Waker, Watch};

impl Session {
    /// Opens dropped files. A single warrior joins those that came from files.
    pub(crate) fn drop_files(&mut self, mut paths: Vec<PathBuf>) {
        if let (Programme::Battle(present), [path]) = (&self.programme, &paths[..])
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
        self.replace(&paths, None);
    }

    pub(super) fn replace(&mut self, paths: &[PathBuf], seed: Option<u64>) {
        if paths.iter().all(|path| Kind::of(path) != Kind::Tournament) {
            self.opening = None;
            return self.adopt(open::open(paths, &self.setup, seed, None));
        }
        // A tournament is played out before its show starts, which can take minutes.
        let (paths, setup, waker) = (paths.to_vec(), self.setup.clone(), self.waker.clone());
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            if sender.send(open::open(&paths, &setup, seed, None)).is_ok() {
                waker.get().inspect(|wake| wake());
            }
        });
        self.opening = Some(receiver);
        self.notice = Some(Notice::Note {
            text: "Playing the tournament…".into(),
            left: Duration::from_secs(3600),
        });
    }

    pub(super) fn adopt(&mut self, opened: Result<Opened>) {
        match opened {
            Ok(opened) => {
                self.watch = opened.programme.watch(&self.waker);
                (self.programme, self.stops) = (opened.programme, Stops::default());
                self.restart(opened.bout, opened.warnings.join("\n"));
            }
            Err(error) => self.fail("Cannot open that. What was playing stays.", &error),
        }
    }

    pub(crate) fn reload(&mut self) {
        match self.reloaded() {
            Ok((bout, note)) => self.restart(bout, note),
            Err(error) => self.fail("Not reloaded. The last good version stays.", &error),
        }
    }

    fn reloaded(&self) -> Result<(Bout, String)> {
        let (rules, mut notes) = (&self.bout.rules, Vec::new());
        let warriors = open::warriors(self.programme.files(), &self.setup, rules, &mut notes)?;
        let (bout, how) = match (self.bout.rematch(warriors.clone()), self.bout.seed()) {
            (Err(_), Some(seed)) => (
                Bout::seeded(rules.clone(), warriors, seed)?,
                "at a new placement, for the old one no longer fits",
            ),
            (bout, _) => (bout?, "at the same placement"),
        };
        notes.insert(0, format!("Reloaded, {how}"));
        Ok((bout, notes.join("\n")))
    }

    fn restart(&mut self, bout: Bout, note: String) {
        (self.bout, self.notice, self.clock.is_running) = (bout, None, true);
        self.note(note);
        self.hold_on_start();
    }
}

impl Programme {
    /// The files that are reloaded when saved.
    fn files(&self) -> &[PathBuf] {
        match self {
            Programme::Battle(paths) => paths,
            _ => &[],
        }
    }

    pub(super) fn watch(&self, waker: &Waker) -> Watch {
        Watch::new(self.files().to_vec(), waker.clone())
    }
}
