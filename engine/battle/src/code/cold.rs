//! New code is interpreted until it proves hot, since much of it never runs again.

use std::cell::{Cell, OnceCell};

use esilwars_esil::{Error, Expression, Interpreter, Memory, Profile, Program, Registers, Stop};

/// To compile it costs about as much as so many runs.
const INTERPRETED_RUNS: u8 = 3;

/// An instruction's ESIL, parsed.
pub(super) struct ColdProgram {
    expression: Expression,
    profile: &'static Profile,
    runs: Cell<u8>,
    compiled: OnceCell<Program>,
}

/// A lifter's mistake must cost a warrior its life, not a contest its engine.
fn or_stop<T>(made: Result<T, Error>, esil: &str, stop: impl FnOnce() -> Result<T, Error>) -> T {
    let made = made.or_else(|error| {
        debug_assert!(false, "{error} in {esil}");
        stop()
    });
    made.expect("`TODO` is right in any profile")
}

impl ColdProgram {
    pub fn new(esil: &str, profile: &'static Profile) -> Self {
        let parse = |esil| Expression::parse(esil, profile);
        ColdProgram {
            expression: or_stop(parse(esil), esil, || parse("TODO")),
            profile,
            runs: Cell::new(0),
            compiled: OnceCell::new(),
        }
    }

    pub fn is_hot(&self) -> bool {
        self.runs.get() >= INTERPRETED_RUNS
    }

    pub fn compile(&self) -> Program {
        let (esil, profile) = (self.expression.text(), self.profile);
        let stop = || Program::compile(&Expression::parse("TODO", profile)?, profile);
        or_stop(Program::compile(&self.expression, profile), esil, stop)
    }

    /// An observer could tell the interpreter's accesses from compiled code's, so what `is_watched` is compiled.
    pub fn run(
        &self,
        registers: &mut Registers,
        memory: &mut dyn Memory,
        is_watched: bool,
    ) -> Result<(), Stop> {
        self.runs.set(self.runs.get().saturating_add(1));
        if is_watched {
            return self
                .compiled
                .get_or_init(|| self.compile())
                .run(registers, memory);
        }
        let (mut machine, profile) = (Interpreter::new(self.profile), self.profile);
        (machine.registers.words_mut(profile)).copy_from_slice(registers.words(profile));
        let ran = machine.run(&self.expression, memory, &mut ());
        (registers.words_mut(profile)).copy_from_slice(machine.registers.words(profile));
        or_stop(ran, self.expression.text(), || Ok(Some(Stop::Todo))).map_or(Ok(()), Err)
    }

    /// About how many bytes it takes up.
    pub fn size(&self) -> usize {
        const BYTES_PER_WORD: usize = 64;
        size_of::<Self>() + BYTES_PER_WORD * self.expression.spans().len()
    }
}
