//! One run of a tournament, with the files that it locks and keeps.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use esilwars_load::Loader;
use esilwars_odds::{Watcher, Workers, derive_seed, digest};
use esilwars_text::{FileLock, check_output};

use super::progress::Progress;
use super::seed::DrawnSeed;
use super::shard::{Contest, ShardFile};
use super::{Plan, hill, state_file};
use crate::pairs::PairPlayer;
use crate::{Bout, Error, Outcome, Shard, Tournament};

/// A tournament whose hill is saved, and whose drawn seed outlasts an interruption.
pub struct Run {
    pub tournament: Tournament,
    pub(super) hill: Option<(PathBuf, FileLock)>,
    pub(super) progress: Progress,
    /// Where an earlier release would have left its progress.
    pub(super) progress_path: Option<PathBuf>,
    pub(super) drawn_seed: Option<DrawnSeed>,
}

/// A number that differs with the rules, the seating and the entrants.
fn fingerprint(tournament: &Tournament) -> u64 {
    let rules = digest(&[serde_json::json!(tournament.rules()).to_string().as_bytes()]);
    let keys = tournament
        .entrants()
        .iter()
        .map(|entrant| tournament.settings.seating.key(entrant));
    derive_seed(&Vec::from_iter(keys.chain([rules])))
}

impl Run {
    /// Loads the plan. It waits for other challenges of its hill, and later ones wait until this is
    /// dropped. Its seed will be kept in the folder `out`, or else in the user's cache folder.
    pub fn start(
        plan: &Plan,
        loader: Loader,
        out: Option<&Path>,
        watcher: &dyn Watcher,
    ) -> Result<Self, Error> {
        let lock = |path: PathBuf| {
            let note = format!("note: waiting for another challenge of {}", path.display());
            FileLock::acquire(&path, || watcher.note(&note)).map(|lock| (path, lock))
        };
        let (hill, mut drawn_seed) = (plan.hill.clone().map(lock).transpose()?, None);
        let tournament = plan.load_drawing(loader, |settings, entries| {
            drawn_seed
                .insert(DrawnSeed::find(settings, entries, out))
                .seed
        })?;
        let in_cache = format!("{:x}.progress", fingerprint(&tournament));
        Ok(Run {
            progress_path: state_file(out, "exact.progress", &in_cache)
                .filter(|_| tournament.is_exact()),
            progress: Progress::default(),
            tournament,
            hill,
            drawn_seed,
        })
    }

    fn player<'a>(
        &'a self,
        has_report: bool,
        workers: &'a Workers,
        watcher: &'a dyn Watcher,
    ) -> PairPlayer<'a> {
        PairPlayer {
            finished: Some(&self.progress.finished),
            moved: has_report.then(|| vec![OnceLock::new(); self.tournament.entrants().len()]),
            ..self.tournament.player(workers, watcher)
        }
    }

    /// Plays every match, and saves a hill that was challenged. With `has_report`, exact pairs
    /// gather their maps and deaths as they play, so that a [`Survey`](crate::Survey) need not.
    /// `listen` hears of each duel as it ends.
    pub fn play(
        &mut self,
        has_report: bool,
        workers: &Workers,
        watcher: &dyn Watcher,
        listen: &(dyn Fn(&Bout) + Sync),
    ) -> Result<Outcome, Error> {
        let tournament = &self.tournament;
        let challenged = (self.hill.as_ref().zip(tournament.hill.as_ref()))
            .filter(|(_, hill)| tournament.entrants().len() > hill.members.len());
        if let Some(((path, _), _)) = challenged {
            check_output(path, hill::KIND, None::<&Path>)?;
        }
        if let Some(Err(error)) = self.drawn_seed.as_ref().map(DrawnSeed::keep) {
            watcher.note(&format!("warning: cannot keep the seed: {error}"));
            self.drawn_seed = None;
        }
        if let Some(path) = &self.progress_path {
            self.progress = Progress::read(path, &tournament.settings, watcher);
        }
        // Saving gives it a checksum, which must not vouch for results that were changed before.
        if let Some(((path, _), _)) = challenged.filter(|(_, hill)| !hill.has_checksum()) {
            tournament
                .verify_hill(workers, watcher)
                .map_err(|error| error.in_file(path))?;
        }
        // A hill's file keeps only the scores of earlier challenges.
        let outcome = tournament.play_with(&PairPlayer {
            listen,
            ..self.player(has_report && self.hill.is_none(), workers, watcher)
        })?;
        if let Some(((path, _), hill)) = challenged {
            hill::save(path, hill, tournament, &outcome)?;
        }
        Ok(outcome)
    }

    /// Plays one shard of an exact round-robin, and writes it to a file in `folder` with all that
    /// [`merge`](Self::merge) needs. It goes on from what an earlier run left there. Gives the file.
    pub fn play_shard(
        mut self,
        shard: Shard,
        folder: &Path,
        with_sources: bool,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<PathBuf, Error> {
        let path = folder.join(shard.stem() + ".json");
        check_output(&path, ShardFile::KIND, None::<&Path>)?;
        self.progress = Progress::read(
            &path.with_extension("progress"),
            &self.tournament.settings,
            watcher,
        );
        let mut contest = Contest::of(&self.tournament);
        if !with_sources {
            contest.drop_sources();
        }
        if let Ok(earlier) = ShardFile::read(&path)
            && earlier.contest.difference(&contest).is_none()
        {
            self.progress.finished.extend(earlier.pairs);
        }
        let pairs = shard.pairs(self.tournament.entrants().len());
        watcher.begin("matches", pairs.len() as u64);
        let tallies = self.player(true, workers, watcher).tallies(&pairs)?;
        ShardFile::new(shard, contest, tallies).write(&path)?;
        self.finish();
        Ok(path)
    }

    /// Removes the progress and the drawn seed, once the results have reached the user.
    pub fn finish(self) {
        // A file that stays behind only lets the same run go on.
        let seed = self.drawn_seed.and_then(|drawn| drawn.path);
        for path in self.progress.path.iter().chain(&seed) {
            let _ = std::fs::remove_file(path);
        }
    }
}
