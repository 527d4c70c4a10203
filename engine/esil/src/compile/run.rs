//! The loop over a program's operations.

use std::hint::{black_box, cold_path};

use super::Program;
use super::execute::{Then, store_block};
use super::op::fact;
use super::quick::{Arithmetic, Load, Masked, Quick, Store};
use crate::operator::{even_parity, low_bits};
use crate::{JUMP_LIMIT, Memory, Registers, Stop};

impl Program {
    /// Runs it. `Err` is whatever stopped it early.
    #[inline(always)]
    pub fn run<M: Memory + ?Sized>(
        &self,
        registers: &mut Registers,
        memory: &mut M,
    ) -> Result<(), Stop> {
        let (mut ops, mut loops) = (self.ops.iter(), 0);
        while let Some(op) = ops.next() {
            let r = &mut *registers;
            match op {
                Quick::Copy { to, value } => r[*to] = value.get(r),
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
                Quick::EndUnless { tested, bits } => {
                    if r[*tested] & bits == 0 {
                        break;
                    }
                }
                Quick::Load1(load) => load.run(r, memory, 1)?,
                Quick::Load4(load) => load.run(r, memory, 4)?,
                Quick::Load8(load) => load.run(r, memory, 8)?,
                Quick::Store1(store) => store.run(r, memory, 1)?,
                Quick::Store4(store) => store.run(r, memory, 4)?,
                Quick::Store8(store) => store.run(r, memory, 8)?,
                Quick::StoreBlock {
                    to,
                    values,
                    address,
                } => r[*to] = store_block(r, memory, address.get(r), address.mask, values)?,
                Quick::Add8(sum) => sum.run(r, 8, u64::overflowing_add),
                Quick::Add32(sum) => sum.run(r, 32, u64::overflowing_add),
                Quick::Add64(sum) => sum.run(r, 64, u64::overflowing_add),
                Quick::Subtract8(difference) => difference.run(r, 8, u64::overflowing_sub),
                Quick::Subtract32(difference) => difference.run(r, 32, u64::overflowing_sub),
                Quick::Subtract64(difference) => difference.run(r, 64, u64::overflowing_sub),
                Quick::Logic {
                    to,
                    left,
                    flags,
                    right,
                    both,
                    one,
                    sign,
                    kept,
                    table,
                } => {
                    let (left, right) = (r[*left], right.value(r));
                    let result = left & right & both | (left ^ right) & one;
                    r[*flags] = r[*flags] & kept | u64::from(table[result_facts(result, *sign)]);
                    r[*to] = result;
                }
                Quick::Other(op) => {
                    cold_path();
                    if let Then::Jump { target, is_loop } = op.execute(r, memory)? {
                        loops += u32::from(is_loop);
                        if loops > JUMP_LIMIT {
                            return Err(Stop::EndlessLoop);
                        }
                        // Read afresh, so that the loop need not keep the start and length at hand.
                        ops = black_box(self)
                            .ops
                            .get(target as usize..)
                            .unwrap_or_default()
                            .iter();
                    }
                }
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn result_facts(result: u64, sign: u64) -> usize {
    usize::from(result == 0) << fact::ZERO
        | usize::from(result & sign != 0) << fact::SIGN
        | usize::from(even_parity(result)) << fact::PARITY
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
        let facts = result_facts(result & width, 1 << (bits - 1))
            | (top_two as usize) << fact::CARRY_INTO_SIGN
            | usize::from(carries as u8 & self.low_carry != 0) << fact::LOW_CARRY;
        registers[self.flags] = registers[self.flags] & self.kept | u64::from(self.table[facts]);
        registers[self.to] = result & width;
    }
}
