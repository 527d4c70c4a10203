//! Plays the rounds of `battle` and `replay`, and tells how they went.

use anyhow::Result;
use esilwars_battle::{
    Authorship, Death, Engine, Flow, MatchResult, Observer, Placement, Recorder, Round, Step, Tick,
    Warrior, WarriorId,
};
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

/// A death, with the fatal instruction as it was when it ran.
struct Obituary {
    death: Death,
    text: String,
    /// Where its bytes came from.
    origin: Option<String>,
}

/// An observer that explains deaths.
struct Coroner<'a> {
    warriors: &'a [&'a Warrior],
    authorship: Authorship,
    /// The running instruction's bytes and their last writer, since it may overwrite them.
    window: [u8; 16],
    author: Option<esilwars_battle::Author>,
    cpu: esilwars_battle::Cpu,
    obituaries: Vec<Obituary>,
}

impl Observer for Coroner<'_> {
    fn before(&mut self, step: &Step, round: &mut Round) {
        let address = round.ip(step.warrior);
        self.window = std::array::from_fn(|offset| round.byte(address.plus(offset)));
        self.author = self.authorship.latest(address, step.length.into());
    }

    fn write(&mut self, step: &Step, address: esilwars_battle::Address, bytes: &[u8]) {
        self.authorship.write(step, address, bytes);
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        if let Some(&death) = death {
            let instruction =
                round
                    .arch(step.warrior)
                    .instruction(self.cpu, &self.window, death.address);
            // A probe's writes have no author.
            let origin = self.author.filter(|_| !round.is_modified()).map(|author| {
                let (writer, start) = (
                    self.warriors[author.warrior.0],
                    round.result().placement.addresses[author.warrior.0],
                );
                let name = printable(&writer.name);
                match (
                    author.tick,
                    death
                        .address
                        .index()
                        .checked_sub(start.index())
                        .and_then(|offset| writer.line_at(offset)),
                ) {
                    (Tick(0), Some((line, _))) => format!("line {line} of {name}"),
                    (Tick(0), None) => format!("the code of {name}"),
                    (tick, _) => format!("written by {name} on tick {tick}"),
                }
            });
            let text = format!(
                "`{}` ({})",
                instruction.text,
                hex::encode(&instruction.bytes)
            );
            self.obituaries.push(Obituary {
                death,
                text,
                origin,
            });
        }
        Flow::Continue
    }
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
        let (authorship, cpu) = (Authorship::new(&round, warriors), self.engine.rules().cpu);
        let mut coroner = Coroner {
            warriors,
            authorship,
            window: [0; 16],
            author: None,
            cpu,
            obituaries: Vec::new(),
        };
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
                &mut ((session, &mut recorder), (&mut coroner, &mut tracer)),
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
            self.tell(out, &round, &coroner.obituaries)?;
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

    fn tell(&self, out: Out<'_>, round: &Round, obituaries: &[Obituary]) -> Result<()> {
        for Obituary {
            death,
            text,
            origin,
        } in obituaries
        {
            let access = death
                .access
                .map(|address| format!(", at {address}"))
                .unwrap_or_default();
            writeln!(
                out,
                "  {} dies on tick {} ({}): it {}{access}",
                self.name(death.warrior),
                death.tick,
                death.cause,
                death.cause.explanation()
            )?;
            writeln!(
                out,
                "    {text} at {}{}",
                death.address,
                origin
                    .as_ref()
                    .map(|origin| format!(", {origin}"))
                    .unwrap_or_default()
            )?;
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
            let warriors: Vec<Value> = self.warriors.iter().map(|warrior| json!({"name": warrior.name, "arch": warrior.arch, "size": warrior.bytes.len()})).collect();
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
