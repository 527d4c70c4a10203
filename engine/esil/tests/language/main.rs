mod analysis;
mod errors;
mod examples;
mod hooks;
#[path = "../support/profile.rs"]
mod profile;
mod random;
#[path = "../support/writer.rs"]
mod writer;

use esilwars_esil::{Expression, Interpreter, Profile, Program, Registers, Stop};
use profile::profile;

const ADDRESS: u64 = 0x1234;

/// Runs `text` in the interpreter and compiled, checks that they agree, and gives what they left.
fn run_both(
    text: &str,
    profile: &Profile,
    memory_size: usize,
) -> (Registers, Vec<u8>, Option<Stop>) {
    let expression =
        Expression::parse(text, profile).unwrap_or_else(|error| panic!("{text}: {error}"));
    let (mut interpreter, mut registers) = (Interpreter::new(profile), Registers::default());
    interpreter.registers.set_instruction_address(ADDRESS);
    registers.set_instruction_address(ADDRESS);
    let (mut plain, mut tuned) = (vec![0; memory_size], vec![0; memory_size]);
    let stop = interpreter
        .run(&expression, &mut plain[..], &mut ())
        .unwrap_or_else(|error| panic!("{text}: {error}"));
    let program =
        Program::compile(&expression, profile).unwrap_or_else(|error| panic!("{text}: {error}"));
    assert_eq!(
        program.run(&mut registers, &mut tuned[..]).err(),
        stop,
        "{text}"
    );
    assert!(plain == tuned, "{text}");
    if !matches!(
        stop,
        Some(
            Stop::BadRead(_)
                | Stop::BadWrite(_)
                | Stop::Trap {
                    kind: Stop::DIVISION_TRAP,
                    ..
                }
        )
    ) {
        assert_eq!(
            registers.words(profile),
            interpreter.registers.words(profile),
            "{text}"
        );
    }
    (registers, plain, stop)
}

fn hex(text: &str) -> u64 {
    u64::from_str_radix(text.trim_start_matches("0x"), 16).unwrap()
}

fn dword(memory: &[u8], address: u64) -> u64 {
    u32::from_le_bytes(*memory[address as usize..].first_chunk().unwrap()).into()
}
