//! Tests of the assembler through its public interface.

mod common;
mod dialect;
mod files;
#[cfg(target_os = "linux")]
mod hostile;
mod messages;
mod others;
mod programs;
#[path = "../../../../syntax/tests/support/random.rs"]
mod random;
mod reference;
mod round_trip;
mod surprises;

use esilwars_isa::InstructionSet;
use esilwars_syntax::{Assembly, Errors};
use esilwars_x86::{X86_32, X86_64};

/// Assembles for the width in the file's name, if it has one.
fn assemble(file_name: &str, source: &str) -> Result<Assembly, Errors> {
    let set = if file_name.contains(".x86-64") {
        X86_64
    } else {
        X86_32
    };
    set.assemble(file_name.contains(".x86-"), file_name, source)
}

/// The bytes of a source in hex, or else its error.
fn assembled(bits: u32, source: &str) -> String {
    match assemble(&format!("w.x86-{bits}.asm"), source) {
        Ok(assembly) => common::hex(&assembly.bytes),
        Err(error) => error.to_string(),
    }
}
