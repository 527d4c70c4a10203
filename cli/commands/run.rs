//! `esilwars run`

use std::path::PathBuf;
use std::slice;

use anyhow::{Context, Result, ensure};
use esilwars_api::RunAnswer;
use esilwars_battle::{Address, Engine, Placement, Tick};
use esilwars_inspect::Timeline;
use esilwars_text::printable;

use crate::options::{AssemblerOption, RulesOptions, address, number};
use crate::output::{self, Out, count};
use crate::report::ReportOptions;
use crate::trace::Tracer;

const MAX_STEPS: u64 = 100_000_000;

/// Run one warrior alone, and show its registers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  esilwars run dwarf.x86-32.asm --at 0x100 --steps 20 --trace")]
pub struct Run {
    /// Assembly source, or raw bytes in a .bin file
    file: PathBuf,
    /// The address to load it at
    #[arg(long, value_name = "N", default_value = "0", value_parser = address)]
    at: Address,
    /// How many instructions to run, unless it dies first
    #[arg(long, value_name = "N", default_value = "1000", value_parser = number::<u64>)]
    steps: u64,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

impl Run {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        ensure!(
            self.steps <= MAX_STEPS,
            "--steps is {}, and the limit is {MAX_STEPS}",
            self.steps
        );
        let rules = self.rules.load()?;
        let warrior = self.assembler.load(&self.file, Some(&rules))?;
        let mut engine = Engine::new(rules)?;
        let mut round = engine.start(&[&warrior], &Placement::at(vec![self.at]))?;
        let start = round.clone();
        if !self.report.json {
            writeln!(out, "Rules: {}", engine.rules())?;
        }
        let tracer = self
            .report
            .trace
            .then(|| Tracer::start(out, self.report.json));
        let mut tracer = tracer.transpose()?;
        while round.result().instructions < self.steps && !round.is_over() {
            if let Some(tracer) = &mut tracer {
                engine.step(&mut round, tracer);
                tracer.print(out, &[&warrior])?;
            } else {
                // No tick has two instructions, so this cannot run too many.
                let left = self.steps - round.result().instructions;
                let until = Tick(round.tick().0 + left);
                let next = round.next_turn().map_or(Tick::NEVER, |turn| turn.1);
                engine.advance(&mut round, until.max(next), &mut ());
            }
        }
        let answer = RunAnswer::new(&round, engine.rules());
        if self.report.json {
            return Ok(match tracer.and_then(|tracer| tracer.list) {
                Some(trace) => trace.close(out, &answer),
                None => output::json(out, &answer),
            }?);
        }
        let digits = usize::from(warrior.arch.profile().bits() / 4);
        for row in answer.registers.0.chunks(if digits > 8 { 3 } else { 4 }) {
            let cells: Vec<String> = row
                .iter()
                .map(|(name, value)| format!("{name:>6} 0x{value:0digits$x}"))
                .collect();
            writeln!(out, "{}", cells.join(" "))?;
        }
        let (name, ran) = (
            printable(&warrior.name),
            count(answer.instructions, "instruction"),
        );
        match &answer.death {
            Some(death) => {
                let report =
                    Timeline::new(engine, start).report(death, slice::from_ref(&warrior))?;
                let report = report.context("the death does not happen again")?;
                let text = &report.fatal.instruction.text;
                writeln!(
                    out,
                    "{name} dies after {ran} ({}): it {}: `{text}` at {}",
                    death.cause,
                    death.cause.explanation(),
                    death.address
                )?;
            }
            None => writeln!(out, "{name} is alive after {ran}")?,
        }
        Ok(())
    }
}
