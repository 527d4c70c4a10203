//! The plain interpreter: a word at a time, with hooks. It is the compiler's oracle.

mod words;

use crate::stack::{Item, Stack};
use crate::status::Status;
use crate::{
    Action, Error, Expression, Hooks, JUMP_LIMIT, Memory, Problem, Profile, Registers, Stop,
};
use words::{Halt, Step};

/// The ESIL machine. Its stack and flags last from one expression to the next.
#[derive(Clone, Debug)]
pub struct Interpreter<'p> {
    pub registers: Registers,
    profile: &'p Profile,
    stack: Stack<u64>,
    status: Status<u64>,
}

/// A place in an expression that is being stepped through.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    index: usize,
    jumps_back: u32,
}

impl Cursor {
    /// The number of the word that runs next, or `None` at the end.
    pub fn next_word(self, expression: &Expression) -> Option<usize> {
        (self.index < expression.words.len()).then_some(self.index)
    }
}

impl<'p> Interpreter<'p> {
    /// A machine with zeroed registers and an empty stack.
    pub fn new(profile: &'p Profile) -> Self {
        Interpreter {
            registers: Registers::default(),
            profile,
            stack: Stack(Vec::with_capacity(16)),
            status: Status::default(),
        }
    }

    /// Runs `expression` to its end, or until something stops it.
    pub fn run<M: Memory + ?Sized>(
        &mut self,
        expression: &Expression,
        memory: &mut M,
        hooks: &mut impl Hooks,
    ) -> Result<Option<Stop>, Error> {
        let (mut cursor, mut stop) = (Cursor::default(), None);
        while cursor.next_word(expression).is_some() {
            stop = self.step(expression, &mut cursor, memory, hooks)?;
        }
        Ok(stop)
    }

    /// Runs the word at `cursor` and moves it on; after a stop or an error, to the end.
    pub fn step<M: Memory + ?Sized>(
        &mut self,
        expression: &Expression,
        cursor: &mut Cursor,
        memory: &mut M,
        hooks: &mut impl Hooks,
    ) -> Result<Option<Stop>, Error> {
        let Some(index) = cursor.next_word(expression) else {
            return Ok(None);
        };
        cursor.index = expression.words.len();
        let next = match hooks.word(&expression.spelling(index), self) {
            Ok(Action::Proceed) => Step {
                machine: self,
                memory,
                hooks,
            }
            .run(expression, index),
            Ok(Action::Override) => Ok(index + 1),
            Err(problem) => Err(problem.into()),
        };
        match next {
            Ok(next) => {
                cursor.jumps_back += u32::from(next <= index);
                if cursor.jumps_back > JUMP_LIMIT {
                    return Err(expression.error(index, Problem::EndlessLoop));
                }
                cursor.index = next;
                Ok(None)
            }
            Err(Halt::Stop(stop)) => Ok(Some(stop)),
            Err(Halt::Problem(problem)) => Err(expression.error(index, problem)),
        }
    }

    /// The stack from bottom to top, with registers' present values for their names.
    pub fn stack(&self) -> Vec<u64> {
        self.stack.0.iter().map(|&item| self.value(item)).collect()
    }

    /// For each place of [`stack`](Self::stack), the register that it names, if any.
    pub fn stack_names(&self) -> Vec<Option<&'p str>> {
        let name = |item: &Item<u64>| item.register().map(|register| self.profile.name(register));
        self.stack.0.iter().map(name).collect()
    }

    /// Pushes a number.
    pub fn push(&mut self, value: u64) -> Result<(), Problem> {
        self.stack.push_number(value)
    }

    /// Pops a number, or a register's value.
    pub fn pop(&mut self) -> Result<u64, Problem> {
        self.stack.pop().map(|item| self.value(item))
    }

    /// Empties the stack.
    pub fn clear_stack(&mut self) {
        self.stack.0.clear();
    }

    fn value(&self, item: Item<u64>) -> u64 {
        match item {
            Item::Number(value) | Item::Quiet(value) => value,
            Item::Register(register) => self.registers.get(register),
        }
    }
}
