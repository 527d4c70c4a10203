//! A tournament's results, as files.

mod bracket;
mod csv;
mod html;
mod json;
mod listing;
mod matrix;
mod official;
mod replays;
mod survey;
mod watched;

use std::borrow::Cow;
use std::fs;
use std::path::Path;

use esilwars_battle::Warrior;
use esilwars_load::short_names;
use esilwars_text::write_whole;

use crate::{EntrantId, Error, Format, Outcome, Rejected, Standing, Tournament, Watcher, Workers};

/// The columns that a name may take in a table.
const NAME_COLUMNS: usize = 40;

/// A played tournament, ready to be written out.
pub struct Results<'a> {
    tournament: &'a Tournament,
    outcome: &'a Outcome,
    standings: Vec<Standing>,
    /// These two are what may be published.
    warriors: Vec<Cow<'a, Warrior>>,
    rejected: Cow<'a, [Rejected]>,
    short_names: Vec<String>,
}

impl<'a> Results<'a> {
    pub fn new(tournament: &'a Tournament, outcome: &'a Outcome) -> Self {
        let warriors = tournament.entrants().iter().map(|entrant| &entrant.warrior);
        Results {
            tournament,
            outcome,
            standings: outcome.standings(),
            short_names: short_names(warriors.clone().map(|warrior| &*warrior.name), NAME_COLUMNS),
            warriors: warriors.map(Cow::Borrowed).collect(),
            rejected: tournament.rejected().into(),
        }
    }

    /// Keeps the entrants' text out of all that it writes. Their bytes stay, since replays need them.
    #[must_use]
    pub fn without_sources(mut self) -> Self {
        self.warriors
            .iter_mut()
            .for_each(|warrior| warrior.to_mut().source = None);
        self.rejected = self.rejected.iter().map(Rejected::without_source).collect();
        self
    }

    /// An entrant's name for a table: safe for a terminal, cut if it is long, and unlike the others'.
    pub fn short_name(&self, id: EntrantId) -> &str {
        &self.short_names[id.0]
    }

    /// Its player's name, in the same form.
    pub fn short_player(&self, id: EntrantId) -> Option<String> {
        short_names([self.player(id)?], NAME_COLUMNS).pop()
    }

    /// Whether any entrant has a player.
    pub fn has_players(&self) -> bool {
        self.warriors.iter().any(|warrior| warrior.player.is_some())
    }

    /// As [`Tournament::rejected`], less what [`without_sources`](Self::without_sources) leaves out.
    pub fn rejected(&self) -> &[Rejected] {
        &self.rejected
    }

    fn player(&self, id: EntrantId) -> Option<&str> {
        self.warriors[id.0].player.as_deref()
    }

    /// The first other entrant that has its bytes.
    fn same_bytes_as(&self, id: EntrantId) -> Option<&'a str> {
        let group = self
            .tournament
            .same_bytes()
            .iter()
            .find(|group| group.contains(&id))?;
        group
            .iter()
            .find(|&&other| other != id)
            .map(|&other| self.name(other))
    }

    /// The figure, if this is a melee.
    fn in_melee<T>(&self, figure: T) -> Option<T> {
        (self.tournament.format() == Format::Melee).then_some(figure)
    }

    fn name(&self, id: EntrantId) -> &'a str {
        &self.tournament.entrant(id).warrior.name
    }

    /// Makes the folder, so that a run can fail before it starts and not after.
    pub fn prepare(folder: &Path) -> Result<(), Error> {
        fs::create_dir_all(folder)
            .map_err(|error| Error::refused(folder, format!("cannot make the folder: {error}")))
    }

    /// Writes `results.json`, `standings.csv`, `matches.csv`, `tournament.r2wars.txt`, `report.html`
    /// and, if asked, `replays/`. Each file is written whole or not at all.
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
        write("standings.csv", &|out| {
            csv::for_spreadsheets(out, |out| self.write_standings_csv(out))
        })?;
        write("matches.csv", &|out| {
            csv::for_spreadsheets(out, |out| self.write_matches_csv(out))
        })?;
        let official = self.official_text(workers, watcher)?;
        write_whole(folder.join(official::FILE), official.as_bytes())?;
        if with_replays {
            self.write_replays(&folder.join(replays::FOLDER), workers, watcher)?;
        }
        let survey = self.survey(workers, watcher)?;
        let watched = self.watched_json(workers)?;
        write("report.html", &|out| {
            *out = self
                .html(&survey, &watched, with_replays)
                .map_err(std::io::Error::other)?
                .into_bytes();
            Ok(())
        })
    }
}
