//! What ends an expression early: a mistake in it, or a stop that it asks for.

use std::fmt;
use std::ops::Range;

/// A bad expression, with the word at fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("word {index} (`{}`): {problem}", word.escape_debug())]
#[non_exhaustive]
pub struct Error {
    pub problem: Problem,
    /// The word's number, from 0, as `GOTO` counts.
    pub index: usize,
    pub word: String,
    /// Where the word stands in the text, in bytes.
    pub span: Range<usize>,
}

/// What is wrong with a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    #[error("unknown word: no number, register or operator")]
    UnknownWord,
    #[error("the number is malformed or does not fit in 64 bits")]
    BadNumber,
    #[error("unbalanced block: this `?{{` has no `}}`")]
    UnclosedBlock,
    #[error("unbalanced block: no `?{{` is open for this")]
    UnopenedBlock,
    #[error("stack underflow: too few values for this word")]
    Underflow,
    #[error("stack overflow: more than {} values", crate::STACK_LIMIT)]
    Overflow,
    #[error("the destination is a number, where a register is needed")]
    NotARegister,
    #[error("the jump leads outside the expression")]
    BadJump,
    #[error("endless loop: more than {} jumps back", crate::JUMP_LIMIT)]
    EndlessLoop,
    #[error("this word needs a host, and no hook took it")]
    NeedsHost,
    #[error("only the interpreter runs this word with an operand that is not a constant")]
    NotConstant,
    #[error("the expression is too large to compile")]
    TooLarge,
}

/// Why a well-formed expression stopped before its end. `BREAK` is an ordinary end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// `code,kind,TRAP`, or a division by zero.
    Trap { kind: u64, code: u64 },
    /// `number,$`
    Interrupt(u64),
    /// `number,()`
    Syscall(u64),
    /// `TODO`
    Todo,
    /// The memory refused a read at this address.
    BadRead(u64),
    /// The memory refused a write at this address.
    BadWrite(u64),
    /// Compiled code ran into the limit that [`Problem::EndlessLoop`] names.
    EndlessLoop,
}

impl Stop {
    /// radare2's trap kind for a division by zero.
    pub const DIVISION_TRAP: u64 = 3;
    /// radare2's trap kind for bytes that are no instruction.
    pub const INVALID_TRAP: u64 = 7;

    pub(crate) const DIVISION: Stop = Stop::Trap {
        kind: Self::DIVISION_TRAP,
        code: 0,
    };
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Stop::Trap {
                kind: Self::DIVISION_TRAP,
                ..
            } => write!(f, "trap: division by zero or overflow"),
            Stop::Trap { kind, code } => write!(f, "trap {kind}, code {code:#x}"),
            Stop::Interrupt(number) => write!(f, "interrupt {number:#x}"),
            Stop::Syscall(number) => write!(f, "syscall {number:#x}"),
            Stop::Todo => write!(f, "TODO: not implemented"),
            Stop::BadRead(address) => write!(f, "read outside memory at {address:#x}"),
            Stop::BadWrite(address) => write!(f, "write outside memory at {address:#x}"),
            Stop::EndlessLoop => write!(f, "{}", Problem::EndlessLoop),
        }
    }
}
