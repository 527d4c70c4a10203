//! Tests of the assembler through its public interface.

mod reference;

use esilwars_asm::assemble;

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The bytes of a source in hex, or else its error.
fn assembled(bits: u32, source: &str) -> String {
    match assemble(&format!("w.x86-{bits}.asm"), source) {
        Ok(assembly) => hex(&assembly.bytes),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn assert_none(failures: &[String]) {
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures.join("\n")
    );
}
