//! Tests of the ARM and Thumb assembler.

mod gnu;
mod lines;
#[path = "../../../../syntax/tests/support/random.rs"]
mod random;
mod sources;

use esilwars_arm::{ARM_16, ARM_32};
use esilwars_isa::InstructionSet;
use esilwars_syntax::{Assembly, Errors};

fn assemble(bits: u32, file_name: &str, source: &str) -> Result<Assembly, Errors> {
    let set = if bits == 16 { ARM_16 } else { ARM_32 };
    set.assemble(true, file_name, source)
}

/// The bytes of a source in hex, or else its error.
fn assembled(bits: u32, source: &str) -> String {
    match assemble(bits, "w.asm", source) {
        Ok(assembly) => hex::encode(assembly.bytes),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn assert_none(failures: &[String]) {
    let first = &failures[..failures.len().min(400)];
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        first.join("\n")
    );
}
