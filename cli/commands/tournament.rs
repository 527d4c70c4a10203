//! `esilwars tournament`

use std::env;
use std::num::NonZeroU16;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use esilwars_text::printable;
use esilwars_tournament::{Format, Plan, Results, Scoring, Seating, Tally};

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, Out};
use crate::progress::{Bar, Notes, ThreadsOption};
use crate::standings;

/// Play a tournament, and write its results and report
#[derive(clap::Args)]
#[command(after_help = "Flags take the place of what a tournament file says.

Examples:
  esilwars tournament warriors --seed 7 --out results
  esilwars tournament warriors --exact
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
    /// The seed that chooses the addresses [default: 0]
    #[arg(long, value_name = "N", value_parser = number::<u64>)]
    seed: Option<u64>,
    /// fair: only bytes count; names: the earlier name has the first seat, as in esilwars 0.1 [default: fair]
    #[arg(long, value_parser = PossibleValuesParser::new(["fair", "names"]).try_map(|name| name.parse::<Seating>()))]
    seating: Option<Seating>,
    /// Write JSON, CSV, the replays and an HTML report here
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// With --out, write no replay files
    #[arg(long, requires = "out")]
    no_replays: bool,
    /// Keep the entrants' text out of the results, the report and the replays
    #[arg(long)]
    no_sources: bool,
    /// A melee's points. shared: a round's survivors share one; survival: one for each opponent outlived [default: shared]
    #[arg(long, value_parser = PossibleValuesParser::new(["shared", "survival"]).try_map(|name| name.parse::<Scoring>()))]
    scoring: Option<Scoring>,
    /// How many matches a melee has [default: 20]
    #[arg(long, value_name = "N", value_parser = matches)]
    matches: Option<NonZeroU16>,
    /// Challenge the hill that is kept in this file, or start one
    #[arg(long, value_name = "FILE")]
    hill: Option<PathBuf>,
    /// How many warriors a new hill holds [default: 10]
    #[arg(long, value_name = "N", value_parser = number::<usize>)]
    hill_size: Option<usize>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

fn matches(text: &str) -> Result<NonZeroU16, String> {
    NonZeroU16::new(number(text)?).ok_or_else(|| "at least one match is needed".into())
}

fn cache_folder() -> Option<PathBuf> {
    let named = ["XDG_CACHE_HOME", "LOCALAPPDATA"]
        .into_iter()
        .filter_map(env::var_os)
        .map(PathBuf::from)
        .find(|path| path.is_absolute());
    Some(
        named
            .or_else(|| Some(env::home_dir()?.join(".cache")))?
            .join("esilwars"),
    )
}

impl Tournament {
    fn plan(&self) -> Result<Plan> {
        let mut plan = Plan::read(&self.source)?;
        self.more.iter().try_for_each(|path| plan.enter(path))?;
        if let Some(format) = self.format.or(self.hill.as_ref().map(|_| Format::Hill)) {
            plan.change_format(format);
        }
        plan.is_exact |= self.exact;
        plan.seed = self.seed.or(plan.seed);
        plan.matches = self.matches.or(plan.matches);
        plan.hill = self.hill.clone().or(plan.hill);
        plan.hill_size = self.hill_size.or(plan.hill_size);
        plan.seating = self.seating.or(plan.seating);
        plan.scoring = self.scoring.or(plan.scoring);
        self.rules.apply_to(&mut plan)?;
        Ok(plan)
    }

    pub fn run(self, out: Out<'_>) -> Result<()> {
        let plan = self.plan()?;
        let prepare = || self.out.as_deref().map(Results::prepare).transpose();
        // A hill may be kept in the folder for the results.
        if plan.hill.is_some() {
            prepare()?;
        }
        let mut tournament =
            esilwars_tournament::Tournament::new_in_turn(plan, self.assembler.get(), &Notes)?;
        tournament.warnings().iter().for_each(output::note);
        prepare()?;
        let progress = match &self.out {
            Some(folder) => Some(folder.join("exact.progress")),
            None => cache_folder()
                .map(|folder| folder.join(format!("{:x}.progress", tournament.fingerprint()))),
        };
        progress
            .into_iter()
            .for_each(|path| tournament.keep_progress(path));
        let (workers, bar) = (self.threads.start(tournament.rules())?, Bar::new());
        let outcome = tournament.play(&workers, &bar)?;
        // A challenge that is not saved has not happened. Other runs keep their progress until all is written.
        let is_hill = tournament.format() == Format::Hill;
        if is_hill {
            tournament.conclude(&outcome)?;
        }
        let mut results = Results::new(&tournament, &outcome);
        if self.no_sources {
            results = results.without_sources();
        }
        let publish = |folder: &PathBuf| results.publish(folder, !self.no_replays, &workers, &bar);
        let mut saved = self.out.as_ref().map_or(Ok(()), publish);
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
            false => standings::print(out, &tournament, &outcome, &results),
        };
        let told = told.and_then(|()| out.flush());
        saved?;
        if let Some(folder) = &self.out {
            output::note(format!(
                "wrote {}, with the results beside it",
                printable(&folder.join("report.html").to_string_lossy())
            ));
        }
        Ok(told?)
    }
}
