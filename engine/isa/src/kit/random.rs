//! Checks on seeded random bytes.

use std::collections::BTreeSet;

use super::machine::Machine;
use super::seeded::{self, noise};
use crate::{Address, Cpu, InstructionSet, Mode, Window};

const START: u64 = 0x100;

fn window(seed: u64) -> Window {
    (u128::from(noise(seed, 0x81)) << 64 | u128::from(noise(seed, 0x82))).to_le_bytes()
}

/// Runs `count` short stretches of random bytes from random registers under each CPU model, and
/// decodes random bytes in every mode.
pub fn random_instructions(set: &'static dyn InstructionSet, count: u64) -> Vec<String> {
    let mnemonics: BTreeSet<String> = set.mnemonics().into_iter().collect();
    let seeds = (0..count).flat_map(|seed| [(seed, Cpu::R2wars), (seed, Cpu::Hardware)]);
    seeds
        .filter_map(|(seed, cpu)| {
            run(set, cpu, seed)
                .and(decode(set, cpu, seed, &mnemonics))
                .err()
        })
        .collect()
}

fn run(set: &'static dyn InstructionSet, cpu: Cpu, seed: u64) -> Result<(), String> {
    let mut machine = Machine::new(
        set,
        |address| seeded::memory(address).filter(|_| address % 97 != 1),
        START,
        &window(seed),
    );
    let mode = set.mode(&machine.registers);
    for (&register, slot) in set.main_registers().iter().zip(0..) {
        let old = machine.registers.get(register);
        machine.registers.set(register, seeded::value(seed, slot));
        if machine.pc() != START || set.mode(&machine.registers) != mode {
            machine.registers.set(register, old);
        }
    }
    // A second and third step meet the modes that the first can lead to.
    for _ in 0..3 {
        if machine.death.is_none() {
            machine.step(cpu)?;
        }
    }
    Ok(())
}

fn decode(
    set: &dyn InstructionSet,
    cpu: Cpu,
    seed: u64,
    mnemonics: &BTreeSet<String>,
) -> Result<(), String> {
    let mode = Mode((seed % u64::from(set.modes())) as u8);
    let (decoder, mut bytes) = (set.decoder(cpu, mode), window(!seed));
    let (lifted, mnemonic) = (
        decoder.lift(&bytes, None),
        decoder.describe(&bytes, Address(START)).mnemonic,
    );
    let context = format!(
        "{bytes:02x?} `{}` under {cpu} in {mode:?}",
        decoder.text(&bytes, START)
    );
    if !mnemonics.contains(&mnemonic) {
        return Err(format!(
            "{context}: `{mnemonic}` is not among the mnemonics"
        ));
    }
    if decoder
        .departure(&bytes)
        .is_some_and(|name| !set.departures().contains(&name))
    {
        return Err(format!(
            "{context}: its departure is not among the departures"
        ));
    }
    bytes[lifted.length.into()..]
        .iter_mut()
        .for_each(|byte| *byte = !*byte);
    if (decoder.length(&bytes), &decoder.lift(&bytes, None)) != (lifted.length, &lifted) {
        return Err(format!("{context}: bytes past its length change it"));
    }
    Ok(())
}

/// What came of assembling the text of random instructions that the hardware model runs.
#[derive(Debug, Default)]
pub struct RoundTrips {
    /// They came back with the same text or the same meaning.
    pub same: usize,
    /// The assembler's messages. Random bytes include encodings that no assembler should give.
    pub refused: Vec<String>,
    /// They came back as something else.
    pub changed: Vec<String>,
}

pub fn round_trips(set: &'static dyn InstructionSet, count: u64) -> RoundTrips {
    let decoder = set.decoder(
        Cpu::Hardware,
        set.mode(&Machine::new(set, seeded::memory, START, &[]).registers),
    );
    let mut trips = RoundTrips::default();
    for bytes in (0..count).map(window) {
        if ["invalid", "trap"].contains(&super::effect(decoder, &bytes)) {
            continue;
        }
        let text = decoder.text(&bytes, START);
        match set.assemble(true, "text", &format!("org {START}\n{text}\n\n")) {
            Err(error) => trips.refused.push(format!("`{text}`: {}", error.cause)),
            Ok(assembly) => {
                let again: Window =
                    std::array::from_fn(|index| assembly.bytes.get(index).copied().unwrap_or(0));
                let text_again = decoder.text(&again, START);
                if text_again == text
                    || decoder.lift(&again, None).esil == decoder.lift(&bytes, None).esil
                {
                    trips.same += 1;
                } else {
                    trips
                        .changed
                        .push(format!("`{text}` came back as `{text_again}`"));
                }
            }
        }
    }
    trips
}
