//! What the instructions of a source line do.

use std::collections::BTreeSet;

use esilwars_battle::esil::{Access, Register, Target};
use esilwars_battle::{Instruction, Rules};
use esilwars_load::Loaded;
use serde::Serialize;

use crate::assemble::{cost, instructions};

/// Of a macro's many instructions, only the first are explained.
const MOST_INSTRUCTIONS: usize = 4;
const MOST_ACCESSES: usize = 2;
/// The registers in which MIPS keeps a jump that waits for its delay slot.
const DELAYED_JUMP: [&str; 2] = ["inslot", "target"];

#[derive(Debug, Serialize)]
pub struct ExplainAnswer {
    pub instructions: Vec<Explained>,
}

#[derive(Debug, Serialize)]
pub struct Explained {
    text: String,
    cost: u32,
    pub esil: String,
    /// In plain sentences.
    pub summary: String,
}

impl ExplainAnswer {
    /// Lines count from 1. One without code has no instructions.
    pub fn new(loaded: &Loaded, line: usize, rules: &Rules) -> Self {
        let statements = loaded.assembly.iter().flat_map(|assembly| &assembly.lines);
        let all = statements
            .filter(|statement| statement.number == line)
            .flat_map(|statement| instructions(&loaded.warrior, statement, rules.cpu));
        let explain = |instruction: Instruction| Explained {
            cost: cost(loaded.warrior.arch, &instruction, rules),
            summary: summary(&instruction),
            text: instruction.text,
            esil: instruction.esil,
        };
        ExplainAnswer {
            instructions: all.take(MOST_INSTRUCTIONS).map(explain).collect(),
        }
    }
}

fn accesses(verb: &str, all: &[Access]) -> Option<String> {
    let bytes: usize = all.iter().map(|access| usize::from(access.size)).sum();
    let places = Vec::from_iter(
        all.iter()
            .take(MOST_ACCESSES)
            .map(|access| &*access.address),
    );
    let more = if all.len() > MOST_ACCESSES {
        " and so on"
    } else {
        ""
    };
    let noun = if bytes == 1 { "byte" } else { "bytes" };
    (bytes > 0).then(|| {
        format!(
            "{verb} {bytes} {noun} of memory at {}{more}.",
            places.join(", ")
        )
    })
}

fn summary(instruction: &Instruction) -> String {
    let (analysis, profile) = (instruction.analysis(), instruction.arch.profile());
    let is_delay = |register| DELAYED_JUMP.contains(&profile.name(register));
    let names = |registers: &BTreeSet<Register>| {
        let shown = registers
            .iter()
            .filter(|&&one| one != profile.program_counter() && !is_delay(one));
        Some(Vec::from_iter(shown.map(|&one| profile.name(one))).join(", "))
            .filter(|all| !all.is_empty())
    };
    let kind = match analysis.kind.name() {
        _ if analysis.writes.iter().any(|&one| is_delay(one)) => {
            Some("Jumps, once the next instruction has run.")
        }
        "nop" => Some("Does nothing."),
        "compare" => Some("Compares, for a later condition."),
        "syscall" | "interrupt" | "trap" | "unimplemented" => {
            Some("Kills the warrior that runs it.")
        }
        _ => None,
    };
    let verb = match analysis.kind.name() {
        "call" => "Keeps a return address, and jumps",
        "return" => "Returns",
        _ => "Jumps",
    };
    let jump = analysis.target.as_ref().map(|target| match target {
        Target::Absolute(address) => {
            format!("{verb} to {address:#x}, if the warrior is loaded at 0.")
        }
        Target::Relative(bytes @ ..0) => format!("{verb} {} bytes back from its end.", -bytes),
        Target::Relative(bytes) => format!("{verb} {bytes} bytes on from its end."),
        Target::Computed(formula) => format!("{verb} to {formula}."),
    });
    let from = names(&analysis.reads).map_or(String::new(), |reads| format!(", using {reads}"));
    let sentences = [
        kind.map(String::from),
        accesses("Reads", &analysis.loads),
        accesses("Writes", &analysis.stores),
        jump,
        names(&analysis.writes).map(|writes| format!("Sets {writes}{from}.")),
        names(&analysis.condition).map(|flags| format!("What it does depends on {flags}.")),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}
