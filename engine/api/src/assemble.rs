//! The answer of `asm`: a warrior's bytes and costs line by line, and what its author should know.

use std::collections::HashSet;

use esilwars_battle::{Address, Arch, Cpu, Instruction, Rules, Warrior};
use esilwars_load::Loaded;
use esilwars_syntax::Line;
use esilwars_text::Diagnostic;
use serde::Serialize;

use crate::Message;
use crate::model_difference::Models;

const MAX_SURPRISES: usize = 50;

#[derive(Debug, Serialize)]
pub struct AssembleAnswer {
    pub name: String,
    pub arch: Arch,
    pub size: usize,
    #[serde(with = "hex")]
    pub bytes: Vec<u8>,
    pub lines: Vec<Row>,
    #[serde(rename = "messages", serialize_with = "messages")]
    pub warnings: Vec<Diagnostic>,
    pub rules: Rules,
}

fn messages<S: serde::Serializer>(all: &[Diagnostic], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(all.iter().map(Message::from))
}

/// What one statement gave, or one instruction of a warrior that has no source.
#[derive(Debug, Serialize)]
pub struct Row {
    /// Where it is when the warrior starts at 0.
    pub address: usize,
    /// Its place in the warrior's bytes.
    pub offset: usize,
    #[serde(with = "hex")]
    pub bytes: Vec<u8>,
    pub line: Option<usize>,
    pub source: String,
    /// `None` for data.
    pub cost: Option<u32>,
}

impl AssembleAnswer {
    /// `file` heads the warnings.
    pub fn new(loaded: &Loaded, file: &str, rules: &Rules) -> Self {
        let warrior = &loaded.warrior;
        AssembleAnswer {
            name: warrior.name.clone(),
            arch: warrior.arch,
            size: warrior.bytes.len(),
            bytes: warrior.bytes.clone(),
            lines: rows(loaded, rules),
            warnings: warnings(loaded, file, rules),
            rules: rules.clone(),
        }
    }
}

/// The source's lines, or else the disassembly.
fn rows(loaded: &Loaded, rules: &Rules) -> Vec<Row> {
    let (warrior, cpu) = (&loaded.warrior, rules.cpu);
    let cost = |each: &Instruction| {
        let own = rules.costs.of(warrior.arch, &each.mnemonic);
        u32::from(own.unwrap_or(each.cost))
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
                address: offset,
                offset,
                bytes: bytes.to_vec(),
                line: None,
                source: instruction.text.clone(),
                cost: Some(cost(&instruction)),
            })
        };
        return std::iter::successors(row(0), |last| row(last.offset + last.bytes.len())).collect();
    };
    let texts: Vec<&str> = source.text.lines().collect();
    let rows = assembly.lines.iter().map(|line| Row {
        address: line.offset,
        offset: line.offset,
        bytes: warrior.bytes[line.offset..][..line.length].to_vec(),
        line: Some(line.number),
        source: texts
            .get(line.number - 1)
            .map_or("", |text| text.trim())
            .chars()
            .take(200)
            .collect(),
        cost: instructions(warrior, line, cpu)
            .map(|each| cost(&each))
            .reduce(u32::saturating_add),
    });
    rows.collect()
}

/// The instructions that a line of code gave: more than one for a pseudo-instruction.
pub(crate) fn instructions(
    warrior: &Warrior,
    line: &Line,
    cpu: Cpu,
) -> impl Iterator<Item = Instruction> {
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
