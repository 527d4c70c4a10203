//! The syntax tree. Each `at` is a byte offset in the source.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Bool,
    Uint,
    Sint,
    Float,
    String,
    File,
    Object(Scope),
    List(Rc<Type>),
    Map(Rc<Type>, Rc<Type>),
    /// What a call without a result gives.
    Nothing,
}

/// What a handler instruments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Instruction,
    Block,
    Function,
}

impl Scope {
    pub const ALL: [Self; 3] = [Self::Instruction, Self::Block, Self::Function];

    pub fn name(self) -> &'static str {
        match self {
            Self::Instruction => "instruction",
            Self::Block => "basic_block",
            Self::Function => "function",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|scope| scope.name() == name)
    }
}

impl Type {
    pub fn list(element: Self) -> Self {
        Self::List(Rc::new(element))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Uint | Self::Sint | Self::Float)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "bool",
            Self::Uint => "uint",
            Self::Sint => "sint",
            Self::Float => "float",
            Self::String => "string",
            Self::File => "file",
            Self::Object(scope) => scope.name(),
            Self::Nothing => "nothing",
            Self::List(element) => return write!(f, "list<{element}>"),
            Self::Map(key, value) => return write!(f, "map<{key}, {value}>"),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'s> {
    pub text: &'s str,
    pub at: usize,
}

#[derive(Default)]
pub(crate) struct Source<'s> {
    pub globals: Vec<Declaration<'s>>,
    pub routines: Vec<Routine<'s>>,
}

pub(crate) struct Declaration<'s> {
    pub ty: Type,
    pub name: Word<'s>,
}

pub(crate) enum Routine<'s> {
    Init(Block<'s>),
    Term(Block<'s>),
    Utility {
        name: Word<'s>,
        parameters: Vec<Declaration<'s>>,
        result: Type,
        body: Block<'s>,
    },
    Handler {
        scope: Scope,
        predicate: Expr<'s>,
        before: Block<'s>,
        after: Block<'s>,
    },
}

#[derive(Default)]
pub(crate) struct Block<'s> {
    pub locals: Vec<Declaration<'s>>,
    pub statements: Vec<Statement<'s>>,
    /// The closing brace.
    pub end: usize,
}

pub(crate) enum Statement<'s> {
    Evaluate(Expr<'s>),
    Assign(Expr<'s>, Expr<'s>),
    /// An `if` and each `else if`, then the `else`.
    If(Vec<(Expr<'s>, Block<'s>)>, Block<'s>),
    Loop(Box<Loop<'s>>),
    Return(usize, Option<Expr<'s>>),
    Break(usize),
    Continue(usize),
}

/// A `for`, or a `while`, which has neither start nor update.
pub(crate) struct Loop<'s> {
    pub at: usize,
    pub start: Option<Statement<'s>>,
    pub condition: Option<Expr<'s>>,
    pub update: Option<Statement<'s>>,
    pub body: Block<'s>,
}

pub(crate) struct Expr<'s> {
    pub at: usize,
    pub kind: ExprKind<'s>,
}

pub(crate) enum ExprKind<'s> {
    Uint(u64),
    Sint(i64),
    Float(f64),
    String(String),
    Name(&'s str),
    /// Without its `$`.
    Special(&'s str),
    Not(Box<Expr<'s>>),
    Negate(Box<Expr<'s>>),
    Complement(Box<Expr<'s>>),
    Dereference(Box<Expr<'s>>),
    /// Operators applied from left to right. It is flat so that a long sum is not a deep tree.
    Chain(Box<Expr<'s>>, Vec<(Word<'s>, Expr<'s>)>),
    Index(Box<Expr<'s>>, Box<Expr<'s>>),
    Field(Box<Expr<'s>>, Word<'s>),
    Method(Box<Expr<'s>>, Word<'s>, Vec<Expr<'s>>),
    Call(Word<'s>, Vec<Expr<'s>>),
}
