//! Plays a tournament, writes its files and prints its standings.

use std::path::Path;

use anyhow::Result;
use esilwars_text::printable;
use esilwars_tournament::{Format, Results, Tally, Tournament};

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
    pub fn play(&self, tournament: &Tournament, folder: Option<&Path>, out: Out<'_>) -> Result<()> {
        let (workers, bar) = (self.threads.start(tournament.rules())?, Bar::new());
        let outcome = tournament.play(&workers, &bar)?;
        // A challenge that is not saved has not happened. Other runs keep their progress until all is written.
        let is_hill = tournament.format() == Format::Hill;
        if is_hill {
            tournament.conclude(&outcome)?;
        }
        let mut results = Results::new(tournament, &outcome);
        if self.no_sources {
            results = results.without_sources();
        }
        let publish = |folder| results.publish(folder, !self.no_replays, &workers, &bar);
        let mut saved = folder.map_or(Ok(()), publish);
        if !is_hill {
            saved = saved.and_then(|()| tournament.conclude(&outcome));
        }
        drop(bar);
        if outcome.matches().iter().any(|bout| bout.is_sampled) {
            output::note(format!(
                "note: these rules allow too many placements to play them all; such pairs were sampled, {} rounds each",
                Tally::DEFAULT_SAMPLES
            ));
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
        Ok(told?)
    }
}
