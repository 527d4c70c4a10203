//! Cases written as text, one to a line:
//!
//! ```text
//! model | instructions | state before | what changes
//! both  | adds r0, r0, #1; str r0, [r1] | r0=ffffffff r1=20 | r0=0 zf=1 cf=1 @20=00000000
//! ```
//!
//! The model is `hardware`, `both`, or the name of a departure. A departure's case holds under
//! r2wars and must not hold on the hardware. Numbers in a state are hex, and `dies=CAUSE` is a death.
//!
//! A line `!NAME` keeps a register out of every comparison.
//!
//! The code is at 0x100, and each other byte of the 1,024 holds its address modulo 256. The stack is
//! zeroed. Registers start as in a battle. The case runs until it leaves its code, for no more steps
//! than it has statements. The program counter ends after the code, unless the case says otherwise.

use std::collections::BTreeSet;

use super::machine::Machine;
use crate::{Cpu, InstructionSet};

const START: u64 = 0x100;

fn arena(address: u64) -> Option<u8> {
    match address {
        0..0x400 => Some(address as u8),
        0x10_0000..0x1f_0000 => Some(0),
        _ => None,
    }
}

fn lines(text: &str) -> impl Iterator<Item = (usize, Vec<&str>)> {
    let numbered = (1..).zip(text.lines());
    let cases =
        numbered.filter(|(_, line)| !line.trim().is_empty() && !line.starts_with(['#', '!']));
    cases.map(|(number, line)| (number, line.split(" |").map(str::trim).collect()))
}

/// The departures that have a case in `text`.
pub fn departures_in(text: &str) -> BTreeSet<&str> {
    let models = lines(text).map(|(_, fields)| fields[0]);
    models
        .filter(|model| !["hardware", "both"].contains(model))
        .collect()
}

/// Runs every case in `text`.
pub fn text_cases(set: &'static dyn InstructionSet, text: &str) -> Vec<String> {
    let hidden: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix('!'))
        .collect();
    let faults = lines(text).filter_map(|(number, fields)| {
        Some(format!(
            "line {number}: {}",
            case(set, &fields, &hidden).err()?
        ))
    });
    faults.collect()
}

fn case(set: &'static dyn InstructionSet, fields: &[&str], hidden: &[&str]) -> Result<(), String> {
    let &[model, statements, before, after] = fields else {
        return Err("a case has four fields".into());
    };
    let assembled = set.assemble(true, "case", &(statements.replace(';', "\n") + "\n\n"));
    let code = assembled.map_err(|error| error.to_string())?.bytes;
    let place = START..START + code.len() as u64;
    let mut start = Machine::new(set, arena, START, &code);
    start.apply(before)?;
    let mut expected = start.clone();
    expected.set_pc(place.end);
    expected.apply(after)?;
    let holds = |cpu| {
        let mut machine = start.clone();
        for _ in statements.split(';') {
            if machine.death.is_none() && place.contains(&machine.pc()) {
                machine.step(cpu)?;
            }
        }
        machine.copy_registers(&expected, hidden)?;
        match machine.changes_from(&expected) {
            wrong if wrong.is_empty() => Ok(()),
            wrong => Err(format!("under {cpu}, `{statements}` gives {wrong}")),
        }
    };
    match model {
        "hardware" => holds(Cpu::Hardware),
        "both" => holds(Cpu::Hardware).and(holds(Cpu::R2wars)),
        _ if holds(Cpu::Hardware).is_ok() => {
            Err(format!("`{statements}` does the same on the hardware"))
        }
        _ => holds(Cpu::R2wars),
    }
}
