//! Plays a tournament, writes its files and prints its standings.

use std::path::Path;

use anyhow::Result;
use esilwars_publish::Results;
use esilwars_text::printable;
use esilwars_tournament::Error;
use esilwars_tournament::files::Run;

use crate::output::{self, Out};
use crate::progress::{Bar, ThreadsOption};
use crate::standings;

#[derive(clap::Args)]
pub struct PublishOptions {
    /// With --out, write no replay files
    #[arg(long, requires = "out")]
    no_replays: bool,
    /// Keep the entrants' text out of the results, the report and the replays
    #[arg(long)]
    pub no_sources: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub threads: ThreadsOption,
}

impl PublishOptions {
    pub fn play(&self, mut run: Run, folder: Option<&Path>, out: Out<'_>) -> Result<()> {
        let (workers, bar) = (self.threads.start(run.tournament.rules())?, Bar::new());
        let outcome = run.play(folder.is_some(), &workers, &bar)?;
        if self.no_sources {
            run.tournament.drop_sources();
        }
        let (tournament, results) = (&run.tournament, Results::new(&run.tournament, &outcome));
        let saved = folder.map_or(Ok::<_, Error>(()), |folder| {
            let survey = tournament.survey(&outcome, &results.short_names, &workers, &bar)?;
            results.publish(folder, &survey, !self.no_replays)?;
            if self.no_replays {
                return Ok(());
            }
            Results::prepare_replays(folder)?;
            tournament.record(&outcome, &workers, &bar, |index, bout, replay| {
                results.write_replay(folder, index, bout, &replay)
            })
        });
        drop(bar);
        if outcome.is_estimate() {
            output::note(output::TOO_MANY_PLACEMENTS);
        }
        // The standings are shown even if the disk is full.
        let told = match self.json {
            true => results.write_json(out),
            false => standings::print(out, tournament, &outcome, &results),
        };
        let told = told.and_then(|()| out.flush());
        saved?;
        if let Some(folder) = folder {
            output::note(format!(
                "wrote {}, with the results beside it",
                printable(&folder.join("report.html").to_string_lossy())
            ));
        }
        told?;
        run.finish();
        Ok(())
    }
}
