//! The operand stack, over numbers for the interpreter and over symbols for compiler and analysis.

use crate::{Problem, Register, STACK_LIMIT};

/// A register stays a name until a word needs its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item<Value> {
    Number(Value),
    /// Assigning it leaves the flags alone.
    Quiet(Value),
    Register(Register),
}

impl<Value> Item<Value> {
    pub fn register(&self) -> Option<Register> {
        match *self {
            Item::Register(register) => Some(register),
            _ => None,
        }
    }
}

/// The words that need no value, and so are the same over numbers and symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shuffle {
    Name(Register),
    Swap,
    Duplicate,
    Clear,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stack<Value>(pub Vec<Item<Value>>);

impl<Value> Default for Stack<Value> {
    fn default() -> Self {
        Stack(Vec::new())
    }
}

impl<Value: Clone> Stack<Value> {
    pub fn push(&mut self, item: Item<Value>) -> Result<(), Problem> {
        if self.0.len() == STACK_LIMIT {
            return Err(Problem::Overflow);
        }
        self.0.push(item);
        Ok(())
    }

    pub fn push_number(&mut self, value: Value) -> Result<(), Problem> {
        self.push(Item::Number(value))
    }

    /// The same stack with each number converted, given its place.
    pub fn map<Other>(&self, mut convert: impl FnMut(usize, Value) -> Other) -> Stack<Other> {
        let items = self
            .0
            .iter()
            .cloned()
            .enumerate()
            .map(|(place, item)| match item {
                Item::Number(value) => Item::Number(convert(place, value)),
                Item::Quiet(value) => Item::Quiet(convert(place, value)),
                Item::Register(register) => Item::Register(register),
            });
        Stack(items.collect())
    }

    pub fn pop(&mut self) -> Result<Item<Value>, Problem> {
        self.0.pop().ok_or(Problem::Underflow)
    }

    pub fn pop_register(&mut self) -> Result<Register, Problem> {
        self.pop()?.register().ok_or(Problem::NotARegister)
    }

    pub fn shuffle(&mut self, shuffle: Shuffle) -> Result<(), Problem> {
        match shuffle {
            Shuffle::Name(register) => self.push(Item::Register(register))?,
            Shuffle::Duplicate => self.pick(1)?,
            Shuffle::Clear => self.0.clear(),
            Shuffle::Swap => self
                .0
                .last_chunk_mut::<2>()
                .ok_or(Problem::Underflow)?
                .reverse(),
        }
        Ok(())
    }

    /// Copies the `depth`th item from the top, which is the first.
    pub fn pick(&mut self, depth: u64) -> Result<(), Problem> {
        self.pick_from_base((self.0.len() as u64).wrapping_sub(depth))
    }

    pub fn pick_from_base(&mut self, index: u64) -> Result<(), Problem> {
        let item = usize::try_from(index)
            .ok()
            .and_then(|index| self.0.get(index));
        self.push(item.ok_or(Problem::Underflow)?.clone())
    }
}
