//! One run of a tournament, with the files that it locks and keeps.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use esilwars_load::Assembler;
use esilwars_odds::{Watcher, Workers, derive_seed, digest};
use esilwars_text::FileLock;

use super::progress::Progress;
use super::shard::{Contest, ShardFile};
use super::{Plan, hill};
use crate::pairs::PairPlayer;
use crate::{Error, Format, Outcome, Shard, Tournament};

/// A tournament whose hill is saved, and whose exact pairs outlast an interruption.
pub struct Run {
    pub tournament: Tournament,
    /// The tournament's file or folder, for messages.
    pub(super) path: PathBuf,
    pub(super) hill: Option<(PathBuf, FileLock)>,
    pub(super) progress: Progress,
}

impl Run {
    /// Loads the plan. It waits for other challenges of its hill, and later ones wait until this is dropped.
    pub fn start(plan: &Plan, assembler: Assembler, watcher: &dyn Watcher) -> Result<Self, Error> {
        let lock = |path: PathBuf| {
            let note = format!("note: waiting for another challenge of {}", path.display());
            FileLock::acquire(&path, || watcher.note(&note)).map(|lock| (path, lock))
        };
        Ok(Run {
            hill: plan.hill.clone().map(lock).transpose()?,
            tournament: plan.load(assembler)?,
            path: plan.path.clone(),
            progress: Progress::default(),
        })
    }

    /// A file name that differs with the rules, the seating and the entrants.
    pub fn progress_name(&self) -> String {
        let settings = &self.tournament.settings;
        let rules = digest(&[serde_json::json!(settings.rules).to_string().as_bytes()]);
        let keys = self
            .tournament
            .entrants()
            .iter()
            .map(|entrant| settings.seating.key(entrant));
        format!(
            "{:x}.progress",
            derive_seed(&Vec::from_iter(keys.chain([rules])))
        )
    }

    /// Makes an exact run keep its finished pairs in this file, and go on from those already there.
    /// If the file is another run's, one beside it is used.
    pub fn keep_progress(&mut self, path: &Path, watcher: &dyn Watcher) {
        if self.tournament.is_exact() {
            self.progress = Progress::open(path, &self.tournament.settings, watcher);
        }
    }

    fn player<'a>(
        &'a self,
        has_report: bool,
        workers: &'a Workers,
        watcher: &'a dyn Watcher,
    ) -> PairPlayer<'a> {
        PairPlayer {
            store: Some(&self.progress),
            moved: has_report.then(|| vec![OnceLock::new(); self.tournament.entrants().len()]),
            ..self.tournament.player(workers, watcher)
        }
    }

    /// Plays every match, and saves a hill that was challenged. With `has_report`, exact pairs
    /// gather their maps and deaths as they play, so that a [`Survey`](crate::Survey) need not.
    pub fn play(
        &self,
        has_report: bool,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<Outcome, Error> {
        let tournament = &self.tournament;
        let challenged = (self.hill.as_ref().zip(tournament.hill.as_ref()))
            .filter(|(_, hill)| tournament.entrants().len() > hill.members.len());
        // Saving gives it a checksum, which must not vouch for results that were changed before.
        if let Some(((path, _), _)) = challenged.filter(|(_, hill)| !hill.has_checksum()) {
            tournament
                .verify_hill(workers, watcher)
                .map_err(|error| error.in_file(path))?;
        }
        // A hill's file keeps only the scores of earlier challenges.
        let outcome = tournament.play_with(&self.player(
            has_report && self.hill.is_none(),
            workers,
            watcher,
        ))?;
        if let Some(((path, _), hill)) = challenged {
            hill::save(path, hill, tournament, &outcome)?;
        }
        Ok(outcome)
    }

    /// Plays one shard's pairs, and writes them to a file in `folder` with all that
    /// [`merge`](Self::merge) needs. It goes on from what an earlier run left there. Gives the file.
    pub fn play_shard(
        mut self,
        shard: Shard,
        folder: &Path,
        with_sources: bool,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<PathBuf, Error> {
        if self.tournament.format() != Format::Exact {
            let cause = "only an exact round-robin has shards: give --exact, and no other format";
            return Err(Error::refused(&self.path, cause));
        }
        let path = folder.join(shard.stem() + ".json");
        self.keep_progress(&path.with_extension("progress"), watcher);
        let mut contest = Contest::of(&self.tournament);
        if !with_sources {
            contest.drop_sources();
        }
        if let Ok(earlier) = ShardFile::read(&path)
            && earlier.contest.difference(&contest).is_none()
        {
            self.progress.extend(earlier.pairs);
        }
        let pairs = shard.pairs(self.tournament.entrants().len());
        watcher.begin("matches", pairs.len() as u64);
        let tallies = self.player(true, workers, watcher).tallies(&pairs)?;
        ShardFile::new(shard, contest, tallies).write(&path)?;
        self.finish();
        Ok(path)
    }

    /// Removes the progress file, once the results have reached the user.
    pub fn finish(self) {
        // One that stays behind only makes the next run quicker.
        let _ = self.progress.path.map(std::fs::remove_file);
    }
}
