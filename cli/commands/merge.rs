//! `esilwars merge`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_tournament::files::Run;

use crate::output::Out;
use crate::publish::PublishOptions;

/// Put the shards of an exact tournament together, as if it had been one run
#[derive(clap::Args)]
#[command(after_help = "Example:
  parallel esilwars tournament warriors --exact --shard {}/4 --out shards ::: 1 2 3 4
  esilwars merge shards --out results")]
pub struct Merge {
    /// The folders that `tournament --shard` wrote to
    #[arg(value_name = "FOLDER", required = true)]
    folders: Vec<PathBuf>,
    /// Write JSON, CSV, the replays and an HTML report here
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    #[command(flatten)]
    publish: PublishOptions,
}

impl Merge {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let run = Run::merge(&self.folders, !self.publish.no_sources)?;
        self.publish.play(run, self.out.as_deref(), None, &[], out)
    }
}
