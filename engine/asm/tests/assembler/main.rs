//! Tests of the assembler through its public interface.

#[path = "../common/mod.rs"]
mod common;
mod dialect;
mod files;
#[cfg(target_os = "linux")]
mod hostile;
mod messages;
mod others;
mod programs;
#[path = "../../../syntax/tests/support/random.rs"]
mod random;
mod reference;
mod round_trip;
mod surprises;

/// The bytes of a source in hex, or else its error.
fn assembled(bits: u32, source: &str) -> String {
    match esilwars_asm::assemble(&format!("w.x86-{bits}.asm"), source) {
        Ok(assembly) => common::hex(&assembly.bytes),
        Err(error) => error.to_string(),
    }
}
