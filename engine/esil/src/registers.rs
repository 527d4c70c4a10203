//! The register file that interpreter and compiled code share.

use std::ops::{Index, IndexMut};

use crate::{Profile, Register};

/// One 64-bit word of the file. Any `u8` is in range, so indexing needs no check.
///
/// A profile's registers count up from 0; compiled code keeps its temporaries above them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u8);

impl Slot {
    /// Never written, so that a constant is this slot plus an offset.
    pub const ZERO: Slot = Slot(255);
    /// Takes results that nobody reads.
    pub const DISCARD: Slot = Slot(254);
    pub const ADDRESS: Slot = Slot(253);
    pub const DELAY: Slot = Slot(252);
    pub const JUMP_TARGET: Slot = Slot(251);
    pub const JUMP_TARGET_SET: Slot = Slot(250);
    /// These two carry the flag state across a jump in compiled code.
    pub const OLD: Slot = Slot(249);
    pub const CURRENT: Slot = Slot(248);
    pub const FIRST_RESERVED: usize = 248;

    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// The values of a profile's registers, all zero at first.
#[derive(Clone, Debug)]
#[repr(transparent)]
pub struct Registers([u64; 256]);

impl Default for Registers {
    fn default() -> Self {
        Registers([0; 256])
    }
}

impl Registers {
    /// A register's value; of a 128-bit register, the low half.
    #[inline]
    pub fn get(&self, register: Register) -> u64 {
        (self[register.slot] >> register.shift) & register.mask()
    }

    /// Sets a register to `value`, cut to its width; of a 128-bit register, the low half.
    #[inline]
    pub fn set(&mut self, register: Register, value: u64) {
        let mask = register.mask() << register.shift;
        let slot = &mut self[register.slot];
        *slot = (*slot & !mask) | ((value << register.shift) & mask);
    }

    /// A whole register's storage, the quickest way to it. Bits above its width must stay zero.
    #[inline(always)]
    pub fn whole(&mut self, register: Register) -> &mut u64 {
        &mut self[register.slot]
    }

    /// Sets what `$$` gives: the address of the instruction being run.
    pub fn set_instruction_address(&mut self, address: u64) {
        self[Slot::ADDRESS] = address;
    }

    /// The storage of the profile's registers, for comparing and saving them at once.
    #[inline]
    pub fn words(&self, profile: &Profile) -> &[u64] {
        &self.0[..profile.slot_count()]
    }

    /// The same storage, for restoring or clearing it. Bits that no register names must stay zero.
    #[inline]
    pub fn words_mut(&mut self, profile: &Profile) -> &mut [u64] {
        &mut self.0[..profile.slot_count()]
    }
}

impl Index<Slot> for Registers {
    type Output = u64;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &u64 {
        &self.0[usize::from(slot.0)]
    }
}

impl IndexMut<Slot> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut u64 {
        &mut self.0[usize::from(slot.0)]
    }
}
