//! Runs programs that jump, and the operations that have no quick form.

use std::hint::select_unpredictable;

use super::op::{Condition, FlagPlace, Halt, Insert, Op, Operand, Select, Sum, Test, fact};
use super::quick::Step;
use crate::operator::even_parity;
use crate::registers::Slot;
use crate::{JUMP_LIMIT, Memory, Registers, Stop};

/// Runs the steps from number `next` on, after so many `loops`.
#[inline(always)]
pub fn run_from<M: Memory + ?Sized>(
    steps: &[Step],
    (mut next, mut loops): (usize, u32),
    registers: &mut Registers,
    memory: &mut M,
) -> Result<(), Stop> {
    while let Some(step) = steps.get(next) {
        next += 1;
        match *step {
            Step::Quick(ref quick) => {
                if !quick.run(registers, memory)? {
                    break;
                }
            }
            Step::Access(ref op) => op.access(registers, memory)?,
            Step::JumpUnless { test, .. } if test.holds(registers) => {}
            Step::JumpUnless { target, .. } => next = target as usize,
            Step::Jump { target, is_loop } => {
                (next, loops) = (target as usize, loops + u32::from(is_loop));
            }
            Step::Bulk { target, ref bulk } => {
                // What is declined once would be declined again.
                let skipped = (loops == 0).then(|| bulk.run(registers, memory, JUMP_LIMIT - 1));
                (next, loops) = (target as usize, loops + 1 + skipped.flatten().unwrap_or(0));
            }
        }
        if loops > JUMP_LIMIT {
            return Err(Stop::EndlessLoop);
        }
    }
    Ok(())
}

impl Op {
    #[inline(never)]
    fn access<M: Memory + ?Sized>(&self, r: &mut Registers, memory: &mut M) -> Result<(), Stop> {
        match self {
            Op::Peek { to, size, address } => {
                r[*to] = memory.peek(address.value(r), *size).unwrap_or(0)
            }
            Op::LoadWide { to, address } => {
                let address = address.value(r);
                [r[to[0]], r[to[1]]] = memory.load_wide(address).ok_or(Stop::BadRead(address))?;
            }
            Op::StoreWide { address, halves } => {
                let address = address.value(r);
                memory
                    .store_wide(address, halves.map(|half| r[half]))
                    .ok_or(Stop::BadWrite(address))?;
            }
            _ => unreachable!("{self:?} has a quick form"),
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn compute(&self, r: &mut Registers) -> Result<(), Stop> {
        match self {
            Op::Binary {
                to,
                operator,
                left,
                right,
                mask,
            } => {
                r[*to] = operator
                    .apply(left.value(r), right.value(r))
                    .ok_or(Stop::DIVISION)?
                    & mask;
            }
            Op::Arithmetic {
                to,
                left,
                right,
                old,
                subtract,
                borrow,
                low_mask,
                flags,
                table,
            } => {
                let (negate, invert) = (spread(*subtract), spread(*borrow));
                let result = left
                    .value(r)
                    .wrapping_add((right.value(r) ^ negate).wrapping_sub(negate));
                // A borrow is a carry between the complements.
                let (old, new, low_mask) =
                    (old.value(r) ^ invert, result ^ invert, u64::from(*low_mask));
                let (old_top, new_top) = (old << flags.spare_bits, new << flags.spare_bits);
                let carries = usize::from(new_top < old_top) << fact::CARRY
                    | usize::from(new_top << 1 < old_top << 1) << fact::CARRY_INTO_SIGN
                    | usize::from(new & low_mask < old & low_mask) << fact::LOW_CARRY;
                flags.set(r, table[flags.facts(result) | carries]);
                r[*to] = result & u64::MAX >> flags.spare_bits;
            }
            Op::Logic {
                to,
                left,
                right,
                both,
                one,
                flags,
                table,
            } => {
                let (left, right) = (left.value(r), right.value(r));
                let result = left & right & spread(*both) | (left ^ right) & spread(*one);
                flags.set(r, table[flags.facts(result)]);
                r[*to] = result & u64::MAX >> flags.spare_bits;
            }
            Op::Halt {
                halt,
                first,
                second,
            } => {
                return Err(match halt {
                    Halt::Trap => Stop::Trap {
                        kind: first.value(r),
                        code: second.value(r),
                    },
                    Halt::Interrupt => Stop::Interrupt(first.value(r)),
                    Halt::Syscall => Stop::Syscall(first.value(r)),
                    Halt::Todo => Stop::Todo,
                });
            }
            _ => unreachable!("{self:?} has a quick form"),
        }
        Ok(())
    }
}

/// Gives `lowest` back.
#[inline(always)]
pub(super) fn store_block<M: Memory + ?Sized>(
    registers: &Registers,
    memory: &mut M,
    lowest: u64,
    mask: u64,
    values: &[Slot; 8],
) -> Result<u64, Stop> {
    if mask - lowest < 28
        || !memory.store_block(
            lowest,
            std::array::from_fn(|place| registers[values[place]] as u32),
        )
    {
        std::hint::cold_path();
        for (place, &slot) in values.iter().enumerate().rev() {
            let address = lowest.wrapping_add(4 * place as u64) & mask;
            memory
                .store(address, 4, registers[slot])
                .ok_or(Stop::BadWrite(address))?;
        }
    }
    Ok(lowest)
}

/// All ones, or all zeros.
#[inline(always)]
fn spread(bit: bool) -> u64 {
    u64::from(bit).wrapping_neg()
}

impl Operand {
    #[inline(always)]
    pub(super) fn value(&self, registers: &Registers) -> u64 {
        registers[self.slot].wrapping_add(self.offset)
    }
}

impl Sum {
    #[inline(always)]
    pub(super) fn value(&self, registers: &Registers) -> u64 {
        registers[self.base]
            .wrapping_add(registers[self.index] << self.scale)
            .wrapping_add(self.offset)
            & self.mask
    }
}

impl Test {
    #[inline(always)]
    pub(super) fn holds(&self, registers: &Registers) -> bool {
        (registers[self.slot] & self.mask != 0) == self.expected
    }
}

impl Condition {
    #[inline(always)]
    pub(super) fn run(&self, r: &mut Registers) {
        let [a, b, c] = { self.fields }.map(|field| u32::from(r[self.operand] & field != 0));
        r[self.to] = u64::from(self.table) >> (a | b << 1 | c << 2) & 1;
    }
}

impl Insert {
    #[inline(always)]
    pub(super) fn run(&self, r: &mut Registers) {
        let Insert {
            to,
            base,
            field,
            shift,
            mask,
        } = *self;
        r[to] = r[base] & !(mask << shift) | (field.value(r) & mask) << shift;
    }
}

impl Select {
    #[inline(always)]
    pub(super) fn run(&self, r: &mut Registers) {
        let (then, otherwise) = (self.then.value(r), self.otherwise.value(r));
        r[self.to] = select_unpredictable(self.test.holds(r), then, otherwise) & self.mask;
    }
}

impl FlagPlace {
    #[inline(always)]
    fn facts(&self, result: u64) -> usize {
        let top = result << self.spare_bits;
        usize::from(top == 0) << fact::ZERO
            | ((top >> 63) as usize) << fact::SIGN
            | usize::from(even_parity(result)) << fact::PARITY
    }

    #[inline(always)]
    fn set(&self, registers: &mut Registers, flags: u16) {
        registers[self.to] = registers[self.base] & !(u64::from(self.mask) << self.shift)
            | u64::from(flags) << self.shift;
    }
}
