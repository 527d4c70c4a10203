//! Plays a tournament, writes its files and prints its standings.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use esilwars_odds::Watcher;
use esilwars_publish::{Folder, Results};
use esilwars_text::printable;
use esilwars_tournament::files::{Run, drop_shard_sources, shard_files};

use crate::leaders::Leaders;
use crate::output::{self, Out};
use crate::progress::{Bar, CacheOptions};
use crate::standings;

#[derive(clap::Args)]
pub struct PublishOptions {
    /// With --out, write no replay files
    #[arg(long, requires = "out")]
    no_replays: bool,
    /// Keep the entrants' text out of the results, and out of all that esilwars wrote in --out
    #[arg(long)]
    pub no_sources: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub threads: CacheOptions,
}

fn name(path: &Path) -> String {
    printable(&path.file_name().unwrap_or_default().to_string_lossy()).into()
}

fn is_in(file: &Path, folder: &Path) -> bool {
    let real = |path: &Path| path.canonicalize().ok();
    let file = real(file).or_else(|| real(std::path::absolute(file).ok()?.parent()?));
    file.zip(real(folder))
        .is_some_and(|(file, folder)| file.starts_with(folder))
}

impl PublishOptions {
    /// Checks `--out` before anything is played. `hill` is the run's hill file.
    pub fn open(&self, path: &Path, hill: Option<&Path>, inputs: &[PathBuf]) -> Result<Folder> {
        let folder = Folder::open(path, !self.no_replays, inputs)?;
        if self.no_sources {
            let hill = hill.filter(|hill| is_in(hill, path)).map(name);
            ensure!(
                hill.is_none(),
                "{}: a hill's file keeps its members' sources, so with --no-sources it must be outside --out",
                hill.unwrap_or_default()
            );
            drop_shard_sources(path)?;
        }
        Ok(folder)
    }

    /// Says which files are safe to post, and which are not.
    fn tell_files(&self, path: &Path, written: Vec<&str>, hill: Option<&Path>) {
        let mut files = Vec::from_iter(written.into_iter().map(String::from));
        files.extend(hill.filter(|hill| is_in(hill, path)).map(name));
        files.extend(
            shard_files(path)
                .is_ok_and(|all| !all.is_empty())
                .then(|| "shard-*.json".into()),
        );
        let shown = |file| printable(&path.join(file).to_string_lossy()).into_owned();
        output::note(format!(
            "wrote {}, with the results beside it\n{} shows no code, and is the page to post\nthese show entrants' code{}: {}",
            shown("report.html"),
            shown("standings.html"),
            if self.no_sources { " as bytes" } else { "" },
            files.join(", ")
        ));
    }

    pub fn play(
        &self,
        mut run: Run,
        path: Option<&Path>,
        hill: Option<&Path>,
        inputs: &[PathBuf],
        out: Out<'_>,
    ) -> Result<()> {
        let folder = path.map(|path| self.open(path, hill, inputs)).transpose()?;
        let (workers, cache) = self.threads.start_with_folder(run.tournament.rules())?;
        let bar = Bar::new();
        let leaders = Leaders::estimate(&run.tournament, &workers, &bar)?;
        let listen = |bout: &_| {
            leaders
                .iter()
                .for_each(|leaders| leaders.update(bout, &bar))
        };
        let outcome = run.play(folder.is_some(), &workers, &bar, &listen)?;
        if let Some(hits @ 1..) = cache.map(|cache| cache.hits()) {
            bar.note(&format!(
                "took {} from the cache",
                output::count(hits, "finished pair")
            ));
        }
        if self.no_sources {
            run.tournament.drop_sources();
        }
        let (tournament, results) = (&run.tournament, Results::new(&run.tournament, &outcome));
        let saved = folder.iter().try_for_each(|folder| {
            let survey = tournament.survey(&outcome, &results.short_names, &workers, &bar)?;
            let _lock = folder.clear()?;
            folder.write(&results, &survey)?;
            if self.no_replays {
                return Ok(());
            }
            tournament.record(&outcome, &workers, &bar, |index, bout, replay| {
                folder.write_replay(&results, index, bout, &replay)
            })
        });
        drop(bar);
        if outcome.is_estimate() && tournament.settings().samples.is_none() {
            output::note(output::TOO_MANY_PLACEMENTS);
        }
        // The standings are shown even if the disk is full.
        let told = match self.json {
            true => results.write_json(out),
            false => standings::print(out, tournament, &outcome, &results),
        };
        let told = told.and_then(|()| out.flush());
        saved?;
        if let Some((path, folder)) = path.zip(folder) {
            self.tell_files(path, folder.files_with_code(&results), hill);
        }
        told?;
        run.finish();
        Ok(())
    }
}
