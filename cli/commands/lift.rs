//! `esilwars lift`

use std::collections::BTreeSet;

use anyhow::{Result, anyhow, ensure};
use clap::builder::PossibleValuesParser;
use esilwars_battle::{Address, Arch, Instruction};
use esilwars_esil::{Access, Register, Target};
use serde_json::{Value, json};

use crate::options::{CpuOption, address};
use crate::output::{self, BOLD, Out};

/// Show machine code's text, cost and ESIL, and what it reads and writes
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  esilwars lift 60\n  esilwars lift '48 01 d8' --bits 64 --json"
)]
pub struct Lift {
    /// One or more instructions, in hex
    hex: String,
    /// The processor mode
    #[arg(long, default_value = "32", value_parser = PossibleValuesParser::new(["32", "64"]))]
    bits: String,
    /// The first instruction's address
    #[arg(long, value_name = "N", default_value = "0", value_parser = address)]
    at: Address,
    #[command(flatten)]
    model: CpuOption,
    /// Print JSON: the first instruction's keys, and all under "instructions"
    #[arg(long)]
    json: bool,
}

pub fn describe(instruction: &Instruction) -> Value {
    let (analysis, profile) = (instruction.analysis(), instruction.arch.profile());
    let names = |registers: &BTreeSet<Register>| {
        registers
            .iter()
            .map(|&register| profile.name(register))
            .collect::<Vec<_>>()
    };
    let accesses = |accesses: &[Access]| {
        accesses
            .iter()
            .map(|access| json!({"address": access.address, "size": access.size}))
            .collect::<Vec<_>>()
    };
    let target = analysis.target.as_ref().map(|target| match target {
        Target::Absolute(address) => json!(address),
        Target::Relative(distance) => json!(
            instruction.end().0.wrapping_add_signed(*distance) & u64::MAX >> (64 - profile.bits())
        ),
        Target::Computed(formula) => json!(formula),
    });
    json!({
        "address": instruction.address, "bytes": hex::encode(&instruction.bytes), "length": instruction.bytes.len(),
        "text": instruction.text, "cost": instruction.cost, "esil": instruction.esil, "kind": analysis.kind.name(),
        "target": target, "condition": names(&analysis.condition), "reads": names(&analysis.reads), "writes": names(&analysis.writes),
        "loads": accesses(&analysis.loads), "stores": accesses(&analysis.stores),
    })
}

pub fn plain(value: &Value) -> String {
    match value {
        Value::Null | Value::Bool(_) => String::new(),
        Value::Number(number) => format!("{:#x}", number.as_u64().unwrap_or(0)),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        Value::Object(access) => {
            format!("{} bytes at {}", access["size"], plain(&access["address"]))
        }
    }
}

impl Lift {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let digits: String = self
            .hex
            .split([' ', ',', '\t', '\n'])
            .map(|part| part.trim_start_matches("0x"))
            .collect();
        let bytes = hex::decode(digits.replace("\\x", ""))
            .map_err(|error| anyhow!("the code must be pairs of hex digits: {error}"))?;
        ensure!(!bytes.is_empty(), "the code must be at least one byte");
        let arch = if self.bits == "64" {
            Arch::X86_64
        } else {
            Arch::X86_32
        };
        let (mut described, mut offset) = (Vec::new(), 0);
        while offset < bytes.len() {
            let instruction = arch.instruction(
                self.model.cpu.unwrap_or_default(),
                &bytes[offset..],
                self.at.plus(offset),
            );
            offset += instruction.bytes.len();
            described.push(describe(&instruction));
        }
        if offset > bytes.len() {
            output::note(
                "warning: the last instruction is cut short, so zeros complete it, as they would in an empty arena",
            );
        }
        if self.json {
            let mut summary = described[0].clone();
            summary["instructions"] = described.into();
            return Ok(output::json(out, &summary)?);
        }
        for item in &described {
            writeln!(
                out,
                "{}  {}  {BOLD}{}{BOLD:#}",
                plain(&item["address"]),
                plain(&item["bytes"]),
                plain(&item["text"])
            )?;
            writeln!(out, "  {:10} {}", "cost", item["cost"])?;
            for key in [
                "esil",
                "kind",
                "target",
                "condition",
                "reads",
                "writes",
                "loads",
                "stores",
            ] {
                match plain(&item[key]) {
                    text if text.is_empty() => {}
                    text => writeln!(out, "  {key:10} {text}")?,
                }
            }
        }
        Ok(())
    }
}
