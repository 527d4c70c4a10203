//! Plays the rounds of `battle` and `replay`, and tells how they went.

use anyhow::Result;
use esilwars_battle::{Engine, MatchResult, Placement, Recorder, Round, Tick, Warrior, WarriorId};
use esilwars_inspect::{DeathLog, DeathReport, words};
use esilwars_text::printable;
use serde_json::{Value, json};

use crate::output::{self, BOLD, Out, count};
use crate::probe::Probing;
use crate::trace::Tracer;

#[derive(clap::Args)]
pub struct ReportOptions {
    /// List each instruction, with its ESIL and what it changed
    #[arg(long)]
    pub trace: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

pub struct Report<'a> {
    options: &'a ReportOptions,
    warriors: &'a [&'a Warrior],
    engine: Engine,
    probing: Option<Probing>,
    rounds: Vec<Value>,
}

impl<'a> Report<'a> {
    pub fn new(
        options: &'a ReportOptions,
        engine: Engine,
        warriors: &'a [&'a Warrior],
        probing: Option<Probing>,
    ) -> Self {
        Report {
            options,
            warriors,
            engine,
            probing,
            rounds: Vec::new(),
        }
    }

    fn name(&self, warrior: WarriorId) -> String {
        printable(&self.warriors[warrior.0].name).into_owned()
    }

    pub fn play(&mut self, out: Out<'_>, placement: &Placement) -> Result<(Round, Recorder)> {
        let mut round = self.engine.start(self.warriors, placement)?;
        let (warriors, is_text) = (self.warriors, !self.options.json);
        if is_text {
            for warrior in warriors.iter().filter(|_| self.rounds.is_empty()) {
                if let Some(player) = &warrior.player {
                    writeln!(
                        out,
                        "{} is by {}",
                        printable(&warrior.name),
                        printable(player)
                    )?;
                }
            }
            let places: Vec<String> = round
                .warriors()
                .map(|warrior| {
                    format!(
                        "{} at {}",
                        self.name(warrior),
                        placement.addresses[warrior.0]
                    )
                })
                .collect();
            writeln!(
                out,
                "{BOLD}Round {}{BOLD:#}: {}; {} moves first",
                self.rounds.len() + 1,
                places.join(", "),
                self.name(placement.first)
            )?;
        }
        let mut deaths = DeathLog::new(&round, warriors);
        let (mut recorder, mut tracer, mut trace) = (
            Recorder::new(&round),
            self.options.trace.then(Tracer::default),
            Vec::new(),
        );
        if let Some(probing) = &mut self.probing {
            probing.session.start_round(self.engine.rules());
        }
        while !round.is_over() {
            if let Some(probing) = &mut self.probing {
                out.flush()?;
                probing.run(|session| session.check())?;
            }
            let session = self.probing.as_mut().map(|probing| &mut probing.session);
            self.engine.advance(
                &mut round,
                Tick::NEVER,
                &mut ((session, &mut recorder), (&mut deaths, &mut tracer)),
            );
            match tracer.as_mut().and_then(Tracer::take) {
                Some(traced) if is_text => traced.print(out, warriors)?,
                traced => trace.extend(traced.map(|traced| traced.json())),
            }
        }
        if let Some(probing) = &mut self.probing {
            out.flush()?;
            probing.run(|session| session.end_round(&mut round))?;
        }
        if is_text {
            self.tell(out, &round, deaths.reports())?;
        }
        let mut summary = json!(round.result());
        if round.is_modified() {
            summary["modified"] = true.into();
        }
        if self.options.trace {
            summary["trace"] = trace.into();
        }
        self.rounds.push(summary);
        Ok((round, recorder))
    }

    fn tell(&self, out: Out<'_>, round: &Round, deaths: &[DeathReport]) -> Result<()> {
        for report in deaths {
            let (death, blamed) = (&report.death, report.blamed());
            writeln!(out, "  {}", words::death(death, &self.name(death.warrior)))?;
            let mut parts = vec![words::instruction(&blamed.instruction)];
            parts.extend(blamed.author.map(|author| {
                let (writer, name) = (author.warrior.0, self.name(author.warrior));
                let start = round.result().placement.addresses[writer];
                words::origin(
                    author,
                    blamed.step.address,
                    self.warriors[writer],
                    start,
                    &name,
                )
            }));
            parts.extend((*blamed != report.fatal).then(|| words::cause(death)));
            writeln!(out, "    {}", parts.join(", "))?;
        }
        let verdict = round.result().winner.map_or("Timeout".into(), |winner| {
            format!("{} wins", self.name(winner))
        });
        Ok(writeln!(
            out,
            "  {verdict} on tick {}, after {}{}",
            round.tick(),
            count(round.result().instructions, "instruction"),
            if round.is_modified() {
                " (modified by the probe)"
            } else {
                ""
            }
        )?)
    }

    pub fn finish(self, out: Out<'_>, result: &MatchResult) -> Result<()> {
        self.sum_up(out, result)?;
        if let Some(probing) = self.probing {
            out.flush()?;
            probing.session.finish()?;
        }
        Ok(())
    }

    fn sum_up(&self, out: Out<'_>, result: &MatchResult) -> Result<()> {
        if self.options.json {
            let warriors: Vec<Value> = self.warriors.iter().map(|warrior| json!({"name": warrior.name, "player": warrior.player, "arch": warrior.arch, "size": warrior.bytes.len()})).collect();
            return Ok(output::json(
                out,
                &json!({"winner": result.winner, "seed": result.seed, "warriors": warriors, "rounds": self.rounds}),
            )?);
        }
        let Some(seed) = result.seed else {
            return Ok(());
        };
        let scores: Vec<String> = (0..self.warriors.len())
            .map(WarriorId)
            .map(|warrior| format!("{} {}", self.name(warrior), result.wins(warrior)))
            .collect();
        let verdict = result
            .winner
            .map_or("The match is a draw".into(), |winner| {
                format!("{} wins the match", self.name(winner))
            });
        Ok(writeln!(
            out,
            "{BOLD}{verdict}{BOLD:#}: {}, {} (seed {seed})",
            scores.join(", "),
            count(result.timeouts().into(), "timeout")
        )?)
    }
}
