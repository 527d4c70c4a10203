//! The folder that a tournament's results are written to.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use esilwars_battle::Replay;
use esilwars_text::{FileLock, Kind, check_output, decode, write_unsynced, write_whole};
use esilwars_tournament::{Bout, Error, Survey};

use crate::csv::for_spreadsheets;
use crate::html::Page;
use crate::{Results, page, replays};

const FILES: [(&str, Kind); 6] = [
    ("report.html", page::KIND),
    ("standings.html", page::KIND),
    (
        "tournament.r2wars.txt",
        Kind {
            name: "a tournament's log",
            has: |head| head.starts_with(b"RANKING"),
        },
    ),
    (
        "matches.csv",
        Kind {
            name: "a table of matches",
            has: |head| decode(head).starts_with("match,name,opponent,"),
        },
    ),
    (
        "standings.csv",
        Kind {
            name: "a table of standings",
            has: |head| decode(head).starts_with("rank,name,points,won,"),
        },
    ),
    (
        "results.json",
        Kind {
            name: "a tournament's results",
            has: |head| Kind::has_format(head, "esilwars-results"),
        },
    ),
];

/// A folder in which results can be written without replacing anything else.
pub struct Folder {
    path: PathBuf,
    with_replays: bool,
}

impl Folder {
    /// Makes the folder if it is not there.
    pub fn make(path: &Path) -> Result<(), Error> {
        fs::create_dir_all(path)
            .map_err(|error| Error::refused(path, format!("cannot make the folder: {error}")))
    }

    /// Makes and checks the folder, so that a run can fail before it plays.
    pub fn open(path: &Path, with_replays: bool, inputs: &[PathBuf]) -> Result<Self, Error> {
        Self::make(path)?;
        for (name, kind) in FILES {
            check_output(&path.join(name), kind, inputs)?;
        }
        let folder = Folder {
            path: path.into(),
            with_replays,
        };
        for replay in folder
            .earlier_replays()
            .iter()
            .filter(|one| !Replay::KIND.is_at(one))
        {
            check_output(replay, Replay::KIND, inputs)?;
        }
        let replays = path.join(replays::FOLDER);
        if with_replays && replays.symlink_metadata().is_ok() {
            check_output(&replays.join("match-0001.replay"), Replay::KIND, inputs)?;
        }
        Ok(folder)
    }

    fn earlier_replays(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path.join(replays::FOLDER))
            .into_iter()
            .flatten()
            .flatten();
        let ours = entries.filter(|entry| entry.file_name().to_str().is_some_and(replays::is_ours));
        ours.map(|entry| entry.path()).collect()
    }

    /// Takes an earlier run's results away, so that none can stand beside this run's. Files are
    /// emptied, which keeps their modes and links. Other runs wait until the lock is dropped.
    pub fn clear(&self) -> Result<FileLock, Error> {
        let lock = FileLock::acquire(&self.path.join("results.json"), || ())?;
        for (name, kind) in FILES {
            let path = self.path.join(name);
            check_output(&path, kind, None::<&Path>)?;
            if path.is_file() {
                write_whole(path, b"")?;
            }
        }
        for path in self.earlier_replays() {
            fs::remove_file(&path)
                .map_err(|error| Error::refused(&path, format!("cannot remove: {error}")))?;
        }
        Ok(lock)
    }

    /// Writes all but the replays, each file whole or not at all.
    pub fn write(&self, results: &Results<'_>, survey: &Survey<'_>) -> Result<(), Error> {
        let write = |name: &str, content: &dyn Fn(&mut Vec<u8>) -> io::Result<()>| {
            let (path, mut bytes) = (self.path.join(name), Vec::new());
            content(&mut bytes).map_err(|error| Error::refused(&path, error))?;
            Ok::<(), Error>(write_whole(path, &bytes)?)
        };
        write("results.json", &|out| results.write_json(out))?;
        write("standings.csv", &|out| {
            for_spreadsheets(out, |out| results.write_standings_csv(out))
        })?;
        write("matches.csv", &|out| {
            for_spreadsheets(out, |out| results.write_matches_csv(out))
        })?;
        write("tournament.r2wars.txt", &|out| {
            results.write_official(out, survey)
        })?;
        write("standings.html", &|out| {
            results.write_html(out, survey, Page::Standings)
        })?;
        let report = if self.with_replays {
            Page::ReportWithReplays
        } else {
            Page::Report
        };
        write("report.html", &|out| {
            results.write_html(out, survey, report)
        })?;
        match self.with_replays {
            true => Self::make(&self.path.join(replays::FOLDER)),
            false => Ok(()),
        }
    }

    /// `index` counts all matches from 0.
    pub fn write_replay(
        &self,
        results: &Results<'_>,
        index: usize,
        bout: &Bout,
        replay: &Replay,
    ) -> Result<(), Error> {
        let folder = self.path.join(replays::FOLDER);
        let path = folder.join(results.replay_name(index, bout));
        Ok(write_unsynced(path, replay.text().as_bytes())?)
    }

    /// Those of its files that show entrants' code, as text or as bytes.
    pub fn files_with_code(&self, results: &Results<'_>) -> Vec<&'static str> {
        let mut files = vec!["report.html", "tournament.r2wars.txt"];
        files.extend(self.with_replays.then_some("replays/"));
        let mut rejected = results.tournament.entries().rejected.iter();
        files.extend(
            rejected
                .any(|entry| entry.quotes_source())
                .then_some("results.json"),
        );
        files
    }
}
