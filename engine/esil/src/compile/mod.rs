//! The compiler: ESIL to register operations, with names resolved, constants folded and no stack.
//!
//! `translate` runs the words on symbols, a block at a time, and builds a `graph` of values.
//! `lower` picks an `op` for each, helped by `patterns`, and `fuse` merges neighbours. `narrow` gives
//! most of them `quick` forms, which `run` runs. `execute` runs the others, and the few programs that jump.
//! `bulk` speeds up their loops.

mod block;
mod bulk;
mod execute;
mod fuse;
mod graph;
mod lower;
mod narrow;
mod op;
mod patterns;
mod quick;
mod run;
mod translate;
mod words;

use crate::{Error, Expression, Memory, Profile, Registers, Stop};
use quick::{Quick, Step};

/// What a program is made of, for `esilwars-native`. It may change in any release.
pub mod operations {
    pub use super::bulk::BulkLoop;
    pub use super::execute::run_from;
    pub use super::op::*;
    pub use super::quick::*;
    use super::{Program, StraightProgram};
    use crate::Register;
    pub use crate::operator::{Binary, Unary};
    pub use crate::registers::Slot;

    pub const JUMP_LIMIT: u32 = crate::JUMP_LIMIT;

    pub fn slot_of(register: Register) -> Slot {
        register.slot
    }

    pub(super) fn of(program: &StraightProgram) -> impl Iterator<Item = &Quick> {
        std::iter::successors(Some(program), |link| link.rest.as_deref()).map(|link| &link.first)
    }

    pub fn steps(program: &Program) -> Box<[Step]> {
        match &program.0 {
            super::Form::Straight(straight) => straight_steps(straight),
            super::Form::General(steps) => steps.clone(),
        }
    }

    pub fn straight_steps(straight: &StraightProgram) -> Box<[Step]> {
        of(straight).cloned().map(Step::Quick).collect()
    }

    /// What `TODO` compiles to.
    pub fn only_stop() -> StraightProgram {
        let (halt, none) = (Halt::Todo, Operand::constant(0));
        let stop = Op::Halt {
            halt,
            first: none,
            second: none,
        };
        StraightProgram::new(vec![Quick::Compute(Box::new(stop))])
    }

    pub fn stops_at_once(straight: &StraightProgram) -> bool {
        matches!(&straight.first, Quick::Compute(op) if matches!(**op, Op::Halt { .. }))
    }
}

/// A compiled expression.
///
/// It does what a fresh [`Interpreter`](crate::Interpreter) without hooks would, except that
/// values left on the stack are dropped, that a repeated read may be made once, and that after a [`Stop`](crate::Stop) for a refused
/// access or a division, registers may or may not have been written.
#[derive(Clone, Debug)]
pub struct Program(Form);

#[derive(Clone, Debug)]
enum Form {
    Straight(StraightProgram),
    General(Box<[Step]>),
}

/// A [`Program`] of common operations and no jumps. Its `run` is small enough for a hot loop.
#[derive(Clone, Debug)]
pub struct StraightProgram {
    first: Quick,
    /// A chain, since most programs have one operation, which then costs no loop.
    rest: Option<Box<StraightProgram>>,
}

impl Program {
    /// Compiles `expression`, which was parsed with `profile`.
    ///
    /// A mistake on any path is an error here, taken or not. So are words that need a host, and
    /// jump targets, stack depths, register counts and flag bits that are not constants.
    pub fn compile(expression: &Expression, profile: &Profile) -> Result<Program, Error> {
        let ops = translate::translate(expression, profile)?;
        let straight = narrow::narrow(&ops).map(StraightProgram::new);
        Ok(Program(straight.map_or_else(
            || Form::General(narrow::steps(&ops)),
            Form::Straight,
        )))
    }

    /// How many register operations it has.
    pub fn operation_count(&self) -> usize {
        match &self.0 {
            Form::Straight(straight) => operations::of(straight).map(Quick::operation_count).sum(),
            Form::General(steps) => steps.len(),
        }
    }

    /// About how many bytes it takes up beyond its own.
    pub fn heap_bytes(&self) -> usize {
        match &self.0 {
            Form::Straight(straight) => straight.heap_bytes(),
            Form::General(steps) => size_of_val(&**steps),
        }
    }

    /// Gives it back if it is not straight.
    pub fn into_straight(self) -> Result<StraightProgram, Program> {
        match self.0 {
            Form::Straight(straight) => Ok(straight),
            Form::General(_) => Err(self),
        }
    }

    /// Runs it. `Err` is whatever stopped it early.
    pub fn run<M: Memory + ?Sized>(
        &self,
        registers: &mut Registers,
        memory: &mut M,
    ) -> Result<(), Stop> {
        match &self.0 {
            Form::Straight(straight) => straight.run(registers, memory),
            Form::General(steps) => execute::run_from(steps, (0, 0), registers, memory),
        }
    }
}

impl StraightProgram {
    fn new(mut ops: Vec<Quick>) -> Self {
        let last = StraightProgram {
            first: ops.pop().unwrap_or(Quick::Nothing),
            rest: None,
        };
        ops.into_iter().rfold(last, |rest, first| StraightProgram {
            first,
            rest: Some(Box::new(rest)),
        })
    }

    /// As [`Program::heap_bytes`].
    pub fn heap_bytes(&self) -> usize {
        // An allocator adds to each link of a chain.
        operations::of(self).count() * (size_of::<Self>() + 16)
    }

    /// As [`Program::run`].
    #[inline(always)]
    pub fn run<M: Memory + ?Sized>(
        &self,
        registers: &mut Registers,
        memory: &mut M,
    ) -> Result<(), Stop> {
        let mut link = self;
        while link.first.run(registers, memory)?
            && let Some(rest) = &link.rest
        {
            link = rest;
        }
        Ok(())
    }
}
