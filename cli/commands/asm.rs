//! `esilwars asm`

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::Result;
use esilwars_api::Message;
use esilwars_battle::{Address, Cpu, Instruction, Rules, Warrior};
use esilwars_load::{Loaded, load_warrior};
use esilwars_syntax::Line;
use esilwars_text::{Diagnostic, printable};
use serde_json::{Value, json};

use crate::model_difference::Models;
use crate::options::{AssemblerOption, RulesOptions};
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
    rules: RulesOptions,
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
fn rows<'a>(loaded: &'a Loaded, rules: &Rules) -> Vec<Row<'a>> {
    let (warrior, cpu) = (&loaded.warrior, rules.cpu);
    let cost = |each: &Instruction| {
        rules
            .costs
            .of(warrior.arch, &each.mnemonic)
            .unwrap_or(each.cost)
    };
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
                text: instruction.text.clone(),
                cost: Some(cost(&instruction)),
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
            .map(|each| cost(&each))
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

/// The lines that will not do what their text says under the rules' CPU model: those with an
/// instruction that a departure often changes, and those at which the warrior's own run changes.
fn surprises(loaded: &Loaded, file: &str, rules: &Rules) -> Vec<Diagnostic> {
    let (warrior, cpu) = (&loaded.warrior, rules.cpu);
    let (Some(source), Some(assembly), false) =
        (&warrior.source, &loaded.assembly, cpu == Cpu::Hardware)
    else {
        return Vec::new();
    };
    let (mut seen, mut models) = (HashSet::new(), Models::default());
    let in_run = models.departures_in_run(warrior, rules);
    let surprises = assembly.lines.iter().filter_map(|line| {
        let arch = warrior.arch.with_bits(line.bits).unwrap_or(warrior.arch);
        let often = instructions(warrior, line, cpu).find_map(|each| each.departure.filter(|_| models.differ_on(arch, &each.bytes)));
        let name = often.or_else(|| Some(*in_run.range(line.offset..line.offset + line.length).next()?.1))?;
        seen.insert(line.at).then(|| {
            let cause = format!("under the {cpu} CPU this does not do what the hardware does: its departure is `{name}`");
            warning(Diagnostic::at_offset(file, &source.text, line.at, cause))
        })
    });
    surprises.take(MAX_SURPRISES).collect()
}

fn warning(mut message: Diagnostic) -> Diagnostic {
    message.is_warning = true;
    message
}

/// The warnings of every command, and what will surprise in battle, which is for the author to know.
fn warnings(loaded: &Loaded, file: &str, rules: &Rules) -> Vec<Diagnostic> {
    let mut all = [loaded.messages.clone(), surprises(loaded, file, rules)].concat();
    all.extend(
        loaded
            .assembly
            .iter()
            .flat_map(|assembly| assembly.cautions.iter().cloned()),
    );
    all.sort_by_key(|each| (each.line, each.column));
    let (size, limit) = (loaded.warrior.bytes.len(), rules.max_warrior_size);
    if size > limit {
        let whose = if limit == Rules::default().max_warrior_size {
            "official "
        } else {
            ""
        };
        all.push(warning(Diagnostic::of_file(
            file,
            format!("the warrior is {size} bytes, and the {whose}rules allow {limit}"),
        )));
    }
    all
}

fn as_json(messages: &[Diagnostic]) -> Vec<Message> {
    messages.iter().map(Message::from).collect()
}

impl Asm {
    pub fn run(self, out: Out<'_>) -> Result<()> {
        let (rules, file) = (self.rules.load()?, self.file.to_string_lossy());
        let loaded = match load_warrior(&self.file, self.assembler.get(), None) {
            Err(error) if self.json => {
                let messages = as_json(&error.messages(&file));
                output::json(
                    out,
                    &json!({"error": error.to_string(), "messages": messages}),
                )?;
                return Err(error.into());
            }
            loaded => loaded?,
        };
        let (warrior, size) = (&loaded.warrior, loaded.warrior.bytes.len());
        let warnings = warnings(&loaded, &file, &rules);
        warnings.iter().for_each(output::note);
        if self.hex {
            return Ok(writeln!(out, "{}", hex::encode(&warrior.bytes))?);
        }
        let rows = rows(&loaded, &rules);
        if self.json {
            let row = |row: &Row<'_>| json!({"address": row.offset, "bytes": hex::encode(row.bytes), "line": row.line, "source": row.text, "cost": row.cost});
            let lines: Vec<Value> = rows.iter().map(row).collect();
            let summary = json!({"name": warrior.name, "arch": warrior.arch, "size": size, "bytes": hex::encode(&warrior.bytes), "lines": lines, "messages": as_json(&warnings)});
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
