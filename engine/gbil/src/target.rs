//! The instrumented program, as the evaluator sees it: one warrior in the arena.

use std::rc::Rc;

pub(crate) trait Target {
    fn ip(&self) -> u64;
    fn stack_pointer(&self) -> u64;
    /// How many bytes a dereference reads or writes.
    fn word_size(&self) -> usize;
    fn register(&self, name: &str) -> Option<u64>;
    /// Whether there is such a register.
    fn set_register(&mut self, name: &str, value: u64) -> bool;
    /// Up to 8 bytes, little-endian, unless the address is out of bounds.
    fn load(&self, address: u64, size: usize) -> Option<u64>;
    /// Whether the address is in bounds.
    fn store(&mut self, address: u64, size: usize, value: u64) -> bool;
    /// The instruction that is at `address` now. Where none can run, it is [`Flow::Invalid`].
    fn decode(&mut self, address: u64) -> Rc<Decoded>;
}

/// A warrior at one moment of a round.
pub(crate) struct Scene<'a> {
    pub target: &'a mut dyn Target,
    pub warrior: usize,
    pub tick: u64,
    /// Why the instruction that just ran was fatal.
    pub death: Option<&'a str>,
    /// The bytes stored by the instruction that just ran.
    pub writes: &'a [u64],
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

/// Where an instruction can lead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    /// The destination is known for direct jumps only.
    Jump(Option<u64>),
    Branch(u64),
    Call,
    Return,
    Interrupt,
    Invalid,
}

impl Flow {
    pub fn name(self) -> &'static str {
        match self {
            Self::Next => "plain",
            Self::Jump(_) => "jump",
            Self::Branch(_) => "branch",
            Self::Call => "call",
            Self::Return => "return",
            Self::Interrupt => "interrupt",
            Self::Invalid => "invalid",
        }
    }
}

#[derive(Debug)]
pub(crate) enum Operand {
    Register(String),
    Constant(u64),
    Memory(Memory),
}

#[derive(Debug)]
pub(crate) struct Memory {
    pub text: String,
    /// Base, index and displacement, where present, each with its multiplier.
    pub terms: Vec<(Operand, u64)>,
    pub address_mask: u64,
    pub size: usize,
}

impl Operand {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Register(_) => "register",
            Self::Constant(_) => "constant",
            Self::Memory(_) => "memory",
        }
    }
}
