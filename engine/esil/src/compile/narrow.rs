//! Picks the [`Quick`] forms of a program's operations.

use std::cell::RefCell;
use std::sync::Arc;

use super::bulk::BulkLoop;
use super::op::{FlagPlace, Op, Operand, Select, Sum, fact};
use super::quick::{
    Arithmetic, Combination, Flagged, Flags, LONGEST_RUN, Load, Masked, Quick, Step, Store,
    StoreRun,
};
use crate::operator::Binary;
use crate::registers::Slot;

/// A chain of more operations would take too deep a recursion to drop.
const LONGEST: usize = 200;

/// `None` if the program jumps, is very long, or reaches memory in a rare way.
pub(super) fn narrow(mut ops: &[Op]) -> Option<Vec<Quick>> {
    if ops.len() > LONGEST {
        return None;
    }
    let mut narrowed = Vec::with_capacity(ops.len());
    while let [op, rest @ ..] = ops {
        let (quick, rest) = match store_run(ops) {
            Some((run, count)) => (run, &ops[count..]),
            None => (single(op, &mut narrowed)?, rest),
        };
        narrowed.push(quick);
        ops = rest;
    }
    Some(narrowed)
}

/// For any program.
pub(super) fn steps(ops: &[Op]) -> Box<[Step]> {
    let (mut steps, mut starts) = (Vec::with_capacity(ops.len()), Vec::new());
    for op in ops {
        starts.push(steps.len() as u32);
        let mut before = Vec::new();
        let step = match *op {
            Op::JumpUnless { test, target } => Step::JumpUnless { test, target },
            Op::Jump { target, is_loop } => Step::Jump { target, is_loop },
            _ => single(op, &mut before).map_or_else(|| Step::Access(op.clone()), Step::Quick),
        };
        steps.extend(before.into_iter().map(Step::Quick).chain([step]));
    }
    for step in &mut steps {
        if let Step::JumpUnless { target, .. } | Step::Jump { target, .. } = step {
            *target = starts.get(*target as usize).copied().unwrap_or(Op::END);
        }
    }
    for back in 0..steps.len() {
        if let Step::Jump {
            target,
            is_loop: true,
        } = steps[back]
            && let Some(bulk) = BulkLoop::find(&steps, target as usize, back).map(Box::new)
        {
            steps[back] = Step::Bulk { target, bulk };
        }
    }
    steps.into()
}

/// It may put an address's sum into `before`.
fn single(op: &Op, before: &mut Vec<Quick>) -> Option<Quick> {
    let mut simplified = |sum: Sum| {
        without_index(sum).unwrap_or_else(|| {
            let to = Slot::DISCARD;
            before.push(Quick::Sum { to, sum });
            Masked {
                operand: Operand {
                    slot: to,
                    offset: 0,
                },
                mask: sum.mask,
            }
        })
    };
    Some(match *op {
        Op::JumpUnless {
            test,
            target: Op::END,
        } => Quick::EndUnless(test),
        Op::Load { to, size, address } => {
            let load = Load {
                to,
                address: simplified(address),
            };
            let form = by_size([Quick::Load1, Quick::Load4, Quick::Load8], size * 8);
            form.map_or(Quick::LoadOfSize(size, load), |form| form(load))
        }
        Op::Store {
            to,
            size,
            address,
            value,
        } => {
            let store = Store {
                to,
                address: simplified(address),
                value,
            };
            let form = by_size([Quick::Store1, Quick::Store4, Quick::Store8], size * 8);
            form.map_or(Quick::StoreOfSize(size, store), |form| form(store))
        }
        Op::StoreBlock {
            to,
            address,
            values,
        } => Quick::StoreBlock {
            to,
            values,
            address: simplified(address),
        },
        Op::Peek { .. } | Op::LoadWide { .. } | Op::StoreWide { .. } => return None,
        Op::JumpUnless { .. } | Op::Jump { .. } => return None,
        _ => on_registers(op).unwrap_or_else(|| Quick::Compute(Box::new(op.clone()))),
    })
}

fn on_registers(op: &Op) -> Option<Quick> {
    Some(match *op {
        Op::Sum { to, sum } => {
            without_index(sum).map_or(Quick::Sum { to, sum }, |value| Quick::Copy { to, value })
        }
        Op::Select(select) => adjustment(select).unwrap_or(Quick::Select(select)),
        Op::Unary {
            to,
            operator,
            operand,
        } => Quick::Unary {
            to,
            operator,
            operand,
        },
        Op::Insert(insert) => Quick::Insert(insert),
        Op::Condition(condition) => Quick::Condition(condition),
        Op::Binary {
            to,
            operator: operator @ (Binary::ShiftLeft | Binary::ShiftRight),
            left,
            right,
            mask,
        } => {
            let count = u8::try_from(right.offset)
                .ok()
                .filter(|&count| count < 64 && right.slot == Slot::ZERO && left.offset == 0)?;
            let (up, down) = if operator == Binary::ShiftLeft {
                (count, 0)
            } else {
                (0, count)
            };
            Quick::Shift {
                to,
                slot: left.slot,
                up,
                down,
                mask,
            }
        }
        Op::Binary {
            to,
            operator,
            left,
            right,
            mask,
        } => Quick::Combine(combination(to, operator, [left, right], mask)?),
        Op::Logic {
            to,
            left,
            right,
            both,
            one,
            ref flags,
            table,
        } => {
            let operator = match (both, one) {
                (true, true) => Binary::Or,
                (true, false) => Binary::And,
                _ => Binary::Xor,
            };
            flagged(to, operator, [left, right], flags, &table)?
        }
        Op::Arithmetic {
            to,
            left,
            right,
            subtract: false,
            ref flags,
            ref table,
            ..
        } if table[8..] == table[..56] => {
            flagged(to, Binary::Add, [left, right], flags, &table[..8])?
        }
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
            let forms = match borrow {
                true => [Quick::Subtract8, Quick::Subtract32, Quick::Subtract64],
                false => [Quick::Add8, Quick::Add32, Quick::Add64],
            };
            by_size(forms, 64 - flags.spare_bits)?(Arithmetic {
                to,
                left: left.slot,
                right,
                flags_to: flags.to,
                low_carry: low_mask + 1,
                flags: in_place(flags, &table[..])?,
            })
        }
        _ => return None,
    })
}

fn adjustment(
    Select {
        to,
        test,
        then,
        otherwise,
        mask,
    }: Select,
) -> Option<Quick> {
    let offsets = match test.expected {
        true => [otherwise.offset, then.offset],
        false => [then.offset, otherwise.offset],
    };
    (then.slot == otherwise.slot).then_some(Quick::Adjust {
        to,
        slot: then.slot,
        tested: test.slot,
        bits: test.mask,
        offsets,
        mask,
    })
}

fn combination(to: Slot, operator: Binary, [a, b]: [Operand; 2], mask: u64) -> Option<Combination> {
    let (left, right) = [(a, b), (b, a)]
        .into_iter()
        .find(|(left, _)| left.offset == 0)?;
    let (both, one) = match operator {
        Binary::And => (1, 0),
        Binary::Or => (1, u64::MAX),
        Binary::Xor => (0, u64::MAX),
        Binary::Add => (2, u64::MAX),
        _ => return None,
    };
    Some(Combination {
        to,
        left: left.slot,
        right,
        both,
        one,
        mask,
    })
}

fn flagged(
    to: Slot,
    operator: Binary,
    operands: [Operand; 2],
    place: &FlagPlace,
    table: &[u16],
) -> Option<Quick> {
    let is_copy = operator == Binary::Or && operands[1] == Operand::constant(0);
    let operator = if is_copy { Binary::Add } else { operator };
    let flagged = Flagged {
        combination: combination(to, operator, operands, u64::MAX >> place.spare_bits)?,
        flags_to: place.to,
        flags: in_place(place, table)?,
    };
    let (odd, even) = table.split_at(1 << fact::PARITY);
    Some(match operator {
        _ if odd != even => Quick::WithParity(flagged),
        Binary::Add => Quick::SumWithSign(flagged),
        _ => Quick::WithSign(flagged),
    })
}

/// If the flags are set in place, and among the lowest 32 bits.
fn in_place(place: &FlagPlace, rows: &[u16]) -> Option<Flags> {
    let mask = u32::try_from(u64::from(place.mask) << place.shift)
        .ok()
        .filter(|_| place.to == place.base)?;
    let table = std::array::from_fn(|row| {
        rows.get(row)
            .map_or(0, |&bits| u32::from(bits) << place.shift)
    });
    Some(Flags {
        kept: !u64::from(mask),
        table: shared(table),
    })
}

/// A CPU has few tables, and one copy of each stays in the processor's cache.
fn shared(table: [u32; 64]) -> Arc<[u32; 64]> {
    const MOST_KEPT: usize = 64;
    thread_local!(static TABLES: RefCell<Vec<Arc<[u32; 64]>>> = RefCell::default());
    TABLES.with_borrow_mut(|tables| {
        tables
            .iter()
            .find(|known| ***known == table)
            .cloned()
            .unwrap_or_else(|| {
                let new = Arc::new(table);
                tables.truncate(MOST_KEPT - 1);
                tables.push(new.clone());
                new
            })
    })
}

/// The run of stores that `ops` start with, and their number.
fn store_run(ops: &[Op]) -> Option<(Quick, usize)> {
    let &[
        Op::Store {
            size: size @ (4 | 8),
            address: first,
            ..
        },
        ..,
    ] = ops
    else {
        return None;
    };
    let offsets = (0..LONGEST_RUN as u64).step_by(size.into());
    let values = ops.iter().zip(offsets).map_while(|(op, offset)| {
        let expected = Sum {
            offset: first.offset.wrapping_add(offset),
            ..first
        };
        match *op {
            Op::Store {
                to: Slot::DISCARD,
                size: own,
                address,
                value,
            } if own == size && address == expected => Some(value),
            _ => None,
        }
    });
    let run = StoreRun {
        values: values.collect(),
        first: without_index(first)?,
    };
    let count = run.values.len();
    let form = if size == 4 {
        Quick::StoreRun4
    } else {
        Quick::StoreRun8
    };
    // With other masks, the addresses need not be neighbours.
    let is_low_mask = first.mask & first.mask.wrapping_add(1) == 0;
    (count > 1 && is_low_mask).then(|| (form(run), count))
}

fn by_size<T>(forms: [fn(T) -> Quick; 3], bits: u8) -> Option<fn(T) -> Quick> {
    [8, 32, 64]
        .iter()
        .position(|&size| size == bits)
        .map(|place| forms[place])
}

fn without_index(sum: Sum) -> Option<Masked> {
    let operand = Operand {
        slot: sum.base,
        offset: sum.offset,
    };
    (sum.index == Slot::ZERO).then_some(Masked {
        operand,
        mask: sum.mask,
    })
}
