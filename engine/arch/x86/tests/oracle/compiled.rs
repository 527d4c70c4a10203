use esilwars_esil::{Analysis, Architecture, Expression, Interpreter, Program, Stop};
use esilwars_isa::Cpu;
use esilwars_x86::X86;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::{Overlay, mode};

fn random_instruction(random: &mut Xoshiro256PlusPlus) -> [u8; 16] {
    let mut bytes: [u8; 16] = random.random();
    let starts: [&[u8]; 12] = [
        &[],
        &[],
        &[],
        &[],
        &[0x0f],
        &[0x0f],
        &[0x66],
        &[0x48],
        &[0x48, 0x0f],
        &[0x66, 0x0f],
        &[0xf3],
        &[0xf2],
    ];
    let start = starts[random.random_range(0..starts.len())];
    bytes[..start.len()].copy_from_slice(start);
    bytes
}

/// Each mode of each CPU model in turn.
fn model(case: usize) -> X86 {
    X86::new(
        mode(32 << (case % 2)),
        [Cpu::R2wars, Cpu::Hardware][case / 2 % 2],
    )
}

#[test]
fn compiled_code_equals_the_interpreter_on_random_instructions() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for case in 0..60_000 {
        let x86 = model(case);
        let (profile, bytes) = (x86.profile(), random_instruction(&mut random));
        let esil = x86.lift(&bytes, None).esil;
        let context = || format!("{x86:?} {bytes:02x?} {}: {esil}", x86.text(&bytes, 0));
        let expression = Expression::parse(&esil, profile)
            .unwrap_or_else(|error| panic!("{error}: {}", context()));
        let program = Program::compile(&expression, profile)
            .unwrap_or_else(|error| panic!("{error}: {}", context()));
        let analysis = Analysis::of(&expression, profile)
            .unwrap_or_else(|error| panic!("{error}: {}", context()));

        let mut interpreter = Interpreter::new(profile);
        for &register in profile.whole_registers() {
            let value = random.random::<u64>() >> [0, 0, 32, 56, 60, 63][random.random_range(0..6)];
            interpreter.registers.set(
                register,
                if random.random_ratio(1, 6) {
                    !value
                } else {
                    value
                },
            );
        }
        let (before, mut registers) =
            (interpreter.registers.clone(), interpreter.registers.clone());
        let initial = |address: u64| {
            (address % 97 != 1).then_some((address.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as u8)
        };
        let (mut plain, mut tuned) = (Overlay::new(initial), Overlay::new(initial));
        let stop = interpreter.run(&expression, &mut plain, &mut ()).unwrap();
        assert_eq!(
            program.run(&mut registers, &mut tuned).err(),
            stop,
            "{}",
            context()
        );
        assert_eq!(tuned.written, plain.written, "{}", context());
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
                "{}",
                context()
            );
        }
        for &register in profile.whole_registers() {
            let is_foreseen = analysis
                .writes
                .iter()
                .any(|written| written.overlaps(register));
            assert!(
                is_foreseen || before.get(register) == interpreter.registers.get(register),
                "{}",
                context()
            );
        }
    }
}

#[test]
fn bytes_past_the_length_never_matter() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for case in 0..60_000 {
        let x86 = model(case);
        let mut bytes = random_instruction(&mut random);
        let lifted = x86.lift(&bytes, None);
        random.fill(&mut bytes[lifted.length.into()..]);
        assert_eq!(
            (x86.length(&bytes), &x86.lift(&bytes, None)),
            (lifted.length, &lifted),
            "{x86:?} {bytes:02x?}"
        );
    }
}

#[test]
fn common_instructions_compile_to_few_operations() {
    let x86 = X86::new(mode(32), Cpu::R2wars);
    let cases: [(&[u8], usize); 15] = [
        (&[0x60], 1),
        (&[0x50], 1),
        (&[0x89, 0xc3], 1),
        (&[0x83, 0xc0, 4], 1),
        (&[0x39, 0xd8], 1),
        (&[0x31, 0xc0], 1),
        (&[0x85, 0xc0], 1),
        (&[0x40], 1),
        (&[0x76, 0xf0], 1),
        (&[0x89, 0x4c, 0x98, 8], 2),
        (&[0x0f, 0x42, 0xe1], 1),
        (&[0, 0], 3),
        (&[0xe2, 0xf0], 2),
        (&[0xf3, 0xab], 5),
        (&[0x58], 2),
    ];
    for (bytes, expected) in cases {
        let expression =
            Expression::parse(&x86.lift(&crate::padded(bytes), None).esil, x86.profile()).unwrap();
        let program = Program::compile(&expression, x86.profile()).unwrap();
        assert_eq!(
            program.operation_count(),
            expected,
            "{}: {program:#x?}",
            expression.text()
        );
    }
}
