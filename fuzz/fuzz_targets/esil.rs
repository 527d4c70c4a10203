//! Any text is refused with its word, or runs the same interpreted and compiled.

#![no_main]

use esilwars_battle::Arch;
use esilwars_battle::esil::{Analysis, Expression, Interpreter, Problem, Program, Stop};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let profile = Arch::ALL[text.len() % Arch::ALL.len()].profile();
    let expression = match Expression::parse(text, profile) {
        Ok(expression) => expression,
        Err(error) => return assert!(text.get(error.span).is_some()),
    };
    let _ = Analysis::of(&expression, profile);
    let mut interpreter = Interpreter::new(profile);
    for (place, &register) in profile.whole_registers().iter().enumerate() {
        interpreter
            .registers
            .set(register, [3, 0, u64::MAX, 0x8000_0080, 40][place % 5]);
    }
    let mut registers = interpreter.registers.clone();
    let mut plain: [u8; 256] = std::array::from_fn(|address| address as u8);
    let mut tuned = plain;
    let interpreted = interpreter.run(&expression, &mut plain[..], &mut ());
    let Ok(program) = Program::compile(&expression, profile) else {
        return;
    };
    let stop = program.run(&mut registers, &mut tuned[..]).err();
    match interpreted {
        Err(error) => assert_eq!(
            (error.problem, stop),
            (Problem::EndlessLoop, Some(Stop::EndlessLoop))
        ),
        Ok(expected) => {
            assert_eq!((stop, tuned), (expected, plain));
            assert!(
                stop.is_some() || registers.words(profile) == interpreter.registers.words(profile)
            );
        }
    }
});
