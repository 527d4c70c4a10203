//! `esilwars lift`

use anyhow::Result;
use esilwars_api::LiftAnswer;
use esilwars_battle::Address;
use serde_json::Value;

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
        let (arch, cpu) = (self.arch.get(32)?, self.model.cpu.unwrap_or_default());
        let answer = LiftAnswer::new(&self.code, arch, cpu, self.at)?;
        answer.warnings.iter().for_each(output::note);
        if self.json {
            return Ok(output::json(out, &answer)?);
        }
        for instruction in &answer.instructions {
            let item = serde_json::to_value(instruction)?;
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
        Ok(writeln!(out, "On the {cpu} CPU")?)
    }
}
