//! Operands: where they live, and the words that read and write them.

use std::fmt;

use iced_x86::{OpCodeOperandKind, OpKind, Register};

use super::Lifter;
use crate::Mode;
use crate::profile::name;

/// All ones in `bits` bits.
pub(crate) fn mask(bits: u8) -> Number {
    Number(u64::MAX >> (64 - bits.clamp(1, 64)))
}

/// Prints small numbers in decimal, and others in hex.
#[derive(Clone, Copy)]
pub(crate) struct Number(pub u64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 < 10 {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:#x}", self.0)
        }
    }
}

/// An operand. It displays as the words that push it.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Place {
    /// `cleared` is the register whose upper half a write clears.
    Register {
        name: &'static str,
        bits: u8,
        cleared: Option<&'static str>,
    },
    Memory {
        address: String,
        bits: u8,
    },
    Immediate {
        value: u64,
        bits: u8,
    },
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Register { name, .. } => f.write_str(name),
            Place::Memory { address, bits } => write!(f, "{address},[{}]", bits / 8),
            Place::Immediate { value, .. } => Number(*value).fmt(f),
        }
    }
}

impl Place {
    pub fn bits(&self) -> u8 {
        let (Place::Register { bits, .. }
        | Place::Memory { bits, .. }
        | Place::Immediate { bits, .. }) = self;
        *bits
    }

    pub fn is_memory(&self) -> bool {
        matches!(self, Place::Memory { .. })
    }

    /// Pushes its present value, which later writes do not change.
    pub fn value(&self) -> String {
        if let Place::Register { name, .. } = self {
            format!("{name},NUM")
        } else {
            self.to_string()
        }
    }

    /// Pushes it sign-extended to 64 bits.
    pub fn signed(&self) -> String {
        format!("{},{self},~", self.bits())
    }

    /// Pops a value into it.
    pub fn set(&self) -> String {
        self.update("")
    }

    /// Applies `operator` to it and a popped value, setting the internal flags.
    pub fn update(&self, operator: &str) -> String {
        match self {
            Place::Register {
                name,
                cleared: Some(whole),
                ..
            } => format!("{name},{operator}=,{name},{whole},:="),
            Place::Register { name, .. } => format!("{name},{operator}="),
            Place::Memory { address, bits } => format!("{address},{operator}=[{}]", bits / 8),
            Place::Immediate { .. } => "POP".into(),
        }
    }
}

impl Lifter<'_> {
    pub fn operand(&self, index: u32) -> Place {
        let instruction = self.instruction;
        let immediate = |bits| Place::Immediate {
            value: instruction.immediate(index) & mask(bits).0,
            bits,
        };
        match instruction.op_kind(index) {
            OpKind::Register => self.register(instruction.op_register(index)),
            OpKind::Immediate8 | OpKind::Immediate8_2nd => immediate(8),
            OpKind::Immediate16 | OpKind::Immediate8to16 => immediate(16),
            OpKind::Immediate32 | OpKind::Immediate8to32 => immediate(32),
            OpKind::Immediate64 | OpKind::Immediate8to64 | OpKind::Immediate32to64 => immediate(64),
            _ => Place::Memory {
                address: self.address(),
                bits: width(instruction.memory_size().size()),
            },
        }
    }

    pub fn operands(&self) -> (Place, Place) {
        (self.operand(0), self.operand(1))
    }

    /// The explicit register operands.
    pub fn registers(&self) -> impl Iterator<Item = Register> {
        let indexes = (0..self.instruction.op_count())
            .filter(|&index| self.instruction.op_kind(index) == OpKind::Register);
        indexes.map(|index| self.instruction.op_register(index))
    }

    pub fn register(&self, register: Register) -> Place {
        let clears =
            self.mode == Mode::Bits64 && self.habits.clears_upper_half && register.is_gpr32();
        Place::Register {
            name: name(register),
            bits: width(register.size()),
            cleared: clears.then(|| name(register.full_register())),
        }
    }

    /// The part that is `bits` wide of the general register whose 16-bit name is `word`.
    pub fn sized(&self, word: Register, bits: u8) -> Place {
        let first = match bits {
            8 => Register::AL,
            16 => Register::AX,
            32 => Register::EAX,
            _ => Register::RAX,
        };
        self.register(first + word.number() as u32)
    }

    /// The high and low half of a product or dividend.
    pub fn accumulator_pair(&self, bits: u8) -> (Place, Place) {
        let high = if bits == 8 {
            self.register(Register::AH)
        } else {
            self.sized(Register::DX, bits)
        };
        (high, self.sized(Register::AX, bits))
    }

    /// The words that push the memory operand's address. Segments are flat.
    pub fn address(&self) -> String {
        match self.address_sum() {
            (sum, true) => self.wrap(sum),
            (sum, false) => sum,
        }
    }

    /// Cuts a computed address to the address size.
    pub fn wrap(&self, address: String) -> String {
        match self.address_bits() {
            bits @ ..64 if self.habits.wraps_addresses => format!("{address},{},&", mask(bits)),
            _ => address,
        }
    }

    pub fn address_bits(&self) -> u8 {
        let instruction = self.instruction;
        match (instruction.memory_base(), instruction.memory_index()) {
            (Register::None, Register::None) => width(instruction.memory_displ_size() as usize),
            (Register::None, register) | (register, _) => width(register.size()),
        }
    }

    /// Without wrapping, a negative displacement loses its sign. A moffs operand is 64 bits wide.
    fn absolute(&self, displacement: u64) -> u64 {
        if self.habits.wraps_addresses {
            displacement
        } else if self.is_moffs() {
            (displacement as i64).unsigned_abs()
        } else {
            self.signed(displacement).unsigned_abs()
        }
    }

    /// Whether the address follows the opcode directly.
    pub fn is_moffs(&self) -> bool {
        self.instruction
            .op_code()
            .op_kinds()
            .contains(&OpCodeOperandKind::mem_offs)
    }

    fn signed(&self, displacement: u64) -> i64 {
        let spare = 64 - self.address_bits().min(32);
        (displacement << spare) as i64 >> spare
    }

    /// The address before it is cut, and whether it can exceed the address size.
    pub fn address_sum(&self) -> (String, bool) {
        let instruction = self.instruction;
        let (base, index) = (instruction.memory_base(), instruction.memory_index());
        let mut displacement = instruction.memory_displacement64();
        if instruction.is_ip_rel_memory_operand() {
            displacement = displacement.wrapping_sub(instruction.next_ip());
        }
        let scaled = match instruction.memory_index_scale() {
            1 => name(index).to_owned(),
            scale => format!("{scale},{},*", name(index)),
        };
        let registers = match (base, index) {
            (Register::None, Register::None) => {
                return (Number(self.absolute(displacement)).to_string(), false);
            }
            (_, Register::None) => name(base).to_owned(),
            (Register::None, _) => scaled,
            _ => format!("{scaled},{},+", name(base)),
        };
        match self.signed(displacement) {
            0 => (registers, index != Register::None),
            offset => (
                format!(
                    "{},{registers},{}",
                    Number(offset.unsigned_abs()),
                    if offset < 0 { '-' } else { '+' }
                ),
                true,
            ),
        }
    }
}

fn width(bytes: usize) -> u8 {
    bytes.min(16) as u8 * 8
}
