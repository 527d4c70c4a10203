//! `esilwars score`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_battle::{Cpu, Warrior};
use esilwars_load::short_names;
use esilwars_text::printable;
use esilwars_tournament::{Field, Pairing, ScoreQuery, Watcher};
use serde_json::{Value, json};

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, BOLD, Out, count};
use crate::progress::{Bar, ThreadsOption};
use crate::{deaths, field, table};

const NAME_COLUMNS: usize = 40;

/// Play one warrior against a field, and show who beats it and where it dies
#[derive(clap::Args)]
#[command(after_help = "Examples:
  esilwars score mine.x86-32.asm warriors
  esilwars score mine.x86-32.asm warriors rivals --samples 2000")]
pub struct Score {
    /// The warrior: assembly source, or raw bytes in a .bin file
    warrior: PathBuf,
    /// Its opponents: files, and folders of them
    #[arg(required = true)]
    field: Vec<PathBuf>,
    /// Play this many rounds against each, not every placement, and give confidence intervals
    #[arg(long, value_name = "N", value_parser = samples)]
    samples: Option<u64>,
    /// The seed that draws the samples
    #[arg(long, value_name = "N", default_value = "0", value_parser = number::<u64>)]
    seed: u64,
    /// Print the score as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadsOption,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

fn samples(text: &str) -> Result<u64, String> {
    let least = ScoreQuery::MIN_SAMPLES;
    Some(number(text)?)
        .filter(|&samples| samples >= least)
        .ok_or_else(|| format!("at least {least} are needed: one for each seat and first mover"))
}

struct Findings {
    warrior: Warrior,
    field: Field,
    score: esilwars_tournament::Score,
    cpu: Cpu,
    /// `None` if every placement was played.
    seed: Option<u64>,
}

impl Score {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let rules = self.rules.load()?;
        let warrior = self.assembler.load(&self.warrior, Some(&rules))?;
        let field = field::load(&self.field, &[self.warrior], &rules, &self.assembler)?;
        let mut query = ScoreQuery::default();
        (query.samples, query.seed, query.with_deaths) = (self.samples, self.seed, true);
        let (workers, bar) = (self.threads.start(&rules)?, Bar::new());
        bar.begin("opponents", field.entrants.len() as u64);
        let score = query.play(&warrior, &field.warriors(), &workers, &bar)?;
        drop(bar);
        let is_sampled = score.points().interval().is_some();
        if is_sampled && self.samples.is_none() {
            output::note("note: these rules allow too many placements to play them all");
        }
        let findings = Findings {
            warrior,
            field,
            score,
            cpu: rules.cpu,
            seed: is_sampled.then_some(self.seed),
        };
        match self.json {
            true => Ok(output::json(out, &findings.json())?),
            false => findings.print(out),
        }
    }
}

impl Findings {
    /// With each opponent's place in the field.
    fn worst_first(&self) -> Vec<(usize, &Pairing)> {
        let mut pairings = Vec::from_iter(self.score.pairings.iter().enumerate());
        pairings.sort_by(|a, b| a.1.points.value.total_cmp(&b.1.points.value));
        pairings
    }

    fn print(&self, out: Out<'_>) -> Result<()> {
        let (name, rounds) = (
            printable(&self.warrior.name),
            count(self.score.rounds, "round"),
        );
        match self.seed {
            Some(seed) => writeln!(
                out,
                "Sampled with seed {seed}: {rounds}. In brackets are 95% confidence intervals."
            )?,
            None => writeln!(out, "Every placement, in both seats: {rounds}")?,
        }
        writeln!(
            out,
            "{BOLD}{name} expects {} of {}{BOLD:#}, and wins {} of its rounds\n",
            field::points(self.score.points()),
            count(self.field.entrants.len() as u64, "point"),
            field::share(self.score.shares()[0]),
        )?;
        let opponents = self.field.warriors();
        let names = short_names(opponents.iter().map(|other| &*other.name), NAME_COLUMNS);
        let headings = ["Opponent", "Points", "Rounds won", "Lost", "Timeouts"];
        let mut rows = vec![Vec::from(headings.map(String::from))];
        for (index, pairing) in self.worst_first() {
            let mut row = vec![names[index].clone(), field::points(pairing.points)];
            row.extend(pairing.rounds.map(field::share));
            rows.push(row);
        }
        table::print(out, &rows, 0..1)?;
        Ok(deaths::print(
            out,
            &self.score.deaths,
            &self.warrior,
            self.cpu,
        )?)
    }

    fn json(&self) -> Value {
        let opponents = self.worst_first().into_iter().map(|(index, pairing)| {
            let entrant = &self.field.entrants[index];
            let mut line = field::figures_json(pairing.points, pairing.rounds);
            (line["name"], line["file"]) = (json!(entrant.warrior.name), json!(entrant.file));
            line
        });
        let passed_over = self.field.passed_over.iter();
        let passed_over = passed_over.map(|item| json!({"file": item.file, "reason": item.reason}));
        let mut all = field::score_json(&self.score);
        for (key, value) in [
            ("name", json!(self.warrior.name)),
            ("exact", json!(self.seed.is_none())),
            ("seed", json!(self.seed)),
            ("rounds", json!(self.score.rounds)),
            ("opponents", opponents.collect()),
            ("causes", deaths::causes_json(&self.score.deaths)),
            (
                "sites",
                deaths::sites_json(&self.score.deaths, &self.warrior, self.cpu),
            ),
            ("rejected", json!(self.field.rejected)),
            ("passed_over", passed_over.collect()),
        ] {
            all[key] = value;
        }
        all
    }
}
