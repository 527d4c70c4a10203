//! Typed expressions and statements that print as ESIL, so that a lifter never counts stack depths.
//!
//! ```
//! use esilwars_esil::Profile;
//! use esilwars_esil::build::{Builder, Emit, register};
//!
//! let toy = Profile::builder(8).register("pc", 8).register("a", 8).register("cf", 1).build("pc")?;
//! let mut code = Builder::new(&toy);
//! let sum = code.hold(register("a") + 5 + register("cf"));
//! code.set("a", &sum);
//! code.set_flag("cf", sum >> 8);
//! assert_eq!(code.finish(), "cf,5,a,+,+,DUP,a,=,8,SWAP,>>,cf,:=");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Value`] is a formula, worked out anew wherever it is used. [`Emit::hold`] works one out
//! once, so that later writes do not change it.

pub mod bits;
pub mod float;
mod print;
mod value;

use crate::{Profile, Stop};
use value::Token;
pub use value::{Place, Value, memory, number, ones, register, status};

/// An operator of a compound assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    Add,
    Subtract,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    /// This and the rotates work at the width of the place.
    ShiftRightSigned,
    RotateLeft,
    RotateRight,
}

impl Operator {
    fn word(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Remainder => "%",
            Operator::And => "&",
            Operator::Or => "|",
            Operator::Xor => "^",
            Operator::ShiftLeft => "<<",
            Operator::ShiftRight => ">>",
            Operator::ShiftRightSigned => ">>>>",
            Operator::RotateLeft => "<<<",
            Operator::RotateRight => ">>>",
        }
    }
}

/// The statements of one instruction. [`Emit`] adds them.
#[derive(Clone, Debug)]
pub struct Builder<'p> {
    profile: &'p Profile,
    tokens: Vec<Token>,
    held: usize,
}

impl<'p> Builder<'p> {
    pub fn new(profile: &'p Profile) -> Self {
        Builder {
            profile,
            tokens: Vec::with_capacity(24),
            held: 0,
        }
    }

    /// Whether a statement so far assigns to the register of this name.
    pub fn writes(&self, name: &str) -> bool {
        self.tokens
            .iter()
            .any(|token| matches!(token, Token::Assign(target, _) if *target == name))
    }

    /// Whether a statement so far replaces what [`status`] reads.
    pub fn sets_status(&self) -> bool {
        self.tokens.iter().any(|token| match token {
            Token::Assign(_, operator) => !matches!(*operator, ":" | "!"),
            Token::Store(..) | Token::Word("==", ..) => true,
            _ => false,
        })
    }

    /// The ESIL text. It leaves the stack empty, unless it ends early.
    pub fn finish(&self) -> String {
        print::print(&self.tokens, self.held, self.profile)
    }

    fn push(&mut self, value: impl Into<Value>) -> &mut Self {
        self.tokens.extend(value.into().tokens);
        self
    }

    fn statement(&mut self, token: Token) {
        self.tokens.extend([token, Token::EndStatement]);
    }

    fn word(&mut self, word: &'static str, pops: u8) {
        self.statement(Token::Word(word, pops, 0));
    }

    fn assign(&mut self, place: Place, operator: &'static str) {
        match place {
            Place::Register(name) => self.statement(Token::Assign(name, operator)),
            Place::Memory(address, bytes) => {
                self.push(address).statement(Token::Store(bytes, operator))
            }
        }
    }

    /// Names the value that is `depth` below the top of the stack.
    fn name(&mut self, depth: u8) -> Value {
        self.tokens.push(Token::Hold(self.held, depth));
        self.held += 1;
        Value::of(Token::Held(self.held - 1))
    }

    fn name_pair(&mut self, token: Token) -> [Value; 2] {
        self.tokens.push(token);
        let pair = [self.name(1), self.name(0)];
        self.tokens.push(Token::EndStatement);
        pair
    }
}

/// Statements, for a [`Builder`] or a lifter that has one.
///
/// Assignments but [`set_flag`](Self::set_flag), and comparisons, replace what [`status`] reads.
/// A held value may be used until the end of the block in which it was held.
pub trait Emit<'p>: Sized {
    fn builder(&mut self) -> &mut Builder<'p>;

    /// `place = value`, cut to the width of the place.
    fn set(&mut self, place: impl Into<Place>, value: impl Into<Value>) {
        self.builder().push(value).assign(place.into(), "");
    }

    /// Sets a register, and leaves the status alone.
    fn set_flag(&mut self, register: &'static str, value: impl Into<Value>) {
        self.builder().push(value).assign(register.into(), ":");
    }

    /// `place = place operator value`.
    fn update(&mut self, place: impl Into<Place>, operator: Operator, value: impl Into<Value>) {
        self.builder()
            .push(value)
            .assign(place.into(), operator.word());
    }

    /// Adds an amount that may be negative.
    fn advance(&mut self, place: impl Into<Place>, amount: i64) {
        let operator = if amount < 0 {
            Operator::Subtract
        } else {
            Operator::Add
        };
        self.update(place, operator, amount.unsigned_abs());
    }

    fn increment(&mut self, place: impl Into<Place>) {
        self.builder().assign(place.into(), "++");
    }

    fn decrement(&mut self, place: impl Into<Place>) {
        self.builder().assign(place.into(), "--");
    }

    /// Inverts a one-bit register, and leaves the status alone.
    fn toggle(&mut self, register: &'static str) {
        self.builder().assign(register.into(), "!");
    }

    /// Sets the status from `left - right`.
    fn compare(&mut self, left: impl Into<Value>, right: impl Into<Value>) {
        self.builder().push(right).push(left).word("==", 2);
    }

    /// Works out `value` now, for later statements to use.
    fn hold(&mut self, value: impl Into<Value>) -> Value {
        let (builder, value) = (self.builder(), value.into());
        if matches!(value.tokens[..], [Token::Held(_)]) || value.as_number().is_some() {
            return value;
        }
        let held = builder.push(value).name(0);
        builder.tokens.push(Token::EndStatement);
        held
    }

    /// Works out `value` only for the faults that it may raise.
    fn discard(&mut self, value: impl Into<Value>) {
        self.builder().push(value).word("POP", 1);
    }

    /// Holds the high and the low half of an unsigned 128-bit product.
    fn multiply_wide(&mut self, left: impl Into<Value>, right: impl Into<Value>) -> [Value; 2] {
        self.builder()
            .push(right)
            .push(left)
            .name_pair(Token::Word("L*", 2, 2))
    }

    /// Holds the low and the high half of the 16 bytes at `address`, read in one access.
    fn load_wide(&mut self, address: impl Into<Value>) -> [Value; 2] {
        self.builder()
            .push(address)
            .name_pair(Token::Word("[16]", 1, 2))
    }

    /// Stores a low and a high half in one access.
    fn store_wide(&mut self, address: impl Into<Value>, [low, high]: [Value; 2]) {
        self.builder()
            .push(low)
            .push(high)
            .push(address)
            .word("=[16]", 3);
    }

    /// Runs `body` if `condition` is not zero.
    fn when(&mut self, condition: impl Into<Value>, body: impl FnOnce(&mut Self)) {
        let condition = condition.into();
        match condition.as_number() {
            Some(0) => {}
            Some(_) => body(self),
            None => {
                self.builder().push(condition).tokens.push(Token::If);
                body(self);
                self.builder().statement(Token::EndIf);
            }
        }
    }

    /// Runs `then` if `condition` is not zero, and else `otherwise`.
    fn either(
        &mut self,
        condition: impl Into<Value>,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let condition = condition.into();
        if condition.as_number() == Some(0) {
            return otherwise(self);
        }
        let is_known = condition.as_number().is_some();
        self.when(condition, |this| {
            then(this);
            if !is_known {
                this.builder().tokens.push(Token::Else);
                otherwise(this);
            }
        });
    }

    /// Runs `body` on `first`, then on what `body` gave, until that is zero.
    fn repeat(&mut self, first: impl Into<Value>, body: impl FnOnce(&mut Self, Value) -> Value) {
        let builder = self.builder().push(first.into().resolved());
        builder.tokens.push(Token::Loop);
        let current = builder.name(0);
        let next = body(self, current);
        self.builder()
            .push(next.resolved())
            .statement(Token::EndLoop);
    }

    /// Ends the instruction here, without harm.
    fn end_early(&mut self) {
        self.builder().word("BREAK", 0);
    }

    /// Stops with a trap.
    fn trap(&mut self, kind: u64, code: u8) {
        self.builder().push(code).push(kind).word("TRAP", 2);
    }

    /// Stops because the bytes are no instruction.
    fn invalid(&mut self) {
        self.trap(Stop::INVALID_TRAP, 0);
    }

    /// Stops because the instruction is not modelled.
    fn unsupported(&mut self) {
        self.builder().word("TODO", 0);
    }

    fn interrupt(&mut self, number: impl Into<Value>) {
        self.builder().push(number).word("$", 1);
    }

    fn syscall(&mut self, number: impl Into<Value>) {
        self.builder().push(number).word("()", 1);
    }
}

impl<'p> Emit<'p> for Builder<'p> {
    fn builder(&mut self) -> &mut Builder<'p> {
        self
    }
}
