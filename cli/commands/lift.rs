//! `esilwars lift`

use std::collections::BTreeSet;

use anyhow::{Result, anyhow, ensure};
use esilwars_battle::{Address, Arch, Instruction};
use esilwars_esil::{Access, Register, Target};
use serde_json::{Value, json};

use crate::architecture::ArchOptions;
use crate::options::{CpuOption, address};
use crate::output::{self, BOLD, Out};

/// Show instructions' bytes, text, cost and ESIL, and what they read and write
///
/// They are for x86-32, unless --arch or --bits says otherwise.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  esilwars lift 60
  esilwars lift '48 01 d8' --bits 64 --json
  esilwars lift 'push {r0-r3}; bx lr' --arch arm-32")]
pub struct Lift {
    /// One or more instructions, in hex or as assembly text with `;` between them
    #[arg(value_name = "HEX|TEXT")]
    code: String,
    #[command(flatten)]
    arch: ArchOptions,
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
        "departure": instruction.departure,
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
    /// Pairs of hex digits are bytes, even where they also spell an instruction.
    fn read(&self, arch: Arch) -> Result<Vec<(Arch, Vec<u8>)>> {
        let parts = self.code.split([' ', ',', '\t', '\n']);
        let digits = parts
            .map(|part| part.trim_start_matches("0x"))
            .collect::<String>()
            .replace("\\x", "");
        match hex::decode(&digits) {
            Ok(bytes) => Ok(vec![(arch, bytes)]),
            Err(not_hex) => self.assemble(arch).map_err(|error| {
                match digits.chars().all(|c| c.is_ascii_hexdigit()) {
                    true => {
                        anyhow!("the code must be pairs of hex digits, or assembly text: {not_hex}")
                    }
                    false => error,
                }
            }),
        }
    }

    /// The bytes of each stretch of the text that is for one width.
    fn assemble(&self, arch: Arch) -> Result<Vec<(Arch, Vec<u8>)>> {
        let origin = if self.at.0 == 0 {
            String::new()
        } else {
            format!("org {:#x}; ", self.at.0)
        };
        let (_, assembly) = Arch::assemble(Some(arch), "text", &(origin + &self.code))?;
        assembly.warnings.iter().for_each(output::note);
        let stretches = assembly
            .lines
            .chunk_by(|first, second| first.bits == second.bits)
            .map(|lines| {
                let length = lines.iter().map(|line| line.length).sum();
                let bytes = assembly.bytes[lines[0].offset..][..length].to_vec();
                (arch.with_bits(lines[0].bits).unwrap_or(arch), bytes)
            });
        Ok(stretches.collect())
    }

    pub fn run(self, out: Out<'_>) -> Result<()> {
        let (mut described, mut address) = (Vec::new(), self.at);
        for (arch, bytes) in self.read(self.arch.get(32)?)? {
            let instructions =
                arch.instructions(self.model.cpu.unwrap_or_default(), &bytes, address);
            address = address.plus(bytes.len());
            if instructions
                .last()
                .is_some_and(|last| last.end() != address)
            {
                output::note(
                    "warning: the last instruction is cut short, so zeros complete it, as they would in an empty arena",
                );
            }
            described.extend(instructions.iter().map(describe));
        }
        ensure!(!described.is_empty(), "the code must be at least one byte");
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
                "departure",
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
