//! `esilwars replay`

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use esilwars_battle::Engine;

use crate::options::RulesOptions;
use crate::output::{self, Out, count};
use crate::probe::ProbeOptions;
use crate::report::{Report, ReportOptions};

/// Play a recorded battle again
#[derive(clap::Args)]
#[command(after_help = "Examples:
  esilwars replay match.replay --verify
  esilwars replay match.replay --cpu hardware --trace")]
pub struct Replay {
    /// A file from `battle --record` or `tournament --out`
    file: PathBuf,
    /// Fail, naming the round or the warrior, if anything differs from the recording
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    probe: ProbeOptions,
    #[command(flatten)]
    rules: RulesOptions,
}

impl Replay {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let mut replay = esilwars_battle::Replay::load(&self.file)?;
        replay.rules = self.rules.over(replay.rules)?;
        if self.verify {
            replay
                .verify()
                .map_err(|error| anyhow!("{}: {error}", self.file.display()))?;
        }
        let warriors = replay.lineup();
        let probing = self.probe.start(self.report.json)?;
        let mut report = Report::new(
            &self.report,
            Engine::new(replay.rules.clone())?,
            &warriors,
            probing,
        );
        let mut played = esilwars_battle::MatchResult::default();
        played.seed = replay.result.seed;
        let mut is_modified = false;
        for recorded in &replay.result.rounds {
            let (round, _) = report.play(out, &recorded.placement)?;
            played.push(round.result().clone());
            is_modified |= round.is_modified();
            ensure!(
                !(self.verify && is_modified),
                "{}: round {} was modified by the probe, so it is not as recorded",
                self.file.display(),
                played.rounds.len()
            );
        }
        report.finish(out, &played)?;
        out.flush()?;
        if self.verify {
            output::note(format!(
                "verified: {} as recorded",
                count(played.rounds.len() as u64, "round")
            ));
            if !replay.covers_names_and_sources() {
                output::note(
                    "not covered: the warriors' names and sources, of which a replay of version 1 has no digest",
                );
            }
        } else if !is_modified && played != replay.result {
            output::note(
                "warning: this is not the recorded result; --verify names the round that differs",
            );
        }
        Ok(())
    }
}
