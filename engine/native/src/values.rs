//! Moves values between a warrior's slots and the host's `rax` and `rcx`. Wide constants go through `rdx`.

use dynasmrt::DynamicLabel;
use esilwars_esil::operations::{Masked, Operand, Slot, Test};

use crate::fragment::FragmentWriter;

#[derive(Clone, Copy)]
pub(crate) struct Scratch(u8);

impl From<Scratch> for u8 {
    fn from(Scratch(number): Scratch) -> u8 {
        number
    }
}

pub(crate) const RAX: Scratch = Scratch(0);
pub(crate) const RCX: Scratch = Scratch(1);

/// Where a slot is among the registers.
pub(crate) fn offset(slot: Slot) -> i32 {
    8 * i32::from(slot.0)
}

/// The immediate that the host extends to `value`.
pub(crate) fn immediate(value: u64) -> Option<i32> {
    i32::try_from(value as i64).ok()
}

impl FragmentWriter<'_> {
    pub fn load(&mut self, to: Scratch, slot: Slot) {
        match slot {
            Slot::ZERO => self.constant(to, 0),
            _ if slot == self.counter => x64!(self.code; mov Rq(to), ip),
            _ => x64!(self.code; mov Rq(to), [registers + offset(slot)]),
        }
    }

    pub fn store(&mut self, slot: Slot, from: Scratch) {
        match slot == self.counter {
            true => x64!(self.code; mov ip, Rq(from)),
            false => x64!(self.code; mov [registers + offset(slot)], Rq(from)),
        }
    }

    fn constant(&mut self, to: Scratch, value: u64) {
        match u32::try_from(value) {
            Ok(narrow) => x64!(self.code; mov Rd(to), narrow as i32),
            Err(_) => x64!(self.code; mov Rq(to), QWORD value as i64),
        }
    }

    pub fn operand(&mut self, to: Scratch, operand: Operand) {
        let mask = u64::MAX;
        self.masked(to, Masked { operand, mask });
    }

    pub fn masked(&mut self, to: Scratch, Masked { operand, mask }: Masked) {
        let Operand {
            slot,
            offset: added,
        } = operand;
        match u32::try_from(mask) {
            _ if slot == Slot::ZERO => self.constant(to, added & mask),
            Ok(mask) => {
                if slot == self.counter {
                    x64!(self.code; lea Rd(to), [ip + added as i32]);
                } else {
                    x64!(self.code; mov Rd(to), [registers + offset(slot)]);
                    if added as i32 != 0 {
                        x64!(self.code; add Rd(to), added as i32);
                    }
                }
                if mask != u32::MAX {
                    x64!(self.code; and Rd(to), mask as i32);
                }
            }
            Err(_) => {
                self.load(to, slot);
                self.add(to, added);
                self.and(to, mask);
            }
        }
    }

    pub fn add(&mut self, to: Scratch, value: u64) {
        match immediate(value) {
            Some(0) => {}
            Some(value) => x64!(self.code; add Rq(to), value),
            None => x64!(self.code; mov rdx, QWORD value as i64; add Rq(to), rdx),
        }
    }

    pub fn and(&mut self, to: Scratch, mask: u64) {
        match immediate(mask) {
            Some(-1) => {}
            Some(mask) => x64!(self.code; and Rq(to), mask),
            None if mask == u32::MAX.into() => x64!(self.code; mov Rd(to), Rd(to)),
            None => x64!(self.code; mov rdx, QWORD mask as i64; and Rq(to), rdx),
        }
    }

    /// Clears the host's zero flag if the slot has any bit of `mask`. It changes only `rdx`.
    pub fn test_bits(&mut self, slot: Slot, mask: u64) {
        match (slot == self.counter, immediate(mask)) {
            (true, _) => x64!(self.code; mov rdx, QWORD mask as i64; test ip, rdx),
            (_, Some(mask)) => x64!(self.code; test QWORD [registers + offset(slot)], mask),
            _ => x64!(self.code; mov rdx, QWORD mask as i64; test [registers + offset(slot)], rdx),
        }
    }

    /// Gives a label that is jumped to unless the test holds.
    pub fn jump_unless(&mut self, test: Test) -> DynamicLabel {
        let label = self.code.bytes.new_dynamic_label();
        self.jump_unless_to(test, label);
        label
    }

    pub fn jump_unless_to(&mut self, test: Test, label: DynamicLabel) {
        self.test_bits(test.slot, test.mask);
        match test.expected {
            true => x64!(self.code; jz =>label),
            false => x64!(self.code; jnz =>label),
        }
    }
}
