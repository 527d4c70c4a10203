//! Cases recorded from another emulator by `tools/record_cases.py`, which describes the format.

use super::machine::{Machine, hex_bytes};
use super::seeded;
use crate::{Cpu, InstructionSet};

const CODE_PAGE: u64 = 0x4_0000;

/// Runs every case under the hardware model. Gives their number, and the faults.
pub fn recorded_cases(set: &'static dyn InstructionSet, text: &str) -> (usize, Vec<String>) {
    let mut lines = text.lines();
    let Some(seeded_names) = lines
        .next()
        .and_then(|header| header.strip_prefix("esilwars-cases 1 "))
    else {
        return (0, vec!["the header is missing".into()]);
    };
    let (mut count, mut seed, mut faults) = (0, 0, Vec::new());
    for line in lines {
        if let Err(fault) = case(set, seeded_names, &mut seed, line) {
            faults.push(format!("{fault}, in case {line}"));
        }
        (count, seed) = (count + 1, seed + 1);
    }
    (count, faults)
}

fn case(
    set: &'static dyn InstructionSet,
    seeded_names: &str,
    seed: &mut u64,
    line: &str,
) -> Result<(), String> {
    let (input, after) = line.split_once('>').ok_or("it has no `>`")?;
    let [skipped, steps, code, before] = input.splitn(4, ' ').collect::<Vec<_>>()[..] else {
        return Err("it has too few words".into());
    };
    let number = |digits: &str| digits.parse::<u64>().map_err(|error| error.to_string());
    *seed += number(skipped)?;
    let code = hex_bytes(code)?;
    let mut machine = Machine::new(set, seeded::memory, 0, &[]);
    let alignment = u64::from(set.alignment(set.mode(&machine.registers)));
    machine.set_pc(CODE_PAGE + 0x400 + seeded::noise(*seed, 0x80) % 0x800 / alignment * alignment);
    // A narrow program counter drops the page.
    let address = machine.pc();
    machine.memory.write(address, &code);
    let find = |name| {
        set.profile()
            .register(name)
            .ok_or("the header names no register")
    };
    for (name, slot) in seeded_names
        .split(' ')
        .filter(|name| !name.starts_with('!'))
        .zip(0..)
    {
        machine
            .registers
            .set(find(name)?, seeded::value(*seed, slot));
    }
    machine.apply(before)?;
    let mut expected = machine.clone();
    expected.set_pc(address + code.len() as u64);
    expected.apply(after)?;
    let text = set
        .decoder(Cpu::Hardware, set.mode(&machine.registers))
        .text(&machine.window(), address);
    for _ in 0..number(steps)? {
        if machine.death.is_none() {
            machine.step(Cpu::Hardware)?;
        }
    }
    let hidden: Vec<_> = seeded_names
        .split(' ')
        .filter_map(|name| name.strip_prefix('!'))
        .collect();
    machine.copy_registers(&expected, &hidden)?;
    match machine.changes_from(&expected) {
        wrong if wrong.is_empty() => Ok(()),
        wrong => Err(format!("{text}: we give {wrong}")),
    }
}
