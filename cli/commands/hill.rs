//! `esilwars hill`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_publish::Results;
use esilwars_tournament::files::{read_hill, verify_hill};

use crate::output::{self, Out};
use crate::progress::{Bar, ThreadsOption};
use crate::standings;

/// Show a hill's standings, and change nothing
#[derive(clap::Args)]
#[command(
    after_help = "To start or challenge a hill, use `esilwars tournament WARRIOR --hill FILE`.

Examples:
  esilwars hill club.hill
  esilwars hill club.hill --verify"
)]
pub struct Hill {
    /// The file that the hill is kept in
    file: PathBuf,
    /// Play all its matches again, and fail if any differs from the file
    #[arg(long)]
    verify: bool,
    /// Print the standings as JSON, as `tournament` does
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadsOption,
}

impl Hill {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let hill = match self.verify {
            true => verify_hill(&self.file, self.threads.threads, &Bar::new())?,
            false => read_hill(&self.file)?,
        };
        hill.entries().warnings.iter().for_each(output::note);
        let outcome = hill.play(&self.threads.start(hill.rules())?, &())?;
        let results = Results::new(&hill, &outcome);
        match self.json {
            true => results.write_json(out)?,
            false => standings::print(out, &hill, &outcome, &results)?,
        }
        if self.verify {
            out.flush()?;
            let matches = standings::matches(outcome.earlier_matches().len());
            output::note(format!("verified: {matches} as recorded"));
        }
        Ok(())
    }
}
