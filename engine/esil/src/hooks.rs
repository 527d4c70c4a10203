//! Watching and overriding the interpreter.

use crate::{Interpreter, Problem, Register};

/// A hook's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Do what the expression says.
    Proceed,
    /// The hook has dealt with it.
    Override,
}

/// Callbacks of the [`Interpreter`]. Each proceeds by default; `()` is the empty set of hooks.
#[allow(unused_variables)]
pub trait Hooks {
    /// Before every word. This is where custom words, ports and selectors (`:ou`, `:ds`) and
    /// `#!command` get their meaning: they are errors unless overridden. `STACK` and `BITS` have
    /// no effect unless overridden.
    fn word(&mut self, word: &str, interpreter: &mut Interpreter<'_>) -> Result<Action, Problem> {
        Ok(Action::Proceed)
    }

    /// Gives a value to use in place of the register's.
    fn read_register(&mut self, register: Register) -> Option<u64> {
        None
    }

    /// Before a register is written.
    fn write_register(&mut self, register: Register, value: u64) -> Action {
        Action::Proceed
    }

    /// Gives a value to use in place of `value`, for a `$` word as it is spelled.
    fn read_flag(&mut self, word: &str, value: u64) -> Option<u64> {
        None
    }

    /// Gives a value to use in place of the memory's.
    fn read_memory(&mut self, address: u64, size: u8) -> Option<u64> {
        None
    }

    /// Before memory is written.
    fn write_memory(&mut self, address: u64, size: u8, value: u64) -> Action {
        Action::Proceed
    }

    /// On `()`. Unless overridden, the expression stops.
    fn syscall(&mut self, number: u64, interpreter: &mut Interpreter<'_>) -> Action {
        Action::Proceed
    }

    /// On `$`. Unless overridden, the expression stops.
    fn interrupt(&mut self, number: u64, interpreter: &mut Interpreter<'_>) -> Action {
        Action::Proceed
    }

    /// On `TRAP`. Unless overridden, the expression stops.
    fn trap(&mut self, kind: u64, code: u64, interpreter: &mut Interpreter<'_>) -> Action {
        Action::Proceed
    }
}

impl Hooks for () {}
