//! Plays the rounds of `battle` and `replay`, and tells how they went.

use std::collections::BTreeSet;

use anyhow::Result;
use esilwars_api::{BattleAnswer, RoundAnswer};
use esilwars_battle::{Engine, MatchResult, Placement, Recorder, Round, Tick, Warrior, WarriorId};
use esilwars_inspect::{DeathLog, DeathReport, words};
use esilwars_text::printable;

use crate::output::{self, BOLD, JsonList, Out, count};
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
    rounds: Vec<RoundAnswer>,
    /// A traced round is too large to keep, so as JSON it goes straight into this.
    streamed: Option<JsonList>,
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
            streamed: None,
        }
    }

    fn name(&self, warrior: WarriorId) -> String {
        printable(&self.warriors[warrior.0].name).into_owned()
    }

    fn side(&self, warrior: WarriorId) -> String {
        printable(&words::winner(
            self.warriors[warrior.0],
            &self.name(warrior),
        ))
        .into()
    }

    pub fn play(&mut self, out: Out<'_>, placement: &Placement) -> Result<(Round, Recorder)> {
        let mut round = self.engine.start(self.warriors, placement)?;
        let (warriors, is_text) = (self.warriors, !self.options.json);
        if is_text {
            if self.rounds.is_empty() {
                writeln!(out, "Rules: {}", self.engine.rules())?;
            }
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
        if self.options.trace && !is_text {
            let list = self
                .streamed
                .take()
                .map_or_else(|| JsonList::open(out, "rounds"), Ok)?;
            self.streamed.insert(list).next(out)?;
        }
        let tracer = self.options.trace.then(|| Tracer::start(out, !is_text));
        let (mut recorder, mut tracer) = (Recorder::new(&round), tracer.transpose()?);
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
            if let Some(tracer) = &mut tracer {
                tracer.print(out, warriors)?;
            }
        }
        if let Some(probing) = &mut self.probing {
            out.flush()?;
            probing.run(|session| session.end_round(&mut round))?;
        }
        if is_text {
            self.tell(out, &round, deaths.reports())?;
        }
        let answer = RoundAnswer {
            result: round.result().clone(),
            modified: round.is_modified(),
        };
        match tracer.and_then(|tracer| tracer.list) {
            Some(trace) => trace.close(out, &answer)?,
            None => self.rounds.push(answer),
        }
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
            format!("{} wins", self.side(winner))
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

    pub fn finish(mut self, out: Out<'_>, result: &MatchResult) -> Result<()> {
        self.sum_up(out, result)?;
        if let Some(probing) = self.probing {
            out.flush()?;
            probing.session.finish()?;
        }
        Ok(())
    }

    fn sum_up(&mut self, out: Out<'_>, result: &MatchResult) -> Result<()> {
        if self.options.json {
            let mut answer = BattleAnswer::new(result, self.warriors, self.engine.rules());
            answer.rounds = std::mem::take(&mut self.rounds);
            return Ok(match self.streamed.take() {
                Some(rounds) => rounds.close(out, &answer),
                None => output::json(out, &answer),
            }?);
        }
        let Some(seed) = result.seed else {
            return Ok(());
        };
        let scores: Vec<String> = BTreeSet::from_iter(Warrior::captains(self.warriors).flatten())
            .into_iter()
            .map(|warrior| format!("{} {}", self.side(warrior), result.wins(warrior)))
            .collect();
        let verdict = result
            .winner
            .map_or("The match is a draw".into(), |winner| {
                format!("{} wins the match", self.side(winner))
            });
        Ok(writeln!(
            out,
            "{BOLD}{verdict}{BOLD:#}: {}, {} (seed {seed})",
            scores.join(", "),
            count(result.timeouts().into(), "timeout")
        )?)
    }
}
