mod analysis;
mod errors;
mod examples;
mod hooks;
mod random;

use esilwars_esil::{Expression, Interpreter, Profile, Program, Registers, Stop};

/// Enough of x86 for the examples, and the manuals' `r_00` and `r_01`.
fn profile(bits: u8) -> Profile {
    let mut profile = Profile::builder(bits)
        .register("r_00", bits)
        .register("r_01", bits);
    for word in ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp", "ip"] {
        let whole = format!("r{word}");
        profile = profile
            .register(&whole, 64)
            .part(&format!("e{word}"), &whole, 0, 32)
            .part(word, &whole, 0, 16);
        if let Some(letter) = word.strip_suffix('x') {
            profile = profile.part(&format!("{letter}l"), &whole, 0, 8).part(
                &format!("{letter}h"),
                &whole,
                8,
                8,
            );
        }
    }
    profile = profile.register("r8", 64).register("eflags", 32);
    for (flag, bit) in [("cf", 0), ("pf", 2), ("zf", 6), ("sf", 7), ("of", 11)] {
        profile = profile.part(flag, "eflags", bit, 1);
    }
    profile = profile
        .register("xmm0", 128)
        .part("xmm0l", "xmm0", 0, 64)
        .part("xmm0h", "xmm0", 64, 64)
        .register("xmm1", 128);
    let [counter, stack] = if bits == 64 {
        ["rip", "rsp"]
    } else {
        ["eip", "esp"]
    };
    profile.stack_pointer(stack).build(counter).unwrap()
}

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
