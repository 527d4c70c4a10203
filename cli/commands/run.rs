//! `esilwars run`

use std::path::PathBuf;
use std::slice;

use anyhow::{Context, Result, ensure};
use esilwars_battle::{Address, Engine, Placement, WarriorId};
use esilwars_inspect::Timeline;
use esilwars_text::printable;
use serde_json::{Map, Value, json};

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
        const ALONE: WarriorId = WarriorId(0);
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
        let (mut tracer, mut trace) = (self.report.trace.then(Tracer::default), Vec::new());
        while round.result().instructions < self.steps && !round.is_over() {
            engine.step(&mut round, &mut tracer);
            match tracer.as_mut().and_then(Tracer::take) {
                Some(traced) if !self.report.json => traced.print(out, &[&warrior])?,
                traced => trace.extend(traced.map(|traced| traced.json())),
            }
        }

        let (profile, result, death) = (warrior.arch.profile(), round.result(), round.death(ALONE));
        let registers = warrior
            .arch
            .main_registers()
            .iter()
            .map(|&register| (profile.name(register), round.registers(ALONE).get(register)));
        if self.report.json {
            let registers: Map<String, Value> = registers
                .map(|(name, value)| (name.into(), value.into()))
                .collect();
            let mut summary = json!({"registers": registers, "instructions": result.instructions, "ticks": result.ticks, "death": death});
            if self.report.trace {
                summary["trace"] = trace.into();
            }
            return Ok(output::json(out, &summary)?);
        }
        let digits = usize::from(profile.bits() / 4);
        for row in registers
            .collect::<Vec<_>>()
            .chunks(if digits > 8 { 3 } else { 4 })
        {
            let cells: Vec<String> = row
                .iter()
                .map(|(name, value)| format!("{name:>6} 0x{value:0digits$x}"))
                .collect();
            writeln!(out, "{}", cells.join(" "))?;
        }
        let (name, ran) = (
            printable(&warrior.name),
            count(result.instructions, "instruction"),
        );
        match death {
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
