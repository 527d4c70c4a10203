//! `esilwars asm`

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::Result;
use esilwars_battle::{Address, Cpu, Instruction, Warrior};
use esilwars_load::{Loaded, load_warrior};
use esilwars_syntax::Line;
use esilwars_text::{Diagnostic, printable};
use serde_json::{Value, json};

use crate::model_difference::Models;
use crate::options::{AssemblerOption, CpuOption};
use crate::output::{self, DIM, Out, count};

const MAX_SURPRISES: usize = 50;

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
    model: CpuOption,
    #[command(flatten)]
    assembler: AssemblerOption,
}

struct Row<'a> {
    offset: usize,
    bytes: &'a [u8],
    line: Option<usize>,
    text: String,
    cost: Option<u8>,
}

/// The source's lines, or else the disassembly.
fn rows(loaded: &Loaded, cpu: Cpu) -> Vec<Row<'_>> {
    let warrior = &loaded.warrior;
    let (Some(source), Some(assembly)) = (&warrior.source, &loaded.assembly) else {
        let instruction = |offset| {
            warrior
                .arch
                .instruction(cpu, &warrior.bytes[offset..], Address(offset as u64))
        };
        let row = |offset: usize| {
            let instruction = (offset < warrior.bytes.len()).then(|| instruction(offset))?;
            let bytes = &warrior.bytes[offset..instruction.end().index().min(warrior.bytes.len())];
            Some(Row {
                offset,
                bytes,
                line: None,
                text: instruction.text,
                cost: Some(instruction.cost),
            })
        };
        return std::iter::successors(row(0), |last| row(last.offset + last.bytes.len())).collect();
    };
    let texts: Vec<&str> = source.text.lines().collect();
    let rows = assembly.lines.iter().map(|line| Row {
        offset: line.offset,
        bytes: &warrior.bytes[line.offset..][..line.length],
        line: Some(line.number),
        text: texts
            .get(line.number - 1)
            .map_or("", |text| text.trim())
            .chars()
            .take(200)
            .collect(),
        cost: instructions(warrior, line, cpu)
            .map(|each| each.cost)
            .reduce(u8::saturating_add),
    });
    rows.collect()
}

/// The instructions that a line of code gave: more than one for a pseudo-instruction.
fn instructions(warrior: &Warrior, line: &Line, cpu: Cpu) -> impl Iterator<Item = Instruction> {
    let arch = warrior.arch;
    let mode = arch.with_bits(line.bits).unwrap_or(arch).start_mode();
    let (end, is_code) = (line.offset + line.length, line.is_code);
    let at = move |offset: usize| {
        (is_code && offset < end).then(|| {
            arch.instruction_in(mode, cpu, &warrior.bytes[offset..], Address(offset as u64))
        })
    };
    std::iter::successors(at(line.offset), move |last| at(last.end().index()))
}

/// How an instruction will not do what its text says under this CPU model, if so.
fn surprise(instruction: &Instruction, cpu: Cpu) -> Option<String> {
    let name = instruction.departure?;
    Some(format!(
        "under the {cpu} CPU this does not do what the hardware does: its departure is `{name}`"
    ))
}

/// What will surprise in battle. Only this command says so, as it is for the author to know.
fn cautions(loaded: &Loaded, file: &str, cpu: Cpu) -> Vec<Diagnostic> {
    let (Some(source), Some(assembly)) = (&loaded.warrior.source, &loaded.assembly) else {
        return Vec::new();
    };
    let (mut seen, mut models) = (HashSet::new(), Models::default());
    let surprises = assembly.lines.iter().filter_map(|line| {
        let arch = loaded
            .warrior
            .arch
            .with_bits(line.bits)
            .unwrap_or(loaded.warrior.arch);
        let mut departing =
            instructions(&loaded.warrior, line, cpu).filter(|each| each.departure.is_some());
        let cause = surprise(
            &departing.find(|each| models.differ_on(arch, &each.bytes))?,
            cpu,
        )?;
        seen.insert(line.at).then_some((line.at, cause))
    });
    let warning = |(at, cause)| {
        let mut warning = Diagnostic::at_offset(file, &source.text, at, cause);
        warning.is_warning = true;
        warning
    };
    let mut all: Vec<_> = surprises
        .take(MAX_SURPRISES)
        .map(warning)
        .chain(assembly.cautions.iter().cloned())
        .collect();
    all.sort_by_key(|each| (each.line, each.column));
    all
}

impl Asm {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let loaded = load_warrior(&self.file, self.assembler.get(), None)?;
        let (warrior, cpu) = (&loaded.warrior, self.model.cpu.unwrap_or_default());
        loaded.warnings.iter().for_each(output::note);
        cautions(&loaded, &self.file.to_string_lossy(), cpu)
            .iter()
            .for_each(output::note);
        let (size, limit) = (
            warrior.bytes.len(),
            esilwars_battle::Rules::default().max_warrior_size,
        );
        if size > limit {
            output::note(format!(
                "{}: warning: the warrior is {size} bytes, and the official rules allow {limit}",
                printable(&self.file.to_string_lossy())
            ));
        }
        if self.hex {
            return Ok(writeln!(out, "{}", hex::encode(&warrior.bytes))?);
        }
        let rows = rows(&loaded, cpu);
        if self.json {
            let row = |row: &Row<'_>| json!({"address": row.offset, "bytes": hex::encode(row.bytes), "line": row.line, "source": row.text, "cost": row.cost});
            let lines: Vec<Value> = rows.iter().map(row).collect();
            let summary = json!({"name": warrior.name, "arch": warrior.arch, "size": size, "bytes": hex::encode(&warrior.bytes), "lines": lines});
            return Ok(output::json(out, &summary)?);
        }
        writeln!(out, "{DIM}address  {:22}  cost  source{DIM:#}", "bytes")?;
        let mut labels = warrior
            .source
            .iter()
            .flat_map(|source| &source.labels)
            .peekable();
        for row in &rows {
            while let Some(label) = labels.next_if(|label| label.offset <= row.offset) {
                if !row.text.starts_with(&format!("{}:", label.name)) {
                    writeln!(out, "{:39}{}:", "", printable(&label.name))?;
                }
            }
            let (cost, mut text) = (
                row.cost.map(|cost| cost.to_string()).unwrap_or_default(),
                printable(&row.text.replace('\t', " ")).into_owned(),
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
            "{}: {}, {}",
            printable(&warrior.name),
            warrior.arch,
            count(size as u64, "byte")
        )?)
    }
}
