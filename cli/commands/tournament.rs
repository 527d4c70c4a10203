//! `esilwars tournament`

use std::num::NonZeroU16;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use esilwars_publish::Folder;
use esilwars_text::printable;
use esilwars_tournament::files::{Plan, Run};
use esilwars_tournament::{Format, Scoring, Seating, Shard};

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, Out};
use crate::progress::{Bar, Notes};
use crate::publish::PublishOptions;

/// Play a tournament, and write its results and report
#[derive(clap::Args)]
#[command(after_help = "Flags take the place of what a tournament file says.

Examples:
  esilwars tournament warriors --seed 7 --out results
  esilwars tournament warriors --exact
  esilwars tournament warriors --samples 1000
  esilwars tournament warriors --exact --shard 1/8 --out shards
  esilwars tournament contest.toml --json
  esilwars tournament newcomer.x86-32.asm --hill club.hill")]
pub struct Tournament {
    /// A folder of warriors or of players' folders, a tournament file, or a warrior
    #[arg(value_name = "FOLDER|FILE.toml")]
    source: PathBuf,
    /// More entrants: warriors, or folders of them
    #[arg(value_name = "WARRIOR")]
    more: Vec<PathBuf>,
    /// Who plays whom [default: round-robin]
    #[arg(long, value_parser = PossibleValuesParser::new(["round-robin", "exact", "elimination", "melee", "hill"]).try_map(|name| name.parse::<Format>()))]
    format: Option<Format>,
    /// Play every placement of each pair, and rank by expected points
    #[arg(long)]
    exact: bool,
    /// Play one seeded match for each pair, which is the default but for a new hill
    #[arg(long, conflicts_with = "exact")]
    seeded: bool,
    /// Estimate an exact round-robin from N rounds for each pair, with 95% intervals
    #[arg(long, value_name = "N", value_parser = number::<u64>, conflicts_with_all = ["seeded", "shard", "hill"])]
    samples: Option<u64>,
    /// The seed that chooses the addresses [default: a fresh one, or 0 for an exact round-robin]
    #[arg(long, value_name = "N", value_parser = number::<u64>)]
    seed: Option<u64>,
    /// fair: only bytes count; names: the earlier name has the first seat, as in esilwars 0.1 [default: fair]
    #[arg(long, value_parser = PossibleValuesParser::new(["fair", "names"]).try_map(|name| name.parse::<Seating>()))]
    seating: Option<Seating>,
    /// Write JSON, CSV, the replays, a report and a page with no code here
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Play only part K of N of an exact round-robin, for `esilwars merge`
    #[arg(long, value_name = "K/N", requires = "out", conflicts_with_all = ["json", "no_replays", "hill"])]
    shard: Option<Shard>,
    /// A melee's points. shared: a round's survivors share one; survival: one for each opponent outlived [default: shared]
    #[arg(long, value_parser = PossibleValuesParser::new(["shared", "survival"]).try_map(|name| name.parse::<Scoring>()))]
    scoring: Option<Scoring>,
    /// Make each player's warriors one side
    #[arg(long)]
    teams: bool,
    /// Programs that run in every round and score nothing: files, and folders of them
    #[arg(long, value_name = "FILE", num_args = 1..)]
    neutral: Vec<PathBuf>,
    /// Play a melee in drawn groups of this many, with every entrant in equally many
    #[arg(long, value_name = "N", value_parser = number::<usize>)]
    group_size: Option<usize>,
    /// How many matches each entrant of a melee plays [default: 20]
    #[arg(long, value_name = "N", value_parser = matches)]
    matches: Option<NonZeroU16>,
    /// Challenge the hill that is kept in this file, or start one
    #[arg(long, value_name = "FILE")]
    hill: Option<PathBuf>,
    /// How many warriors a new hill holds [default: 10]
    #[arg(long, value_name = "N", value_parser = number::<usize>)]
    hill_size: Option<usize>,
    #[command(flatten)]
    publish: PublishOptions,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

fn matches(text: &str) -> Result<NonZeroU16, String> {
    NonZeroU16::new(number(text)?).ok_or_else(|| "at least one match is needed".into())
}

impl Tournament {
    fn plan(&self) -> Result<Plan> {
        let mut plan = Plan::read(&self.source)?;
        self.more.iter().try_for_each(|path| plan.enter(path))?;
        if let Some(format) = self.format.or(self.hill.as_ref().map(|_| Format::Hill)) {
            plan.change_format(format);
        }
        if self.exact || self.seeded {
            plan.is_exact = Some(self.exact);
        }
        if self.seeded && plan.format == Format::Exact {
            plan.format = Format::RoundRobin;
        }
        plan.samples = self.samples;
        plan.seed = self.seed.or(plan.seed);
        plan.has_teams |= self.teams;
        plan.group_size = self.group_size.or(plan.group_size);
        if !self.neutral.is_empty() {
            plan.neutral.clone_from(&self.neutral);
        }
        plan.matches = self.matches.or(plan.matches);
        plan.hill = self.hill.clone().or(plan.hill);
        plan.hill_size = self.hill_size.or(plan.hill_size);
        plan.seating = self.seating.or(plan.seating);
        plan.scoring = self.scoring.or(plan.scoring);
        self.rules.apply_to(&mut plan)?;
        Ok(plan)
    }

    pub fn run(self, out: Out<'_>) -> Result<()> {
        let (plan, folder) = (self.plan()?, self.out.as_deref());
        // A hill may be kept in the folder for the results.
        folder
            .filter(|_| plan.hill.is_some())
            .map(Folder::make)
            .transpose()?;
        let run = Run::start(&plan, self.assembler.get(), folder, &Notes)?;
        let entries = run.tournament.entries();
        entries.warnings.iter().for_each(output::note);
        let inputs = Vec::from_iter(entries.paths().chain(plan.files).chain(plan.hill.clone()));
        let Some((shard, folder)) = self.shard.zip(folder) else {
            return self
                .publish
                .play(run, folder, plan.hill.as_deref(), &inputs, out);
        };
        ensure!(
            run.tournament.format() == Format::Exact,
            "only an exact round-robin has shards: give --exact, and no other format"
        );
        match self.publish.no_sources {
            true => drop(self.publish.open(folder, None, &inputs)?.clear()?),
            false => Folder::make(folder)?,
        }
        let workers = self.publish.threads.start(run.tournament.rules())?;
        let file = run.play_shard(
            shard,
            folder,
            !self.publish.no_sources,
            &workers,
            &Bar::new(),
        )?;
        output::note(format!(
            "wrote {}, which shows the entrants' code",
            printable(&file.to_string_lossy())
        ));
        Ok(())
    }
}
