//! Register operations. Each reads all its operands before it writes.

use crate::operator::{Binary, Unary};
use crate::registers::Slot;

/// `slot + offset`; a constant is an offset from [`Slot::ZERO`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed)]
pub struct Operand {
    pub slot: Slot,
    pub offset: u64,
}

impl Operand {
    pub fn constant(offset: u64) -> Operand {
        Operand {
            slot: Slot::ZERO,
            offset,
        }
    }
}

/// `(base + (index << scale) + offset) & mask`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed)]
pub struct Sum {
    pub base: Slot,
    pub index: Slot,
    pub scale: u8,
    pub offset: u64,
    pub mask: u64,
}

impl Sum {
    pub fn copy(base: Slot) -> Sum {
        Sum {
            base,
            index: Slot::ZERO,
            scale: 0,
            offset: 0,
            mask: u64::MAX,
        }
    }
}

/// Whether any bit of `mask` is set in a slot is `expected`.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Test {
    pub slot: Slot,
    pub expected: bool,
    pub mask: u64,
}

/// Any condition on three fields of a slot: which of them are not zero picks a bit of `table`.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Condition {
    pub to: Slot,
    pub operand: Slot,
    pub table: u8,
    pub fields: [u64; 3],
}

#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Insert {
    pub to: Slot,
    pub base: Slot,
    pub field: Operand,
    pub shift: u8,
    pub mask: u64,
}

#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub struct Select {
    pub to: Slot,
    pub test: Test,
    pub then: Operand,
    pub otherwise: Operand,
    pub mask: u64,
}

/// Sets several one-bit registers of a slot at once, from facts about a result.
#[derive(Clone, Debug)]
#[repr(Rust, packed)]
pub struct FlagPlace {
    pub to: Slot,
    pub base: Slot,
    /// Where bit 0 of a table entry goes.
    pub shift: u8,
    /// The flags being set, before the shift.
    pub mask: u16,
    /// 64 less the result's width.
    pub spare_bits: u8,
}

/// The facts that index a flag table, by bit.
pub mod fact {
    pub const ZERO: usize = 0;
    pub const SIGN: usize = 1;
    pub const PARITY: usize = 2;
    pub const CARRY_INTO_SIGN: usize = 3;
    pub const CARRY: usize = CARRY_INTO_SIGN + 1;
    pub const LOW_CARRY: usize = 5;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Trap,
    Interrupt,
    Syscall,
    Todo,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Op {
    Sum {
        to: Slot,
        sum: Sum,
    },
    Condition(Condition),
    Unary {
        to: Slot,
        operator: Unary,
        operand: Slot,
    },
    Binary {
        to: Slot,
        operator: Binary,
        left: Operand,
        right: Operand,
        mask: u64,
    },
    Insert(Insert),
    Select(Select),
    /// `left + right` or `left - right`, with flags from that and `old`. `borrow` turns carries into borrows.
    Arithmetic {
        to: Slot,
        left: Operand,
        right: Operand,
        old: Operand,
        subtract: bool,
        borrow: bool,
        low_mask: u8,
        flags: FlagPlace,
        table: Box<[u16; 64]>,
    },
    /// The bits that both sides have if `both`, and those that one has if `one`, with flags.
    Logic {
        to: Slot,
        left: Operand,
        right: Operand,
        both: bool,
        one: bool,
        flags: FlagPlace,
        table: [u16; 8],
    },
    Peek {
        to: Slot,
        size: u8,
        address: Sum,
    },
    Load {
        to: Slot,
        size: u8,
        address: Sum,
    },
    /// Stores also leave their address in `to`, as a push does.
    Store {
        to: Slot,
        size: u8,
        address: Sum,
        value: Operand,
    },
    /// Eight 4-byte stores, from `values[7]` down to `values[0]` at `address`.
    StoreBlock {
        to: Slot,
        address: Sum,
        values: [Slot; 8],
    },
    LoadWide {
        to: [Slot; 2],
        address: Sum,
    },
    StoreWide {
        address: Sum,
        halves: [Slot; 2],
    },
    JumpUnless {
        test: Test,
        target: u32,
    },
    Jump {
        target: u32,
        is_loop: bool,
    },
    Halt {
        halt: Halt,
        first: Operand,
        second: Operand,
    },
}

impl Op {
    /// The jump target that ends the program.
    pub const END: u32 = u32::MAX;

    pub fn each_input(&mut self, mut visit: impl FnMut(&mut Slot)) {
        match self {
            Op::Sum { sum, .. }
            | Op::Peek { address: sum, .. }
            | Op::Load { address: sum, .. }
            | Op::LoadWide { address: sum, .. } => {
                [&mut sum.base, &mut sum.index].into_iter().for_each(visit);
            }
            Op::Unary { operand, .. } | Op::Condition(Condition { operand, .. }) => visit(operand),
            Op::Binary { left, right, .. }
            | Op::Halt {
                first: left,
                second: right,
                ..
            } => {
                [&mut left.slot, &mut right.slot]
                    .into_iter()
                    .for_each(visit);
            }
            Op::Insert(Insert { base, field, .. }) => {
                [base, &mut field.slot].into_iter().for_each(visit)
            }
            Op::Select(Select {
                test,
                then,
                otherwise,
                ..
            }) => [&mut test.slot, &mut then.slot, &mut otherwise.slot]
                .into_iter()
                .for_each(visit),
            Op::Arithmetic {
                left,
                right,
                old,
                flags,
                ..
            } => {
                [
                    &mut left.slot,
                    &mut right.slot,
                    &mut old.slot,
                    &mut flags.base,
                ]
                .into_iter()
                .for_each(visit);
            }
            Op::Logic {
                left, right, flags, ..
            } => [&mut left.slot, &mut right.slot, &mut flags.base]
                .into_iter()
                .for_each(visit),
            Op::Store { address, value, .. } => {
                [&mut address.base, &mut address.index, &mut value.slot]
                    .into_iter()
                    .for_each(visit)
            }
            Op::StoreBlock {
                address, values, ..
            } => [&mut address.base, &mut address.index]
                .into_iter()
                .chain(values)
                .for_each(visit),
            Op::StoreWide { address, halves } => [&mut address.base, &mut address.index]
                .into_iter()
                .chain(halves)
                .for_each(visit),
            Op::JumpUnless { test, .. } => visit(&mut test.slot),
            Op::Jump { .. } => {}
        }
    }

    pub fn each_output(&mut self, mut visit: impl FnMut(&mut Slot)) {
        match self {
            Op::Arithmetic { to, flags, .. } | Op::Logic { to, flags, .. } => {
                [to, &mut flags.to].into_iter().for_each(visit)
            }
            Op::Sum { to, .. }
            | Op::Condition(Condition { to, .. })
            | Op::Unary { to, .. }
            | Op::Binary { to, .. }
            | Op::Insert(Insert { to, .. })
            | Op::Select(Select { to, .. })
            | Op::Peek { to, .. }
            | Op::Load { to, .. }
            | Op::Store { to, .. }
            | Op::StoreBlock { to, .. } => visit(to),
            Op::LoadWide { to, .. } => to.iter_mut().for_each(visit),
            Op::StoreWide { .. } | Op::JumpUnless { .. } | Op::Jump { .. } | Op::Halt { .. } => {}
        }
    }

    pub fn reads(&mut self, slot: Slot) -> bool {
        let mut found = false;
        self.each_input(|input| found |= *input == slot);
        found
    }

    pub fn writes(&mut self, slot: Slot) -> bool {
        let mut found = false;
        self.each_output(|output| found |= *output == slot);
        found
    }
}
