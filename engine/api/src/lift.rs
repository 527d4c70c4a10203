//! The answer of `lift`.

use std::collections::BTreeSet;

use esilwars_battle::esil::{Access, Register, Target};
use esilwars_battle::{Address, Arch, Cpu, Instruction};
use serde::Serialize;

use crate::Refusal;

/// The first instruction's keys, and all the instructions.
#[derive(Debug, Serialize)]
pub struct LiftAnswer {
    #[serde(flatten)]
    first: InstructionAnswer,
    pub instructions: Vec<InstructionAnswer>,
    pub cpu: Cpu,
    /// Ready to print.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// An instruction, with what it reads and writes.
#[derive(Clone, Debug, Serialize)]
pub struct InstructionAnswer {
    address: Address,
    bytes: String,
    length: usize,
    text: String,
    cost: u8,
    esil: String,
    kind: &'static str,
    target: Option<Destination>,
    condition: Vec<&'static str>,
    reads: Vec<&'static str>,
    writes: Vec<&'static str>,
    departure: Option<&'static str>,
    loads: Vec<MemoryAccess>,
    stores: Vec<MemoryAccess>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum Destination {
    Address(u64),
    Formula(String),
}

#[derive(Clone, Debug, Serialize)]
struct MemoryAccess {
    address: String,
    size: usize,
}

impl From<&Instruction> for InstructionAnswer {
    fn from(instruction: &Instruction) -> Self {
        let (analysis, profile) = (instruction.analysis(), instruction.arch.profile());
        let names = |registers: &BTreeSet<Register>| {
            registers.iter().map(|&one| profile.name(one)).collect()
        };
        let access = |access: &Access| MemoryAccess {
            address: access.address.clone(),
            size: access.size.into(),
        };
        let target = analysis.target.map(|target| match target {
            Target::Absolute(address) => Destination::Address(address),
            Target::Relative(distance) => Destination::Address(
                instruction.end().0.wrapping_add_signed(distance)
                    & u64::MAX >> (64 - profile.bits()),
            ),
            Target::Computed(formula) => Destination::Formula(formula),
        });
        InstructionAnswer {
            address: instruction.address,
            bytes: hex::encode(&instruction.bytes),
            length: instruction.bytes.len(),
            text: instruction.text.clone(),
            cost: instruction.cost,
            esil: instruction.esil.clone(),
            kind: analysis.kind.name(),
            target,
            condition: names(&analysis.condition),
            reads: names(&analysis.reads),
            writes: names(&analysis.writes),
            departure: instruction.departure,
            loads: analysis.loads.iter().map(access).collect(),
            stores: analysis.stores.iter().map(access).collect(),
        }
    }
}

impl LiftAnswer {
    /// `code` is hex, or assembly text with `;` between instructions. Pairs of hex digits are
    /// bytes, even where they also spell an instruction.
    pub fn new(code: &str, arch: Arch, cpu: Cpu, mut address: Address) -> Result<Self, Refusal> {
        let parts = code
            .split([' ', ',', '\t', '\n'])
            .map(|part| part.trim_start_matches("0x"));
        let (digits, mut warnings) = (String::from_iter(parts).replace("\\x", ""), Vec::new());
        let stretches = match hex::decode(&digits) {
            Ok(bytes) => vec![(arch, bytes)],
            Err(not_hex) => assemble(code, arch, address, &mut warnings).map_err(|refusal| {
                match digits.chars().all(|c| c.is_ascii_hexdigit()) {
                    true => Refusal::new(format!(
                        "the code must be pairs of hex digits, or assembly text: {not_hex}"
                    )),
                    false => refusal,
                }
            })?,
        };
        let mut instructions = Vec::new();
        for (arch, bytes) in stretches {
            let listed = arch.instructions(cpu, &bytes, address);
            address = address.plus(bytes.len());
            if listed.last().is_some_and(|last| last.end() != address) {
                warnings.push("warning: the last instruction is cut short, so zeros complete it, as they would in an empty arena".into());
            }
            instructions.extend(listed.iter().map(InstructionAnswer::from));
        }
        let first = instructions.first().cloned();
        let first = first.ok_or_else(|| Refusal::new("the code must be at least one byte"))?;
        Ok(LiftAnswer {
            first,
            instructions,
            cpu,
            warnings,
        })
    }
}

/// The bytes of each stretch of the text that is for one width.
fn assemble(
    code: &str,
    arch: Arch,
    at: Address,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Arch, Vec<u8>)>, Refusal> {
    let origin = if at.0 == 0 {
        String::new()
    } else {
        format!("org {:#x}; ", at.0)
    };
    let (_, assembly) = Arch::assemble(Some(arch), "text", &(origin + code))
        .map_err(esilwars_load::LoadError::from)?;
    warnings.extend(assembly.warnings.iter().map(ToString::to_string));
    let stretches = assembly
        .lines
        .chunk_by(|first, second| first.bits == second.bits);
    let stretches = stretches.map(|lines| {
        let length = lines.iter().map(|line| line.length).sum();
        let bytes = assembly.bytes[lines[0].offset..][..length].to_vec();
        (arch.with_bits(lines[0].bits).unwrap_or(arch), bytes)
    });
    Ok(stretches.collect())
}
