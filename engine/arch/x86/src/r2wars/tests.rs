use std::collections::BTreeSet;

use esilwars_esil::{Architecture, Expression, Interpreter};

use super::*;
use crate::{Cpu, Mode, X86};

/// `decoding` comes before the table, and `call-thunk` has a test of its own.
fn names() -> BTreeSet<&'static str> {
    DEPARTURES
        .iter()
        .map(|departure| departure.name)
        .chain(["decoding"])
        .collect()
}

fn rows() -> impl Iterator<Item = Vec<&'static str>> {
    include_str!("departures.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split('\t').collect())
}

fn changes(row: &[&str], cpu: Cpu) -> BTreeSet<String> {
    let x86 = X86::new(
        if row[1] == "64" {
            Mode::Bits64
        } else {
            Mode::Bits32
        },
        cpu,
    );
    let mut memory: Vec<u8> = (0..1020)
        .map(|address| address as u8)
        .chain([0xff; 4])
        .collect();
    for at in 0..row[2].len() / 2 {
        memory[0x100 + at] = u8::from_str_radix(&row[2][2 * at..][..2], 16).unwrap();
    }
    let (profile, lifted) = (
        x86.profile(),
        x86.lift(memory[0x100..].first_chunk().unwrap(), None),
    );
    let mut machine = Interpreter::new(profile);
    machine.registers.set(profile.program_counter(), 0x100);
    for (name, value) in row[3]
        .split_whitespace()
        .map(|word| word.split_once('=').unwrap())
    {
        machine.registers.set(
            profile.register(name).unwrap(),
            u64::from_str_radix(value, 16).unwrap(),
        );
    }
    let (registers, bytes) = (machine.registers.clone(), memory.clone());
    machine
        .registers
        .set(profile.program_counter(), 0x100 + u64::from(lifted.length));
    if machine
        .run(
            &Expression::parse(&lifted.esil, profile).unwrap(),
            &mut memory[..],
            &mut (),
        )
        .unwrap()
        .is_some()
    {
        return ["dies".into()].into();
    }
    let whole = profile
        .whole_registers()
        .iter()
        .copied()
        .filter(|register| register.bits() <= 64);
    let shown = whole.chain(["xmm1l", "xmm1h"].map(|name| profile.register(name).unwrap()));
    let changed =
        shown.filter(|&register| machine.registers.get(register) != registers.get(register));
    let written = (0..1024)
        .filter(|&at| memory[at] != bytes[at])
        .map(|at| format!("@{at:x}={:02x}", memory[at]));
    changed
        .map(|register| {
            format!(
                "{}={:x}",
                profile.name(register),
                machine.registers.get(register)
            )
        })
        .chain(written)
        .collect()
}

#[test]
fn each_case_does_what_the_reference_does_and_the_hardware_does_not() {
    let wrong: Vec<_> = rows()
        .map(|row| {
            (
                changes(&row, Cpu::R2wars),
                changes(&row, Cpu::Hardware),
                row,
            )
        })
        .filter(|(ours, hardware, row)| {
            *ours != row[4].split_whitespace().map(String::from).collect() || ours == hardware
        })
        .map(|case| format!("{case:?}"))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn each_departure_has_a_case_and_a_line_in_the_rules() {
    assert_eq!(rows().map(|row| row[0]).collect::<BTreeSet<_>>(), names());
    let rules = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../../docs/rules.md"
    ))
    .unwrap();
    for name in names().into_iter().chain(["call-thunk"]) {
        assert!(rules.contains(&format!("| `{name}` |")), "{name}");
    }
}

#[test]
fn a_call_to_a_thunk_only_sets_its_register() {
    let mut call = [0; 16];
    call[..2].copy_from_slice(&[0xe8, 3]);
    let lift = |cpu, ahead| X86::new(Mode::Bits32, cpu).lift(&call, ahead);
    let thunk = u32::from_le_bytes([0x8b, 0x1c, 0x24, 0xc3]);
    assert_eq!(
        lift(Cpu::R2wars, None)
            .lookahead
            .map(|ahead| (ahead.address(100), ahead.matches(thunk))),
        Some((108, true))
    );
    assert_eq!(lift(Cpu::R2wars, Some(thunk)).esil, "eip,ebx,=");
    assert_eq!(
        lift(Cpu::R2wars, None).esil,
        lift(Cpu::Hardware, Some(thunk)).esil
    );
}
