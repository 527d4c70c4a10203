//! `esilwars debug`

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use esilwars_battle::{Address, Engine, Placement, Replay, Rules};

use crate::debugger::{Debugger, MatchRounds, Options};
use crate::options::{AssemblerOption, PlacementOptions, RulesOptions, number};
use crate::output::Out;

/// Step through a round, forwards and backwards, with radare2's commands
#[derive(clap::Args)]
#[command(
    after_help = "Commands come from the terminal or standard input; `help` lists them.

Examples:
  esilwars debug dwarf.x86-32.asm imp.x86-32.asm --at 0x100,0x300
  echo 'continue; why' | esilwars debug match.replay --round 2"
)]
pub struct Debug {
    /// One or more warriors, or a replay. A warrior alone starts at 0, unless --at moves it
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    placement: PlacementOptions,
    /// The round of the match to open, from 1
    #[arg(long, value_name = "N", default_value = "1", value_parser = number::<usize>)]
    round: usize,
    /// Answer each command with a line of JSON
    #[arg(long)]
    json: bool,
    /// In a script, stop at the first command that fails; the exit status is 1 either way
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

fn is_replay(path: &Path) -> bool {
    let starts_as_json = || {
        let mut start = [0];
        path.is_file()
            && File::open(path)
                .and_then(|mut file| file.read_exact(&mut start))
                .is_ok()
            && start == *b"{"
    };
    match path
        .extension()
        .map(|extension| extension.to_ascii_lowercase())
    {
        Some(extension) if extension == "replay" || extension == "json" => true,
        Some(extension) if extension == "bin" => false,
        _ => starts_as_json(),
    }
}

impl Debug {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let (rounds, is_replay) = match &self.files[..] {
            [file] if is_replay(file) => (self.recorded(file)?, true),
            _ => (self.fresh()?, false),
        };
        let options = Options {
            round: self.round,
            is_json: self.json,
            is_strict: self.strict,
        };
        let load = move |rules: &Rules| {
            ensure!(
                !is_replay,
                "a replay holds its warriors as they were; to edit them, debug their files"
            );
            self.assembler.load_all(&self.files, rules)
        };
        Debugger::new(rounds, Box::new(load), &options)?.serve(out)
    }

    fn recorded(&self, file: &Path) -> Result<MatchRounds> {
        ensure!(
            self.placement.at.is_empty() && self.placement.seed.is_none(),
            "a replay has its own placements; choose one with --round"
        );
        let replay = Replay::load(file)?;
        Ok(MatchRounds {
            rules: self.rules.over(replay.rules)?,
            warriors: replay.warriors,
            placements: replay
                .result
                .rounds
                .into_iter()
                .map(|round| round.placement)
                .collect(),
        })
    }

    fn fresh(&self) -> Result<MatchRounds> {
        let rules = self.rules.load()?;
        let warriors = self.assembler.load_all(&self.files, &rules)?;
        let lineup: Vec<_> = warriors.iter().collect();
        let mut placements = Vec::new();
        if lineup.len() == 1 && self.placement.at.is_empty() && self.placement.seed.is_none() {
            placements.push(Placement::at(vec![Address(0)]));
        } else {
            let mut contest = self.placement.contest(&rules, &lineup)?;
            let mut engine = Engine::new(rules.clone())?;
            while let Some(placement) = contest.next_placement() {
                placements.push(placement.clone());
                // A warrior alone has one round, which may never end.
                if lineup.len() == 1 {
                    break;
                }
                contest.record(engine.play(&lineup, &placement)?.clone());
            }
        }
        Ok(MatchRounds {
            rules,
            warriors,
            placements,
        })
    }
}
