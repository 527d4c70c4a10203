//! The compiler: ESIL to register operations, with names resolved, constants folded and no stack.
//!
//! `translate` runs the words on symbols, a block at a time, and builds a `graph` of values.
//! `lower` picks an `op` for each, helped by `patterns`, and `fuse` merges neighbours. `execute` runs
//! those. Nearly all programs have no jumps: `narrow` gives them `quick` forms, which `run` runs.

mod block;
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
use op::Op;
use quick::Quick;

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
    General(Box<[Op]>),
}

/// A [`Program`] of common operations and no jumps. Its `run` is small enough for a hot loop.
#[derive(Clone, Debug)]
pub struct StraightProgram(Line);

#[derive(Clone, Debug)]
enum Line {
    One(Quick),
    Many(Box<[Quick]>),
}

impl Program {
    /// Compiles `expression`, which was parsed with `profile`.
    ///
    /// A mistake on any path is an error here, taken or not. So are words that need a host, and
    /// jump targets, stack depths, register counts and flag bits that are not constants.
    pub fn compile(expression: &Expression, profile: &Profile) -> Result<Program, Error> {
        let ops = translate::translate(expression, profile)?;
        let line = narrow::narrow(&ops).map(|mut quick| match quick.len() {
            0 | 1 => Line::One(quick.pop().unwrap_or(Quick::Nothing)),
            _ => Line::Many(quick.into()),
        });
        Ok(Program(match line {
            Some(line) => Form::Straight(StraightProgram(line)),
            None => Form::General(ops.into()),
        }))
    }

    /// How many register operations it has.
    pub fn operation_count(&self) -> usize {
        match &self.0 {
            Form::Straight(StraightProgram(Line::One(Quick::Nothing))) => 0,
            Form::Straight(StraightProgram(Line::One(_))) => 1,
            Form::Straight(StraightProgram(Line::Many(ops))) => ops.len(),
            Form::General(ops) => ops.len(),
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
            Form::General(ops) => execute::execute_all(ops, registers, memory),
        }
    }
}

impl StraightProgram {
    /// As [`Program::run`].
    #[inline(always)]
    pub fn run<M: Memory + ?Sized>(
        &self,
        registers: &mut Registers,
        memory: &mut M,
    ) -> Result<(), Stop> {
        match &self.0 {
            Line::One(op) => _ = op.run(registers, memory)?,
            Line::Many(ops) => {
                for op in ops {
                    if !op.run(registers, memory)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}
