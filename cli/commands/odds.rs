//! `esilwars odds`

use std::path::PathBuf;

use anyhow::Result;
use clap::ArgGroup;
use esilwars_api::OddsAnswer;
use esilwars_battle::Engine;
use esilwars_load::short_names;
use esilwars_odds::OddsQuery;
use esilwars_text::{Kind, check_output, printable, write_whole};

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, Out, count, percent, percent_range};
use crate::probe::ProbeOptions;
use crate::progress::{Bar, CacheOptions};
use crate::{deaths, shell, table};

const NAME_COLUMNS: usize = 24;
const MAP_PIXELS: usize = 1024;

/// Play every placement of two warriors, and give each one's chances
#[derive(clap::Args)]
#[command(group = ArgGroup::new("probed").arg("probe").requires("samples"))]
#[command(after_help = "Examples:
  esilwars odds dwarf.x86-32.asm imp.x86-32.asm --map dwarf-imp.png
  esilwars odds dwarf.x86-32.asm imp.x86-32.asm --samples 10000 --seed 7")]
pub struct Odds {
    /// A warrior: assembly source, or raw bytes in a .bin file
    a: PathBuf,
    /// Its opponent
    b: PathBuf,
    /// Play this many drawn placements instead, and give confidence intervals
    #[arg(long, value_name = "N", value_parser = samples)]
    samples: Option<u64>,
    /// The seed that draws the samples
    #[arg(long, value_name = "N", default_value = "0", value_parser = number::<u64>)]
    seed: u64,
    /// Draw the winner for each pair of addresses
    #[arg(long, value_name = "FILE.png")]
    map: Option<PathBuf>,
    /// Print the odds as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: CacheOptions,
    #[command(flatten)]
    probe: ProbeOptions,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

fn samples(text: &str) -> Result<u64, String> {
    Some(number(text)?)
        .filter(|&samples| samples > 0)
        .ok_or_else(|| "at least one sample is needed".into())
}

impl Odds {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let rules = self.rules.load()?;
        let warriors = self
            .assembler
            .load_all(&[self.a.clone(), self.b.clone()], &rules)?;
        let warriors = [&warriors[0], &warriors[1]];
        let query = OddsQuery::new(&rules, warriors, self.samples, self.seed)?;
        if self.samples.is_none() && query.samples().is_some() {
            output::note(output::TOO_MANY_PLACEMENTS);
        }
        if let Some(path) = &self.map {
            let inputs = [&self.a, &self.b]
                .into_iter()
                .chain(&self.rules.rules)
                .chain(&self.probe.probe);
            check_output(path, Kind::PNG, inputs)?;
        }
        let map = self.map.as_ref().map(|_| query.blank_map());
        let (mut probing, mut modified_rounds) = (self.probe.start(self.json)?, 0);
        let odds = match &mut probing {
            None => query.play(&self.threads.start(&rules)?, map.as_ref(), &Bar::new())?,
            Some(probing) => {
                let mut engine = Engine::new(rules.clone())?;
                query.sample_with(map.as_ref(), |placement| {
                    let mut round = engine.start(&warriors, placement)?;
                    probing.run(|session| session.play(&mut engine, &mut round))?;
                    modified_rounds += u64::from(round.is_modified());
                    anyhow::Ok(round.result().clone())
                })?
            }
        };
        let saved = self
            .map
            .as_ref()
            .zip(map)
            .map(|(path, map)| write_whole(path, &map.png(MAP_PIXELS)))
            .transpose();
        let mut answer = OddsAnswer::new(&odds, warriors, &rules);
        answer.modified_rounds = modified_rounds;
        for loss in answer.warriors.iter_mut().flat_map(|side| &mut side.losses) {
            loss.command = Some(shell::battle(
                [&self.a, &self.b],
                &loss.placement,
                &self.rules,
                &self.assembler,
            ));
        }
        let told = match self.json {
            true => output::json(out, &answer).map_err(Into::into),
            false => print(out, &answer),
        };
        if let Some(path) = saved?.and(self.map.as_ref()) {
            let [a, b] = warriors.map(|warrior| printable(&warrior.name));
            out.flush()?;
            output::note(format!(
                "wrote {}: {a}'s address grows downwards, and {b}'s to the right\n  blue: {a} wins; orange: {b} wins; white: either, by who moves first; grey: timeout",
                printable(&path.to_string_lossy())
            ));
        }
        told?;
        out.flush()?;
        Ok(probing.map_or(Ok(()), |probing| probing.session.finish())?)
    }
}

fn print(out: Out<'_>, answer: &OddsAnswer) -> Result<()> {
    let names = short_names(answer.warriors.iter().map(|side| &*side.name), NAME_COLUMNS);
    let work = format!(
        "{}, {}",
        count(answer.rounds, "round"),
        count(answer.instructions, "instruction")
    );
    match answer.seed {
        Some(seed) => writeln!(out, "Sampled with seed {seed}: {work}")?,
        None => writeln!(
            out,
            "Every placement, with each warrior moving first: {work}"
        )?,
    }
    writeln!(out, "Rules: {}\n", answer.rules)?;
    if answer.modified_rounds > 0 {
        writeln!(
            out,
            "The probe modified {}\n",
            count(answer.modified_rounds, "round")
        )?;
    }
    let shares =
        |label: &str, [a, b]: [f64; 2], neither| table::row([label], [a, b, neither].map(percent));
    let ranges = |[a, b]: [[f64; 2]; 2], neither| {
        table::row(
            ["  95% confidence interval"],
            [a, b, neither].map(percent_range),
        )
    };
    let headings = [
        format!("{} wins", names[0]),
        format!("{} wins", names[1]),
        "timeout or draw".into(),
    ];
    let (round, intervals) = (answer.round, answer.confidence_interval.as_ref());
    let mut rows = vec![
        table::row([""], headings),
        shares("A round", round.wins, round.timeout),
    ];
    rows.extend(intervals.map(|all| ranges(all.round.wins, all.round.timeout)));
    for (name, round) in names
        .iter()
        .zip(answer.by_first_mover)
        .filter(|_| answer.rounds > 1)
    {
        rows.push(shares(
            &format!("  if {name} moves first"),
            round.wins,
            round.timeout,
        ));
    }
    rows.push(shares("A match", answer.r#match.wins, answer.r#match.draw));
    rows.extend(intervals.map(|all| ranges(all.r#match.wins, all.r#match.draw)));
    if let Some(mean) = answer.either_seat.as_ref().map(|either| &either.mean) {
        rows.push(table::row(["With either named first"], [""; 3]));
        rows.push(shares("  a round", mean.round.wins, mean.round.timeout));
        rows.push(shares("  a match", mean.r#match.wins, mean.r#match.draw));
    }
    table::print(out, &rows, 0..1)?;
    for side in &answer.warriors {
        deaths::print(out, &side.deaths, &side.name)?;
        if !side.losses.is_empty() {
            writeln!(out, "  See it lose")?;
        }
        for command in side.losses.iter().flat_map(|loss| &loss.command) {
            writeln!(out, "    {command}")?;
        }
    }
    Ok(())
}
