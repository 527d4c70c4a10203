//! Runs the [`Quick`] form of each operation.

use super::execute::store_block;
use super::op::fact;
use super::quick::{
    Arithmetic, Combination, Flagged, Flags, LONGEST_RUN, Load, Masked, Quick, Store, StoreRun,
};
use crate::operator::{even_parity, low_bits};
use crate::{Memory, Registers, Stop};

impl Quick {
    /// Tells whether the program goes on.
    #[inline(always)]
    pub fn run<M: Memory + ?Sized>(&self, r: &mut Registers, memory: &mut M) -> Result<bool, Stop> {
        match self {
            Quick::Nothing => {}
            Quick::Copy { to, value } => r[*to] = value.get(r),
            Quick::Sum { to, sum } => r[*to] = sum.value(r),
            Quick::Combine(combination) => r[combination.to] = combination.value(r),
            Quick::Unary {
                to,
                operator,
                operand,
            } => r[*to] = operator.apply(r[*operand]),
            Quick::Shift {
                to,
                slot,
                up,
                down,
                mask,
            } => r[*to] = r[*slot] << up >> down & mask,
            Quick::Adjust {
                to,
                slot,
                tested,
                bits,
                offsets,
                mask,
            } => {
                let offset = offsets[usize::from(r[*tested] & bits != 0)];
                r[*to] = r[*slot].wrapping_add(offset) & mask;
            }
            Quick::Insert(insert) => insert.run(r),
            Quick::Select(select) => select.run(r),
            Quick::Condition(condition) => condition.run(r),
            Quick::EndUnless(test) => return Ok(test.holds(r)),
            Quick::Load1(load) => load.run(r, memory, 1)?,
            Quick::Load4(load) => load.run(r, memory, 4)?,
            Quick::Load8(load) => load.run(r, memory, 8)?,
            Quick::LoadOfSize(size, load) => load.run(r, memory, *size)?,
            Quick::Store1(store) => store.run(r, memory, 1)?,
            Quick::Store4(store) => store.run(r, memory, 4)?,
            Quick::Store8(store) => store.run(r, memory, 8)?,
            Quick::StoreOfSize(size, store) => store.run(r, memory, *size)?,
            Quick::StoreBlock {
                to,
                values,
                address,
            } => r[*to] = store_block(r, memory, address.get(r), address.mask, values)?,
            Quick::StoreRun4(run) => run.run::<4, M>(r, memory)?,
            Quick::StoreRun8(run) => run.run::<8, M>(r, memory)?,
            Quick::Add8(sum) => sum.run(r, 8, u64::overflowing_add),
            Quick::Add32(sum) => sum.run(r, 32, u64::overflowing_add),
            Quick::Add64(sum) => sum.run(r, 64, u64::overflowing_add),
            Quick::Subtract8(difference) => difference.run(r, 8, u64::overflowing_sub),
            Quick::Subtract32(difference) => difference.run(r, 32, u64::overflowing_sub),
            Quick::Subtract64(difference) => difference.run(r, 64, u64::overflowing_sub),
            Quick::WithParity(flagged) => {
                flagged.finish(r, flagged.combination.value(r), parity_fact)
            }
            Quick::WithSign(flagged) => flagged.finish(r, flagged.combination.value(r), |_| 0),
            Quick::SumWithSign(flagged) => flagged.finish(r, flagged.combination.sum(r), |_| 0),
            Quick::Compute(op) => op.compute(r)?,
        }
        Ok(true)
    }
}

/// `result` has no bits beyond `width`.
#[inline(always)]
fn sign_facts(result: u64, width: u64) -> usize {
    usize::from(result == 0) << fact::ZERO | usize::from(result > width >> 1) << fact::SIGN
}

#[inline(always)]
fn parity_fact(result: u64) -> usize {
    usize::from(even_parity(result)) << fact::PARITY
}

impl Flags {
    #[inline(always)]
    fn set(&self, word: &mut u64, facts: usize) {
        *word = *word & self.kept | u64::from(self.table[facts]);
    }
}

impl Combination {
    /// Its value, if it is an addition.
    #[inline(always)]
    fn sum(&self, registers: &Registers) -> u64 {
        registers[self.left].wrapping_add(self.right.value(registers)) & self.mask
    }

    #[inline(always)]
    fn value(&self, registers: &Registers) -> u64 {
        let (left, right) = (registers[self.left], self.right.value(registers));
        let shared = (left & right).wrapping_mul(self.both.into());
        shared.wrapping_add((left ^ right) & self.one) & self.mask
    }
}

impl Flagged {
    #[inline(always)]
    fn finish(&self, registers: &mut Registers, result: u64, more_facts: impl Fn(u64) -> usize) {
        let facts = sign_facts(result, self.combination.mask) | more_facts(result);
        self.flags.set(&mut registers[self.flags_to], facts);
        registers[self.combination.to] = result;
    }
}

impl Masked {
    #[inline(always)]
    fn get(&self, registers: &Registers) -> u64 {
        self.operand.value(registers) & self.mask
    }
}

impl Load {
    #[inline(always)]
    fn run<M: Memory + ?Sized>(
        &self,
        registers: &mut Registers,
        memory: &mut M,
        size: u8,
    ) -> Result<(), Stop> {
        let address = self.address.get(registers);
        registers[self.to] = memory.load(address, size).ok_or(Stop::BadRead(address))?;
        Ok(())
    }
}

impl Store {
    #[inline(always)]
    fn run<M: Memory + ?Sized>(
        &self,
        registers: &mut Registers,
        memory: &mut M,
        size: u8,
    ) -> Result<(), Stop> {
        let address = self.address.get(registers);
        memory
            .store(address, size, self.value.value(registers))
            .ok_or(Stop::BadWrite(address))?;
        registers[self.to] = address;
        Ok(())
    }
}

impl StoreRun {
    #[inline(always)]
    fn run<const SIZE: usize, M: Memory + ?Sized>(
        &self,
        registers: &Registers,
        memory: &mut M,
    ) -> Result<(), Stop> {
        let (first, mask) = (self.first.get(registers), self.first.mask);
        let fill = |bytes: &mut [u8]| {
            for (place, value) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(&self.values) {
                place.copy_from_slice(&value.value(registers).to_le_bytes()[..SIZE]);
            }
        };
        if mask - first < LONGEST_RUN as u64
            || !memory.store_run(first, SIZE * self.values.len(), &fill)
        {
            std::hint::cold_path();
            for (place, value) in self.values.iter().enumerate() {
                let address = first.wrapping_add((SIZE * place) as u64) & mask;
                memory
                    .store(address, SIZE as u8, value.value(registers))
                    .ok_or(Stop::BadWrite(address))?;
            }
        }
        Ok(())
    }
}

impl Arithmetic {
    #[inline(always)]
    fn run(&self, registers: &mut Registers, bits: u8, combine: impl Fn(u64, u64) -> (u64, bool)) {
        let width = low_bits(bits);
        let (left, right) = (
            registers[self.left] & width,
            self.right.value(registers) & width,
        );
        let (result, wrapped) = combine(left, right);
        // Each bit of this is the carry or borrow into that position.
        let carries = left ^ right ^ result;
        let top_two = if bits == 64 {
            carries >> 63 | u64::from(wrapped) << 1
        } else {
            carries >> (bits - 1) & 3
        };
        let facts = sign_facts(result & width, width)
            | parity_fact(result)
            | (top_two as usize) << fact::CARRY_INTO_SIGN
            | usize::from(carries as u8 & self.low_carry != 0) << fact::LOW_CARRY;
        self.flags.set(&mut registers[self.flags_to], facts);
        registers[self.to] = result & width;
    }
}
