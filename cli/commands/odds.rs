//! `esilwars odds`

use std::path::PathBuf;

use anyhow::Result;
use clap::ArgGroup;
use esilwars_battle::{Engine, Placement, Rules, Warrior, WarriorId};
use esilwars_load::{Assembler, short_names};
use esilwars_text::{printable, write_whole};
use esilwars_tournament::{MatchOdds, OddsQuery};
use serde_json::{Value, json};

use crate::options::{AssemblerOption, RulesOptions, number};
use crate::output::{self, Out, count, percent, percent_range};
use crate::probe::ProbeOptions;
use crate::progress::{Bar, ThreadsOption};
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
    threads: ThreadsOption,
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

/// The odds, with what it takes to tell them.
struct Findings<'a> {
    command: &'a Odds,
    rules: &'a Rules,
    warriors: [&'a Warrior; 2],
    odds: esilwars_tournament::Odds,
    is_sampled: bool,
    modified_rounds: u64,
}

impl Odds {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let rules = self.rules.load()?;
        let warriors = self
            .assembler
            .load_all(&[self.a.clone(), self.b.clone()], &rules)?;
        let warriors = [&warriors[0], &warriors[1]];
        let query = OddsQuery::new(&rules, warriors, self.samples, self.seed)?;
        if let (None, Some(samples)) = (self.samples, query.samples()) {
            output::note(format!(
                "note: these rules allow {} rounds, too many to play; sampling {samples} instead",
                query.all_rounds()
            ));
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
        let findings = Findings {
            command: &self,
            rules: &rules,
            warriors,
            odds,
            is_sampled: query.samples().is_some(),
            modified_rounds,
        };
        let told = match self.json {
            true => output::json(out, &findings.json()).map_err(Into::into),
            false => findings.print(out),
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

    /// The command that plays the round at `placement`.
    fn battle(&self, placement: &Placement) -> String {
        let (a, b, addresses) = (
            shell::quote(&self.a),
            shell::quote(&self.b),
            &placement.addresses,
        );
        let mut words = vec![format!(
            "esilwars battle {a} {b} --at {},{}",
            addresses[0], addresses[1]
        )];
        words.extend(
            (placement.first != WarriorId(0)).then(|| format!("--first {}", placement.first)),
        );
        words.extend(
            self.rules
                .rules
                .as_ref()
                .map(|path| format!("--rules {}", shell::quote(path))),
        );
        words.extend(self.rules.model.cpu.map(|cpu| format!("--cpu {cpu}")));
        let assembler = self.assembler.get();
        words.extend((assembler != Assembler::Builtin).then(|| format!("--assembler {assembler}")));
        words.join(" ")
    }
}

impl Findings<'_> {
    fn print(&self, out: Out<'_>) -> Result<()> {
        let names = short_names(self.warriors.map(|warrior| &*warrior.name), NAME_COLUMNS);
        let (tally, a, b) = (&self.odds.tally, &names[0], &names[1]);
        let (rounds, instructions) = (
            count(tally.rounds, "round"),
            count(tally.instructions, "instruction"),
        );
        match self.is_sampled {
            true => writeln!(
                out,
                "Sampled with seed {}: {rounds}, {instructions}\n",
                self.command.seed
            )?,
            false => writeln!(
                out,
                "Every placement, with each warrior moving first: {rounds}, {instructions}\n"
            )?,
        }
        if self.modified_rounds > 0 {
            writeln!(
                out,
                "The probe modified {}\n",
                count(self.modified_rounds, "round")
            )?;
        }
        let row = |label: &str, cells: [String; 3]| {
            std::iter::once(label.to_owned())
                .chain(cells)
                .collect::<Vec<_>>()
        };
        let mut rows = vec![
            row(
                "",
                [
                    format!("{a} wins"),
                    format!("{b} wins"),
                    "timeout or draw".into(),
                ],
            ),
            row("A round", tally.chances().map(percent)),
        ];
        if self.is_sampled {
            rows.push(row(
                "  95% confidence interval",
                self.odds.intervals().map(percent_range),
            ));
        }
        for (name, chances) in [a, b]
            .into_iter()
            .zip(tally.chances_by_first_mover())
            .filter(|_| tally.rounds > 1)
        {
            rows.push(row(
                &format!("  if {name} moves first"),
                chances.map(percent),
            ));
        }
        let cells = |odds: MatchOdds| [odds.wins[0], odds.wins[1], odds.draw].map(percent);
        rows.push(row("A match", cells(tally.match_odds(self.rules))));
        if let Some(intervals) = self.match_intervals() {
            rows.push(row(
                "  95% confidence interval",
                intervals.map(percent_range),
            ));
        }
        if let Some(either) = &self.odds.either_seat {
            rows.push(row("With either named first", Default::default()));
            rows.push(row("  a round", either.chances().map(percent)));
            rows.push(row("  a match", cells(either.match_odds(self.rules))));
        }
        table::print(out, &rows, 0..1)?;
        (0..2).try_for_each(|side| self.print_deaths(out, side))
    }

    /// Of a match going to either warrior and to neither, if the rounds were samples.
    fn match_intervals(&self) -> Option<[[f64; 2]; 3]> {
        let estimates = self
            .is_sampled
            .then(|| self.odds.tally.match_estimates(self.rules))?;
        Some(estimates.map(|chance| chance.interval().unwrap_or([chance.value; 2])))
    }

    fn print_deaths(&self, out: Out<'_>, side: usize) -> Result<()> {
        let (warrior, deaths) = (self.warriors[side], &self.odds.deaths[side]);
        deaths::print(out, deaths, warrior, self.rules.cpu)?;
        if deaths.causes().is_empty() {
            return Ok(());
        }
        writeln!(out, "  See it lose")?;
        for placement in self.odds.losses(WarriorId(side)) {
            writeln!(out, "    {}", self.command.battle(placement))?;
        }
        Ok(())
    }

    fn json(&self) -> Value {
        let tally = &self.odds.tally;
        let outcomes = |[a, b, timeout]: [f64; 3]| json!({"wins": [a, b], "timeout": timeout});
        let ([a, b, timeout], intervals) = (tally.chances(), self.odds.intervals());
        let seated = |[a, b, timeout]: [f64; 3], odds: MatchOdds| json!({"wins": [a, b], "timeout": timeout, "match": odds});
        let either_seat = self.odds.either_seat.map(|either| {
            let mut mean = seated(either.chances(), either.match_odds(self.rules));
            let each = either
                .chances_by_first_seat()
                .into_iter()
                .zip(either.match_odds_by_first_seat(self.rules));
            mean["by_first_seat"] = each.map(|(chances, odds)| seated(chances, odds)).collect();
            (mean["rounds"], mean["instructions"]) =
                (either.rounds.into(), either.instructions.into());
            mean
        });
        json!({
            "rounds": tally.rounds,
            "instructions": tally.instructions,
            "wins": [a, b],
            "timeout": timeout,
            "modified_rounds": self.modified_rounds,
            "exact": !self.is_sampled,
            "seed": self.is_sampled.then_some(self.command.seed),
            "confidence_interval": self.match_intervals().map(|[a, b, draw]| json!({
                "level": 0.95, "wins": intervals[..2], "timeout": intervals[2], "match": {"wins": [a, b], "draw": draw},
            })),
            "by_first_mover": tally.chances_by_first_mover().map(outcomes),
            "match": tally.match_odds(self.rules),
            "either_seat": either_seat,
            "warriors": [self.warrior_json(0), self.warrior_json(1)],
        })
    }

    fn warrior_json(&self, side: usize) -> Value {
        let (warrior, deaths) = (self.warriors[side], &self.odds.deaths[side]);
        let losses = self.odds.losses(WarriorId(side)).map(|placement| json!({"addresses": placement.addresses, "first": placement.first, "command": self.command.battle(placement)}));
        json!({
            "name": warrior.name,
            "causes": deaths::causes_json(deaths),
            "sites": deaths::sites_json(deaths, warrior, self.rules.cpu),
            "losses": losses.collect::<Value>(),
        })
    }
}
