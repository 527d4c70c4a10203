//! The instrumented program, as the evaluator sees it: one warrior in the arena.

use std::rc::Rc;

use esilwars_battle::{Address, Cause, Round, WarriorId};
pub(crate) use esilwars_isa::{Flow, Operand};

use crate::decoder::Decoder;

/// A warrior at one moment of a round.
pub(crate) struct Scene<'a> {
    pub target: Target<'a>,
    /// Why the instruction that just ran was fatal.
    pub death: Option<Cause>,
    /// The bytes stored by the instruction that just ran.
    pub writes: &'a [u64],
}

pub(crate) struct Target<'a> {
    pub round: &'a mut Round,
    pub warrior: WarriorId,
    pub decoder: &'a mut Decoder,
}

impl Target<'_> {
    pub fn ip(&self) -> u64 {
        self.round.ip(self.warrior).0
    }

    pub fn stack_pointer(&self) -> u64 {
        self.round.sp(self.warrior).unwrap_or_default().0
    }

    /// The address in the link register, if there is one. Its lowest bit may have held a mode.
    pub fn link(&self) -> Option<u64> {
        let link = self.round.arch(self.warrior).profile().link_register()?;
        Some(self.round.registers(self.warrior).get(link) & !1)
    }

    /// Whether what holds for one instruction only, such as a delay slot, holds for the next.
    pub fn is_in_passing_mode(&self) -> bool {
        let (set, registers) = (
            self.round.arch(self.warrior).set(),
            self.round.registers(self.warrior),
        );
        set.mode(registers) != set.listing_mode(registers)
    }

    /// How many bytes a dereference reads or writes.
    pub fn word_size(&self) -> usize {
        usize::from(self.round.arch(self.warrior).profile().bits() / 8)
    }

    pub fn register(&self, name: &str) -> Option<u64> {
        let register = self.round.arch(self.warrior).profile().register(name)?;
        Some(self.round.registers(self.warrior).get(register))
    }

    /// Whether there is such a register.
    pub fn set_register(&mut self, name: &str, value: u64) -> bool {
        let register = self.round.arch(self.warrior).profile().register(name);
        register
            .map(|register| self.round.registers_mut(self.warrior).set(register, value))
            .is_some()
    }

    /// Up to 8 bytes, little-endian, unless the address is out of bounds.
    pub fn load(&self, address: u64, size: usize) -> Option<u64> {
        let address = Address(address);
        let bytes = (0..size).map(|offset| self.round.byte(address.plus(offset)));
        self.round.is_mapped(address).then(|| {
            bytes
                .rev()
                .fold(0, |value, byte| value << 8 | u64::from(byte))
        })
    }

    /// Whether the address is in bounds.
    pub fn store(&mut self, address: u64, size: usize, value: u64) -> bool {
        self.round
            .poke(Address(address), &value.to_le_bytes()[..size])
    }

    /// The instruction that is at `address` now. Where none can run, it is [`Flow::Invalid`].
    pub fn decode(&mut self, address: u64) -> Rc<Decoded> {
        self.decoder
            .decode(self.round, self.warrior, Address(address))
    }
}

#[derive(Debug)]
pub(crate) struct Decoded {
    pub address: u64,
    pub bytes: Vec<u8>,
    pub mnemonic: String,
    pub text: String,
    pub esil: String,
    pub cost: u64,
    pub flow: Flow,
    pub operands: Vec<Operand>,
}

impl Decoded {
    pub fn end(&self) -> u64 {
        self.address.wrapping_add(self.bytes.len() as u64)
    }
}
