//! `esilwars battle`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_battle::{Engine, Replay};
use esilwars_text::check_output;

use crate::options::{AssemblerOption, PlacementOptions, RulesOptions};
use crate::output::{Out, PastClosedPipe};
use crate::probe::ProbeOptions;
use crate::report::{Report, ReportOptions};

/// Play a match, or one round at given addresses
#[derive(clap::Args)]
#[command(after_help = "Examples:
  esilwars battle dwarf.x86-32.asm imp.x86-32.asm --seed 7 --record match.replay
  esilwars battle dwarf.x86-32.asm imp.x86-32.asm --at 0x100,0x300 --trace")]
pub struct Battle {
    /// Two or more warriors: assembly source, or raw bytes in .bin files
    #[arg(required = true, num_args = 2.., value_name = "WARRIOR")]
    warriors: Vec<PathBuf>,
    #[command(flatten)]
    placement: PlacementOptions,
    /// Write a replay of the battle
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Keep the warriors' text out of that replay
    #[arg(long, requires = "record")]
    no_sources: bool,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    probe: ProbeOptions,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

impl Battle {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        match self.record {
            Some(_) => self.play(&mut PastClosedPipe(out)),
            None => self.play(out),
        }
    }

    fn play(self, out: Out<'_>) -> Result<()> {
        let rules = self.rules.load()?;
        let warriors = self.assembler.load_all(&self.warriors, &rules)?;
        let warriors: Vec<_> = warriors.iter().collect();
        if let Some(path) = &self.record {
            let inputs = self
                .warriors
                .iter()
                .chain(&self.rules.rules)
                .chain(&self.probe.probe);
            check_output(path, Replay::KIND, inputs)?;
        }
        let mut contest = self.placement.contest(&rules, &warriors)?;
        let mut recorded = Vec::from_iter(warriors.iter().map(|&warrior| warrior.clone()));
        if self.no_sources {
            recorded
                .iter_mut()
                .for_each(|warrior| warrior.source = None);
        }
        let mut replay = Replay::new(&rules, &Vec::from_iter(&recorded), contest.result().seed);
        let probing = self.probe.start(self.report.json)?;
        let mut report = Report::new(&self.report, Engine::new(rules)?, &warriors, probing);
        while let Some(placement) = contest.next_placement() {
            let (round, recorder) = report.play(out, &placement)?;
            contest.record(round.result().clone());
            if self.record.is_some() {
                replay.push(&round, &recorder)?;
            }
        }
        // The replay may go to standard output too, and then follows the report.
        let told = report
            .finish(out, contest.result())
            .and_then(|()| Ok(out.flush()?));
        let saved = self.record.map(|path| replay.save(&path)).transpose();
        saved?;
        told
    }
}
