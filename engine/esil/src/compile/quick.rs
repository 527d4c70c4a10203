//! Narrow forms of the commonest operations, with their widths and shapes decided beforehand.

use super::op::{FlagPlace, Op, Operand, Sum};
use crate::registers::Slot;

/// `operand & mask`
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub(super) struct Masked {
    pub operand: Operand,
    pub mask: u64,
}

#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub(super) struct Load {
    pub to: Slot,
    pub address: Masked,
}

#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub(super) struct Store {
    pub to: Slot,
    pub address: Masked,
    pub value: Operand,
}

/// An addition or subtraction whose flags come from its own operands, and replace bits of `flags`.
#[derive(Clone, Debug)]
pub(super) struct Arithmetic {
    pub to: Slot,
    pub left: Slot,
    pub right: Operand,
    pub flags: Slot,
    /// The bit that the low carry goes into.
    pub low_carry: u8,
    pub kept: u64,
    pub table: Box<[u16; 64]>,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Quick {
    Copy {
        to: Slot,
        value: Masked,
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
    /// Ends the program if `tested` has none of `bits`.
    EndUnless {
        tested: Slot,
        bits: u64,
    },
    Load1(Load),
    Load4(Load),
    Load8(Load),
    Store1(Store),
    Store4(Store),
    Store8(Store),
    StoreBlock {
        to: Slot,
        values: [Slot; 8],
        address: Masked,
    },
    Add8(Arithmetic),
    Add32(Arithmetic),
    Add64(Arithmetic),
    Subtract8(Arithmetic),
    Subtract32(Arithmetic),
    Subtract64(Arithmetic),
    /// `left & right & both | (left ^ right) & one`, with flags.
    Logic {
        to: Slot,
        left: Slot,
        flags: Slot,
        right: Operand,
        both: u64,
        one: u64,
        sign: u64,
        kept: u64,
        table: Box<[u16; 8]>,
    },
    Other(Box<Op>),
}

impl From<Op> for Quick {
    fn from(op: Op) -> Quick {
        narrow(&op).unwrap_or_else(|| Quick::Other(Box::new(op)))
    }
}

fn narrow(op: &Op) -> Option<Quick> {
    Some(match *op {
        Op::Sum { to, sum } => Quick::Copy {
            to,
            value: without_index(sum)?,
        },
        Op::Select {
            to,
            test,
            then,
            otherwise,
            mask,
        } if then.slot == otherwise.slot => {
            let offsets = if test.expected {
                [otherwise.offset, then.offset]
            } else {
                [then.offset, otherwise.offset]
            };
            Quick::Adjust {
                to,
                slot: then.slot,
                tested: test.slot,
                bits: test.mask,
                offsets,
                mask,
            }
        }
        Op::JumpUnless {
            test,
            target: Op::END,
        } if test.expected => Quick::EndUnless {
            tested: test.slot,
            bits: test.mask,
        },
        Op::Load { to, size, address } => {
            by_size([Quick::Load1, Quick::Load4, Quick::Load8], size * 8)?(Load {
                to,
                address: without_index(address)?,
            })
        }
        Op::Store {
            to,
            size,
            address,
            value,
        } => by_size([Quick::Store1, Quick::Store4, Quick::Store8], size * 8)?(Store {
            to,
            address: without_index(address)?,
            value,
        }),
        Op::StoreBlock {
            to,
            address,
            values,
        } => Quick::StoreBlock {
            to,
            values,
            address: without_index(address)?,
        },
        Op::Arithmetic {
            to,
            left,
            mut right,
            old,
            subtract,
            borrow,
            low_mask,
            ref flags,
            ref table,
        } if old == left && left.offset == 0 => {
            // The graph holds the subtraction of a constant as the addition of its negative.
            if subtract != borrow {
                right = (right.slot == Slot::ZERO)
                    .then(|| Operand::constant(right.offset.wrapping_neg()))?;
            }
            let forms = if borrow {
                [Quick::Subtract8, Quick::Subtract32, Quick::Subtract64]
            } else {
                [Quick::Add8, Quick::Add32, Quick::Add64]
            };
            let (kept, table) = (kept_flags(flags)?, table.clone());
            by_size(forms, 64 - flags.spare_bits)?(Arithmetic {
                to,
                left: left.slot,
                right,
                flags: flags.to,
                low_carry: low_mask + 1,
                kept,
                table,
            })
        }
        Op::Logic {
            to,
            left,
            right,
            both,
            one,
            ref flags,
            table,
        } if left.offset == 0 => {
            let width = u64::MAX >> flags.spare_bits;
            let (both, one, sign) = (
                width * u64::from(both),
                width * u64::from(one),
                width / 2 + 1,
            );
            Quick::Logic {
                to,
                left: left.slot,
                flags: flags.to,
                right,
                both,
                one,
                sign,
                kept: kept_flags(flags)?,
                table: Box::new(table),
            }
        }
        _ => return None,
    })
}

fn by_size<T>(forms: [fn(T) -> Quick; 3], bits: u8) -> Option<fn(T) -> Quick> {
    [8, 32, 64]
        .iter()
        .position(|&size| size == bits)
        .map(|place| forms[place])
}

fn without_index(sum: Sum) -> Option<Masked> {
    (sum.index == Slot::ZERO).then_some(Masked {
        operand: Operand {
            slot: sum.base,
            offset: sum.offset,
        },
        mask: sum.mask,
    })
}

/// The bits that stay, if the flags are set in place and among the lowest 16.
fn kept_flags(flags: &FlagPlace) -> Option<u64> {
    (flags.to == flags.base && flags.shift == 0).then_some(!u64::from(flags.mask))
}
