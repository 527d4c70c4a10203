//! A checked probe, as operations for a stack machine. Calls live on the heap, so a probe's
//! recursion never reaches the native stack.

use std::rc::Rc;

use crate::field::Field;
use crate::syntax::{Scope, Type};

/// An index into [`Code::ops`].
pub(crate) type Label = usize;

#[derive(Debug, Default)]
pub(crate) struct Code {
    pub ops: Vec<Op>,
    /// The source offset of each operation.
    pub places: Vec<usize>,
    /// Leaves the global variables on the stack.
    pub globals: Label,
    pub init: Option<Label>,
    pub term: Option<Label>,
    pub handlers: Vec<Handler>,
    pub utilities: Vec<Label>,
    pub strings: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Handler {
    pub scope: Scope,
    pub predicate: Label,
    pub before: Option<Label>,
    pub after: Option<Label>,
}

/// A variable's place on the stack: from its bottom, or from the routine's first parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Slot {
    Global(usize),
    Local(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    Bool(bool),
    Uint(u64),
    Sint(i64),
    Float(f64),
    String(usize),
    /// Pushes the starting value of a variable with this type and name.
    Declare(Type, Rc<str>),
    /// Drops everything above this many local variables.
    Keep(usize),
    Load(Slot),
    /// Changes what the keys on the stack lead to in a variable. Any argument is above them.
    Change {
        slot: Slot,
        keys: usize,
        change: Change,
    },
    Not,
    Negate,
    Complement,
    Bitwise(Bitwise),
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Contains,
    Index,
    Len,
    Keys,
    Convert(Conversion),
    Print,
    ReadFile,
    WriteFile,
    Jump(Label),
    JumpUnless(Label),
    /// Jumps, keeping the top of the stack, if it is this value. Otherwise drops it.
    ShortCircuit(bool, Label),
    Call {
        utility: usize,
        arguments: usize,
    },
    Return {
        value: bool,
    },
    MissingReturn,
    /// Ends the global declarations.
    Halt,
    /// Pushes the handler's instruction, block or function.
    Subject,
    Field(Field),
    /// `$opX_val`, which unlike the field is read when it is asked for.
    OperandNow(usize),
    Context(Context),
    Register(Rc<str>),
    SetRegister(Rc<str>),
    Memory,
    SetMemory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Assign,
    /// Assigns to an element; the last key is not followed but set.
    Put,
    Append,
    Remove,
    Pop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bitwise {
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Conversion {
    Uint,
    Sint,
    Float,
    String,
    Hex,
}

/// Special identifiers that describe the battle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Context {
    Round,
    Tick,
    Warrior,
    Death,
    Writes,
}

pub(crate) const CONTEXTS: [(&str, Context); 5] = [
    ("round", Context::Round),
    ("tick", Context::Tick),
    ("warrior", Context::Warrior),
    ("death", Context::Death),
    ("writes", Context::Writes),
];
