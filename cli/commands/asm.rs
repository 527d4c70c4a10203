//! `esilwars asm`

use std::path::PathBuf;

use anyhow::Result;
use esilwars_api::{AssembleAnswer, Refusal};
use esilwars_battle::Address;
use esilwars_load::load_warrior;
use esilwars_text::printable;

use crate::options::{AssemblerOption, RulesOptions};
use crate::output::{self, DIM, Out, count};

/// Assemble a warrior, and list its bytes and costs
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  esilwars asm dwarf.x86-32.asm\n  esilwars asm dwarf.x86-32.asm --hex"
)]
pub struct Asm {
    /// Assembly source, or raw bytes in a .bin file
    file: PathBuf,
    /// Print only the bytes, as one line of hex
    #[arg(long, conflicts_with = "json")]
    hex: bool,
    /// Print the listing as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    rules: RulesOptions,
    #[command(flatten)]
    assembler: AssemblerOption,
}

impl Asm {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let (rules, file) = (self.rules.load()?, self.file.to_string_lossy());
        let loaded = match load_warrior(&self.file, self.assembler.get(), None) {
            Err(error) if self.json => {
                output::json(out, &Refusal::of_file(&error, &file))?;
                return Err(error.into());
            }
            loaded => loaded?,
        };
        let (warrior, answer) = (&loaded.warrior, AssembleAnswer::new(&loaded, &file, &rules));
        answer.warnings.iter().for_each(output::note);
        if self.hex {
            return Ok(writeln!(out, "{}", hex::encode(&warrior.bytes))?);
        }
        if self.json {
            return Ok(output::json(out, &answer)?);
        }
        writeln!(out, "{DIM}address  {:22}  cost  source{DIM:#}", "bytes")?;
        let mut labels = warrior
            .source
            .iter()
            .flat_map(|source| &source.labels)
            .peekable();
        for row in &answer.lines {
            while let Some(label) = labels.next_if(|label| label.offset <= row.offset) {
                if !row.source.starts_with(&format!("{}:", label.name)) {
                    writeln!(out, "{:39}{}:", "", printable(&label.name))?;
                }
            }
            let (cost, mut text) = (
                row.cost.map(|cost| cost.to_string()).unwrap_or_default(),
                printable(&row.source.replace('\t', " ")).into_owned(),
            );
            for (index, chunk) in row.bytes.chunks(11).enumerate() {
                let cost = if index == 0 { cost.as_str() } else { "" };
                let line = format!(
                    "{:7}  {:22}  {cost:>4}    {}",
                    Address((row.offset + 11 * index) as u64),
                    hex::encode(chunk),
                    std::mem::take(&mut text)
                );
                writeln!(out, "{}", line.trim_end())?;
            }
        }
        Ok(writeln!(
            out,
            "{}: {}, {}\nRules: {rules}",
            printable(&warrior.name),
            warrior.arch,
            count(answer.size as u64, "byte")
        )?)
    }
}
