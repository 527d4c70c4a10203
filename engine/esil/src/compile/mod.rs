//! The compiler: ESIL to register operations, with names resolved, constants folded and no stack.
//!
//! `translate` runs the words on symbols, a block at a time, and builds a `graph` of values.
//! `lower` picks an `op` for each, helped by `patterns`; `fuse` merges neighbours; `quick`
//! narrows the commonest. `run` is the loop over them, and `execute` has the general forms.

mod block;
mod execute;
mod fuse;
mod graph;
mod lower;
mod op;
mod patterns;
mod quick;
mod run;
mod translate;
mod words;

use crate::{Error, Expression, Profile};
use quick::Quick;

/// A compiled expression.
///
/// It does what a fresh [`Interpreter`](crate::Interpreter) without hooks would, except that
/// values left on the stack are dropped, that a repeated read may be made once, and that after a [`Stop`](crate::Stop) for a refused
/// access or a division, registers may or may not have been written.
#[derive(Clone, Debug)]
pub struct Program {
    ops: Box<[Quick]>,
}

impl Program {
    /// Compiles `expression`, which was parsed with `profile`.
    ///
    /// A mistake on any path is an error here, taken or not. So are words that need a host, and
    /// jump targets, stack depths, register counts and flag bits that are not constants.
    pub fn compile(expression: &Expression, profile: &Profile) -> Result<Program, Error> {
        translate::translate(expression, profile).map(|ops| Program {
            ops: ops.into_iter().map(Quick::from).collect(),
        })
    }

    /// How many register operations it has.
    pub fn operation_count(&self) -> usize {
        self.ops.len()
    }
}
