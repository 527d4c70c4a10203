//! `esilwars tournament`

use std::env;
use std::num::NonZeroU16;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use esilwars_text::{printable, printable_lines};
use esilwars_tournament::{Format, Outcome, Plan, Results, Tally};

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, BOLD, Out, count};
use crate::progress::{Bar, ThreadsOption};
use crate::table;

/// Play a tournament, and write its results and report
#[derive(clap::Args)]
#[command(after_help = "Flags take the place of what a tournament file says.

Examples:
  esilwars tournament warriors --seed 7 --out results
  esilwars tournament warriors --exact
  esilwars tournament contest.toml --json
  esilwars tournament newcomer.x86-32.asm --hill club.hill")]
pub struct Tournament {
    /// A folder of warriors, a tournament file, or a warrior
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
    /// Write JSON, CSV, the replays and an HTML report here
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// With --out, write no replay files
    #[arg(long, requires = "out")]
    no_replays: bool,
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
        plan.cpu = self.rules.model.cpu;
        if self.rules.rules.is_some() {
            plan.rules = Some(self.rules.load()?);
        }
        Ok(plan)
    }

    pub fn run(self, out: Out<'_>) -> Result<()> {
        let mut tournament =
            esilwars_tournament::Tournament::new(self.plan()?, self.assembler.get())?;
        tournament.warnings().iter().for_each(output::note);
        self.out.as_deref().map(Results::prepare).transpose()?;
        if let Some(folder) = self.out.clone().or_else(cache_folder) {
            let name = if self.out.is_some() {
                "exact".into()
            } else {
                format!("{:x}", tournament.fingerprint())
            };
            tournament.keep_progress(folder.join(name + ".progress"));
        }
        let (workers, bar) = (self.threads.start(tournament.rules())?, Bar::new());
        let outcome = tournament.play(&workers, &bar)?;
        let results = Results::new(&tournament, &outcome);
        let published = self
            .out
            .as_ref()
            .map(|folder| results.publish(folder, !self.no_replays, &workers, &bar));
        let saved = published
            .transpose()
            .and_then(|_| tournament.conclude(&outcome));
        drop(bar);
        if outcome.matches().iter().any(|bout| bout.is_sampled) {
            output::note(format!(
                "note: these rules allow too many placements to play them all; such pairs were sampled, {} rounds each",
                Tally::DEFAULT_SAMPLES
            ));
        }
        // The standings are shown even if the disk is full.
        let told = if self.json {
            results.write_json(out)
        } else {
            print(out, &tournament, &outcome, &results)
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

fn print(
    out: Out<'_>,
    tournament: &esilwars_tournament::Tournament,
    outcome: &Outcome,
    results: &Results<'_>,
) -> std::io::Result<()> {
    if let Some(title) = tournament.title() {
        writeln!(out, "{BOLD}{}{BOLD:#}", printable(title))?;
    }
    let basis = if tournament.is_exact() {
        "expected values".into()
    } else {
        format!("seed {}", tournament.seed())
    };
    let (matches, rounds) = (
        outcome.matches().len(),
        outcome.matches().iter().map(|bout| bout.rounds).sum(),
    );
    writeln!(
        out,
        "{}, {basis}: {matches} {}, {}, {}\n",
        tournament.format(),
        if matches == 1 { "match" } else { "matches" },
        count(rounds, "round"),
        count(outcome.instructions(), "instruction")
    )?;
    let name = |id| &tournament.entrant(id).warrior.name;
    let mut rows = vec![
        [
            "Rank",
            "Warrior",
            "Points",
            "Won",
            "Drawn",
            "Lost",
            "Rounds won",
        ]
        .map(String::from)
        .to_vec(),
    ];
    for line in outcome.standings() {
        let figures = [
            line.points,
            line.won,
            line.drawn,
            line.lost,
            line.rounds_won,
        ]
        .map(|figure| results.figure(figure));
        rows.push(
            [line.rank.to_string(), name(line.entrant).clone()]
                .into_iter()
                .chain(figures)
                .collect(),
        );
    }
    table::print(out, &rows, 1)?;
    let fallen: Vec<_> = outcome
        .fallen()
        .into_iter()
        .map(|id| printable(name(id)))
        .collect();
    if !fallen.is_empty() {
        writeln!(out, "\n{BOLD}Off the hill:{BOLD:#} {}", fallen.join(", "))?;
    }
    if !tournament.rejected().is_empty() {
        writeln!(out, "\n{BOLD}Rejected{BOLD:#}")?;
    }
    tournament
        .rejected()
        .iter()
        .try_for_each(|entry| writeln!(out, "  {}", printable_lines(&entry.error)))
}
