//! Narrow forms of the commonest operations, with their widths and shapes decided beforehand.

use std::sync::Arc;

use super::bulk::BulkLoop;
use super::op::{Condition, Insert, Op, Operand, Select, Sum, Test};
use crate::operator::Unary;
use crate::registers::Slot;

/// The most bytes in one [`StoreRun`].
pub const LONGEST_RUN: usize = 64;

/// `operand & mask`
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Masked {
    pub operand: Operand,
    pub mask: u64,
}

#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Load {
    pub to: Slot,
    pub address: Masked,
}

#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Store {
    pub to: Slot,
    pub address: Masked,
    pub value: Operand,
}

/// Stores of one size, each just above the one before.
#[derive(Clone, Debug)]
pub struct StoreRun {
    pub first: Masked,
    pub values: Box<[Operand]>,
}

/// Bits of a slot that a table sets, from facts about a result.
#[derive(Clone, Debug)]
pub struct Flags {
    pub kept: u64,
    pub table: Arc<[u32; 64]>,
}

/// An addition or subtraction whose flags come from its own operands.
#[derive(Clone, Debug)]
pub struct Arithmetic {
    pub to: Slot,
    pub left: Slot,
    pub right: Operand,
    pub flags_to: Slot,
    /// The bit that the low carry goes into.
    pub low_carry: u8,
    pub flags: Flags,
}

/// The bits that just one side has, if they count, plus `both` times those that both have.
/// So it is an `and`, an `or`, an `xor` or an addition.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Combination {
    pub to: Slot,
    pub left: Slot,
    pub right: Operand,
    pub both: u8,
    pub one: u64,
    pub mask: u64,
}

/// A [`Combination`] whose flags need no carries. Its mask is its width.
#[derive(Clone, Debug)]
pub struct Flagged {
    pub combination: Combination,
    pub flags_to: Slot,
    pub flags: Flags,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Quick {
    Nothing,
    Copy {
        to: Slot,
        value: Masked,
    },
    Sum {
        to: Slot,
        sum: Sum,
    },
    Combine(Combination),
    Unary {
        to: Slot,
        operator: Unary,
        operand: Slot,
    },
    Shift {
        to: Slot,
        slot: Slot,
        up: u8,
        down: u8,
        mask: u64,
    },
    /// `slot` plus one of two offsets, by whether `tested` has any of `bits`.
    Adjust {
        to: Slot,
        slot: Slot,
        tested: Slot,
        bits: u64,
        offsets: [u64; 2],
        mask: u64,
    },
    Insert(Insert),
    Select(Select),
    Condition(Condition),
    EndUnless(Test),
    Load1(Load),
    Load4(Load),
    Load8(Load),
    LoadOfSize(u8, Load),
    Store1(Store),
    Store4(Store),
    Store8(Store),
    StoreOfSize(u8, Store),
    StoreBlock {
        to: Slot,
        values: [Slot; 8],
        address: Masked,
    },
    StoreRun4(StoreRun),
    StoreRun8(StoreRun),
    Add8(Arithmetic),
    Add32(Arithmetic),
    Add64(Arithmetic),
    Subtract8(Arithmetic),
    Subtract32(Arithmetic),
    Subtract64(Arithmetic),
    /// Its flags go by whether the result is zero, its sign, and its parity.
    WithParity(Flagged),
    /// Its flags go by the first two alone.
    WithSign(Flagged),
    /// The commonest of those.
    SumWithSign(Flagged),
    /// Any other operation that neither jumps nor reaches memory.
    Compute(Box<Op>),
}

/// One operation of a program that may jump.
#[derive(Clone, Debug)]
pub enum Step {
    Quick(Quick),
    /// A rare way to reach memory.
    Access(Op),
    /// A target past the last step ends the program.
    JumpUnless {
        test: Test,
        target: u32,
    },
    Jump {
        target: u32,
        is_loop: bool,
    },
    /// The jump back to the head of such a loop.
    Bulk {
        target: u32,
        bulk: Box<BulkLoop>,
    },
}

impl Quick {
    pub fn operation_count(&self) -> usize {
        (!matches!(self, Quick::Nothing)).into()
    }
}
