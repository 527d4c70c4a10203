//! `esilwars score`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_api::ScoreAnswer;
use esilwars_battle::Warrior;
use esilwars_load::short_names;
use esilwars_odds::{ScoreQuery, Watcher, Workers};
use esilwars_text::printable;
use esilwars_tournament::Entries;

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, BOLD, Out, count};
use crate::progress::{Bar, CacheOptions};
use crate::watch::{self, Version};
use crate::{deaths, field, shell, table};

const NAME_COLUMNS: usize = 40;
/// A loss is printed for so many of the worst opponents. The JSON has one for each.
const SHOWN_LOSSES: usize = 10;

/// Play one warrior against a field, and show who beats it and where it dies
#[derive(clap::Args)]
#[command(after_help = "Examples:
  esilwars score mine.x86-32.asm warriors
  esilwars score mine.x86-32.asm warriors rivals --samples 2000
  esilwars score mine.x86-32.asm warriors --watch")]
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
    /// Score again whenever the warrior is saved, and show what changed
    #[arg(long)]
    watch: bool,
    /// Print the score as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: CacheOptions,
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

impl Score {
    pub fn run(mut self, out: Out<'_>) -> Result<()> {
        let (plan, rules) = field::plan(&self.field, &self.rules)?;
        self.assembler.written = plan.arch;
        // While watching, a fault in the source is for the next save to mend.
        let warrior = match self.watch && self.warrior.is_file() {
            true => None,
            false => Some(self.assembler.load(&self.warrior, Some(&rules))?),
        };
        let field = field::load(
            &plan,
            std::slice::from_ref(&self.warrior),
            &rules,
            self.assembler.get(),
        )?;
        let workers = self.threads.start(&rules)?;
        // `battle` has no field to take the rules from.
        self.rules.rules = self
            .rules
            .rules
            .or_else(|| plan.rules_file().map(Into::into));
        let Some(warrior) = warrior else {
            return self.watch(out, &field, &workers);
        };
        let answer = self.play(&warrior, &field, &workers)?;
        match self.json {
            true => Ok(output::json(out, &answer)?),
            false => print(out, &answer),
        }
    }

    fn watch(&self, out: Out<'_>, field: &Entries, workers: &Workers) -> Result<()> {
        let (mut version, mut last) = (Version::of(&self.warrior), None);
        loop {
            let warrior = self.assembler.load(&self.warrior, Some(workers.rules()));
            match warrior.and_then(|warrior| self.play(&warrior, field, workers)) {
                Ok(answer) if self.json => writeln!(out, "{}", output::json_line(&answer)?)?,
                Ok(answer) => {
                    print(out, &answer)?;
                    if let Some(last) = &last {
                        watch::print_changes(out, last, &answer)?;
                    }
                    last = Some(answer);
                }
                Err(error) => output::error(&error),
            }
            out.flush()?;
            output::note(format!(
                "\nWaiting for a save of {}. Ctrl-C ends.\n",
                printable(&self.warrior.to_string_lossy())
            ));
            version = version.next(&self.warrior);
        }
    }

    fn play(&self, warrior: &Warrior, field: &Entries, workers: &Workers) -> Result<ScoreAnswer> {
        let query = ScoreQuery {
            samples: self.samples,
            seed: self.seed,
            with_deaths: true,
        };
        let bar = Bar::new();
        bar.begin("opponents", field.entrants.len() as u64);
        let score = query.play(warrior, &field.warriors(), workers, &bar)?;
        drop(bar);
        if score.seed.is_some() && self.samples.is_none() {
            output::note(output::TOO_MANY_PLACEMENTS);
        }
        let mut answer = ScoreAnswer::new(&score, warrior, field, workers.rules());
        for opponent in &mut answer.opponents {
            if let Some((loss, path)) = opponent
                .loss
                .as_mut()
                .zip(field.entrants[opponent.index].path.as_ref())
            {
                loss.command = Some(shell::battle(
                    [&self.warrior, path],
                    &loss.placement,
                    &self.rules,
                    &self.assembler,
                ));
            }
        }
        Ok(answer)
    }
}

fn print(out: Out<'_>, answer: &ScoreAnswer) -> Result<()> {
    let (name, rounds) = (printable(&answer.name), count(answer.rounds, "round"));
    match answer.seed {
        Some(seed) => writeln!(
            out,
            "Sampled with seed {seed}: {rounds}. In brackets are 95% confidence intervals."
        )?,
        None => writeln!(out, "Every placement, in both seats: {rounds}")?,
    }
    writeln!(out, "Rules: {}", answer.rules)?;
    let ([points, won, ..], most) = (
        field::cells(&answer.figures),
        count(answer.opponents.len() as u64, "point"),
    );
    writeln!(
        out,
        "{BOLD}{name} expects {points} of {most}{BOLD:#}, and wins {won} of its rounds\n"
    )?;
    let names = short_names(
        answer.opponents.iter().map(|other| &*other.name),
        NAME_COLUMNS,
    );
    let mut rows = vec![table::row(["Opponent"], field::HEADINGS)];
    for (name, opponent) in names.into_iter().zip(&answer.opponents) {
        rows.push(table::row([name], field::cells(&opponent.figures)));
    }
    table::print(out, &rows, 0..1)?;
    deaths::print(out, &answer.deaths, &answer.name)?;
    let commands = answer
        .opponents
        .iter()
        .filter_map(|one| one.loss.as_ref()?.command.as_ref());
    for (index, command) in commands.take(SHOWN_LOSSES).enumerate() {
        writeln!(
            out,
            "{}    {command}",
            if index == 0 { "  See it lose\n" } else { "" }
        )?;
    }
    Ok(())
}
