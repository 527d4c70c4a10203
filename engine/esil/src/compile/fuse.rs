//! Merges and removes operations of one block.

use std::ops::Range;

use super::op::{Op, Sum};
use crate::registers::Slot;

pub(super) fn fuse(ops: &mut Vec<Op>, temporaries: &Range<usize>) {
    let is_temporary = |slot: Slot| temporaries.contains(&slot.index());
    drop_unread_peeks(ops);
    join_stores(ops);
    keep_addresses(ops);
    let mut at = 0;
    while at < ops.len() {
        if let Op::Sum { to, sum } = ops[at]
            && sum == Sum::copy(sum.base)
            && is_temporary(sum.base)
            && !is_temporary(to)
            && write_directly(ops, at, sum.base, to)
        {
            ops.remove(at);
        } else {
            at += 1;
        }
    }
}

fn drop_unread_peeks(ops: &mut Vec<Op>) {
    for at in (0..ops.len()).rev() {
        if let Op::Peek { to, .. } = ops[at]
            && !ops[at + 1..].iter_mut().any(|op| op.reads(to))
        {
            ops.remove(at);
        }
    }
}

/// Eight 4-byte stores of registers, each under the last, become one.
fn join_stores(ops: &mut Vec<Op>) {
    let mut at = 0;
    while let Some(window) = ops.get(at..at + 8) {
        if let Some(block) = store_block(window) {
            ops.splice(at..at + 8, [block]);
        }
        at += 1;
    }
}

fn store_block(window: &[Op]) -> Option<Op> {
    let &Op::Store {
        address: lowest, ..
    } = window.last()?
    else {
        return None;
    };
    let mut values = [Slot::ZERO; 8];
    for (place, op) in window.iter().rev().enumerate() {
        let expected = Sum {
            offset: lowest.offset.wrapping_add(4 * place as u64),
            ..lowest
        };
        match *op {
            Op::Store {
                size: 4,
                address,
                value,
                ..
            } if address == expected && value.offset == 0 => values[place] = value.slot,
            _ => return None,
        }
    }
    // With other masks, the eight addresses need not be neighbours.
    let is_low_mask = lowest.mask & lowest.mask.wrapping_add(1) == 0;
    is_low_mask.then_some(Op::StoreBlock {
        to: Slot::DISCARD,
        address: lowest,
        values,
    })
}

/// A sum that an earlier store used as its address is left by that store.
fn keep_addresses(ops: &mut Vec<Op>) {
    for at in (0..ops.len()).rev() {
        let Op::Sum { to: wanted, sum } = ops[at] else {
            continue;
        };
        let store = ops[..at].iter_mut().rev().find_map(|op| match op {
            Op::Store { to, address, .. } | Op::StoreBlock { to, address, .. }
                if *to == Slot::DISCARD && *address == sum =>
            {
                Some(to)
            }
            _ => None,
        });
        // Plain copies may write registers, which must keep their place at the end.
        if let Some(to) = store.filter(|_| sum != Sum::copy(sum.base)) {
            *to = wanted;
            ops.remove(at);
        }
    }
}

/// Makes the operation that computes `temporary` write `register`, in place of the copy at `copy`,
/// unless something between them needs the register's old value.
fn write_directly(ops: &mut [Op], copy: usize, temporary: Slot, register: Slot) -> bool {
    let Some(source) = ops[..copy].iter_mut().position(|op| op.writes(temporary)) else {
        return false;
    };
    if ops[source + 1..copy]
        .iter_mut()
        .any(|op| op.reads(register))
    {
        return false;
    }
    let rename = |slot: &mut Slot| {
        if *slot == temporary {
            *slot = register;
        }
    };
    ops[source].each_output(rename);
    ops[source + 1..]
        .iter_mut()
        .for_each(|op| op.each_input(rename));
    true
}
