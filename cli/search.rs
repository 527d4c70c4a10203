//! What `tune` and `evolve` share: their flags, their progress display, and how they tell scores.

use std::io;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use anyhow::Result;
use esilwars_api::Figures;
use esilwars_battle::Rules;
use esilwars_evolve::{Budget, Monitor, Opponents, Scores, Status};
use esilwars_load::Loader;
use esilwars_odds::Watcher;
use esilwars_text::printable;
use esilwars_tournament::files::Plan;
use serde::Serialize;

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, Out};
use crate::progress::{Bar, ThreadsOption};
use crate::{field, table};

/// The status of a program that Ctrl-C ends.
const INTERRUPTED: i32 = 130;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(clap::Args)]
pub struct SearchOptions {
    /// The opponents: files, and folders of them
    #[arg(long, value_name = "FIELD", num_args = 1..)]
    pub against: Vec<PathBuf>,
    /// Search for this long in all; scoring the result takes some seconds more [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "candidates")]
    time: Option<Duration>,
    /// Try this many in all, which gives the same result on any machine
    #[arg(long, value_name = "N", value_parser = candidates)]
    candidates: Option<u64>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value = "0", value_parser = number::<u64>)]
    pub seed: u64,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub threads: ThreadsOption,
    #[command(flatten)]
    pub rules: RulesOptions,
    #[command(flatten)]
    pub assembler: AssemblerOption,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("a number of seconds above 0 is needed")
}

fn candidates(text: &str) -> Result<u64, String> {
    Some(number(text)?)
        .filter(|&count| count > 0)
        .ok_or_else(|| "at least one is needed".into())
}

/// Reads `--hold-out`.
pub fn percentage(text: &str) -> Result<u8, &'static str> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent
        .filter(|&percent| percent < 100)
        .ok_or("a whole percentage below 100 is needed")
}

impl SearchOptions {
    pub fn budget(&self) -> Budget {
        let time = Budget::Time(self.time.unwrap_or(Duration::from_secs(60)));
        self.candidates.map_or(time, Budget::Candidates)
    }

    /// `own_files` are left out where a folder holds them. Also gives all the files that were read.
    pub fn opponents(
        &self,
        plan: Plan,
        own_files: &[PathBuf],
        rules: &Rules,
        held_out: u8,
        loader: Loader,
    ) -> Result<(Opponents, Vec<PathBuf>)> {
        if self.against.is_empty() {
            return Ok((Opponents::split(&[], 0, 0), plan.files));
        }
        let field = field::load(&plan, own_files, rules, loader)?;
        let opponents = Opponents::split(&field.warriors(), held_out, self.seed);
        if held_out > 0 && opponents.held_out.is_empty() {
            output::note("note: with one opponent, none can be held out");
        }
        Ok((opponents, field.paths().chain(plan.files).collect()))
    }
}

/// Shows a search's progress, and ends it at Ctrl-C. A second Ctrl-C ends the program.
pub struct Display(Bar);

impl Display {
    pub fn start() -> Result<Self> {
        ctrlc::set_handler(|| match IS_INTERRUPTED.swap(true, Relaxed) {
            true => std::process::exit(INTERRUPTED),
            false => output::note(
                "\nfinishing with the best so far; the same command resumes the search",
            ),
        })?;
        Ok(Display(Bar::new()))
    }
}

impl Watcher for Display {
    fn begin(&self, work: &'static str, steps: u64) {
        self.0.begin(work, steps);
    }

    fn advance(&self, steps: u64) {
        self.0.advance(steps);
    }

    fn note(&self, message: &str) {
        self.0.note(message);
    }
}

impl Monitor for Display {
    fn status(&self, status: Status) {
        let (tried, won) = (status.candidates, 100.0 * status.won);
        self.0.show(
            status.spent,
            format!("{tried} tried; the best wins {won:.1}% of its rounds"),
        );
    }

    fn wants_stop(&self) -> bool {
        IS_INTERRUPTED.load(Relaxed)
    }
}

/// A row for each warrior and each part of the field. `training` names the first part.
pub fn print_scores(
    out: Out<'_>,
    all: &[(&str, &Scores)],
    training: &str,
    rules: &Rules,
) -> io::Result<()> {
    writeln!(out, "Rules: {rules}")?;
    let mut rows = vec![table::row(["", "Opponents"], field::HEADINGS)];
    for (name, scores) in all {
        let held_out = scores.held_out.iter().map(|score| ("held out", score));
        for (part, score) in [(training, &scores.training)].into_iter().chain(held_out) {
            let opponents = format!("{} {part}", score.pairings.len());
            rows.push(table::row(
                [*name, &opponents],
                field::cells(&Figures::of(score)),
            ));
        }
    }
    table::print(out, &rows, 0..2)
}

/// Says where the result that was replaced has gone.
pub fn note_earlier(copy: Option<&PathBuf>) {
    if let Some(copy) = copy {
        output::note(format!(
            "kept the earlier result as {}",
            printable(&copy.to_string_lossy())
        ));
    }
}

/// Something for each part of the field, as JSON.
#[derive(Serialize)]
pub struct ByPart<T, H = T> {
    training: T,
    held_out: H,
}

pub type ScoresAnswer = ByPart<Figures, Option<Figures>>;

pub fn figures(scores: &Scores) -> ScoresAnswer {
    ByPart {
        training: Figures::of(&scores.training),
        held_out: scores.held_out.as_ref().map(Figures::of),
    }
}

pub fn names(opponents: &Opponents) -> ByPart<Vec<&str>> {
    let [training, held_out] = [&opponents.training, &opponents.held_out].map(|part| {
        let mut names = Vec::from_iter(part.iter().map(|warrior| &*warrior.name));
        names.sort();
        names
    });
    ByPart { training, held_out }
}
