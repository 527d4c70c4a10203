//! A tournament's results, as files.

mod csv;
mod html;
mod json;
mod listing;
mod matrix;
mod replays;
mod survey;

use std::fs;
use std::path::Path;

use esilwars_text::write_whole;

use crate::{EntrantId, Error, Outcome, Standing, Tournament, Watcher, Workers};

/// A played tournament, ready to be written out.
pub struct Results<'a> {
    tournament: &'a Tournament,
    outcome: &'a Outcome,
    standings: Vec<Standing>,
}

impl<'a> Results<'a> {
    pub fn new(tournament: &'a Tournament, outcome: &'a Outcome) -> Self {
        Results {
            tournament,
            outcome,
            standings: outcome.standings(),
        }
    }

    fn name(&self, id: EntrantId) -> &'a str {
        &self.tournament.entrant(id).warrior.name
    }

    /// Makes the folder, so that a run can fail before it starts and not after.
    pub fn prepare(folder: &Path) -> Result<(), Error> {
        fs::create_dir_all(folder)
            .map_err(|error| Error::refused(folder, format!("cannot make the folder: {error}")))
    }

    /// Writes `results.json`, `standings.csv`, `matches.csv`, `report.html` and, if asked, `replays/`.
    /// Each file is written whole or not at all.
    pub fn publish(
        &self,
        folder: &Path,
        with_replays: bool,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<(), Error> {
        Self::prepare(folder)?;
        let write = |name: &str, content: &dyn Fn(&mut Vec<u8>) -> std::io::Result<()>| {
            let (path, mut bytes) = (folder.join(name), Vec::new());
            content(&mut bytes).map_err(|error| Error::refused(&path, error))?;
            Ok::<(), Error>(write_whole(path, &bytes)?)
        };
        write("results.json", &|out| self.write_json(out))?;
        write("standings.csv", &|out| self.write_standings_csv(out))?;
        write("matches.csv", &|out| self.write_matches_csv(out))?;
        if with_replays {
            self.write_replays(&folder.join(replays::FOLDER), workers, watcher)?;
        }
        let survey = self.survey(workers, watcher)?;
        write("report.html", &|out| {
            *out = self
                .html(&survey, with_replays)
                .map_err(std::io::Error::other)?
                .into_bytes();
            Ok(())
        })
    }
}
