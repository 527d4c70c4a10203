//! Operands: where they live, and how they are read and written.

use esilwars_esil::build::{Emit, Operator, Place, Value, memory, number, ones, register};
use iced_x86::{OpCodeOperandKind, OpKind, Register};

use super::Lifter;
use crate::Mode;
use crate::profile::name;

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Operand {
    /// `cleared` is the register whose upper half a write clears.
    Register {
        name: &'static str,
        bits: u8,
        cleared: Option<&'static str>,
    },
    Memory {
        address: Value,
        bits: u8,
    },
    Immediate {
        value: u64,
        bits: u8,
    },
}

impl From<&Operand> for Value {
    fn from(operand: &Operand) -> Value {
        operand.value()
    }
}

impl From<Operand> for Value {
    fn from(operand: Operand) -> Value {
        operand.value()
    }
}

impl Operand {
    pub fn bits(&self) -> u8 {
        let (Operand::Register { bits, .. }
        | Operand::Memory { bits, .. }
        | Operand::Immediate { bits, .. }) = self;
        *bits
    }

    pub fn is_memory(&self) -> bool {
        matches!(self, Operand::Memory { .. })
    }

    pub fn value(&self) -> Value {
        match self {
            Operand::Register { name, .. } => register(name),
            Operand::Memory { address, bits } => memory(address, bits / 8).value(),
            Operand::Immediate { value, .. } => number(*value),
        }
    }

    /// Its value, sign-extended to 64 bits.
    pub fn signed(&self) -> Value {
        self.value().signed(self.bits())
    }

    /// Its top bit.
    pub fn sign(&self) -> Value {
        self.value() >> (self.bits() - 1)
    }
}

impl Lifter<'_> {
    /// Assigns to an operand through `assign`, and clears an upper half where that follows.
    pub fn assign(&mut self, target: &Operand, assign: impl FnOnce(&mut Self, Place)) {
        match *target {
            Operand::Register { name, cleared, .. } => {
                assign(self, name.into());
                if let Some(whole) = cleared {
                    self.set_flag(whole, register(name));
                }
            }
            Operand::Memory { ref address, bits } => assign(self, memory(address, bits / 8)),
            Operand::Immediate { .. } => {}
        }
    }

    /// `target = value`.
    pub fn write(&mut self, target: &Operand, value: impl Into<Value>) {
        self.assign(target, |l, place| l.set(place, value));
    }

    /// `target = target operator value`, which sets the status.
    pub fn change(&mut self, target: &Operand, operator: Operator, value: impl Into<Value>) {
        self.assign(target, |l, place| l.update(place, operator, value));
    }

    pub fn operand(&self, index: u32) -> Operand {
        let instruction = self.instruction;
        let immediate = |bits| Operand::Immediate {
            value: instruction.immediate(index) & u64::MAX >> (64 - bits),
            bits,
        };
        match instruction.op_kind(index) {
            OpKind::Register => self.register(instruction.op_register(index)),
            OpKind::Immediate8 | OpKind::Immediate8_2nd => immediate(8),
            OpKind::Immediate16 | OpKind::Immediate8to16 => immediate(16),
            OpKind::Immediate32 | OpKind::Immediate8to32 => immediate(32),
            OpKind::Immediate64 | OpKind::Immediate8to64 | OpKind::Immediate32to64 => immediate(64),
            _ => Operand::Memory {
                address: self.address(),
                bits: width(instruction.memory_size().size()),
            },
        }
    }

    pub fn operands(&self) -> (Operand, Operand) {
        (self.operand(0), self.operand(1))
    }

    /// The explicit register operands.
    pub fn registers(&self) -> impl Iterator<Item = Register> {
        let indexes = (0..self.instruction.op_count())
            .filter(|&index| self.instruction.op_kind(index) == OpKind::Register);
        indexes.map(|index| self.instruction.op_register(index))
    }

    pub fn register(&self, register: Register) -> Operand {
        let clears =
            self.mode == Mode::Bits64 && self.conventions.clears_upper_half && register.is_gpr32();
        Operand::Register {
            name: name(register),
            bits: width(register.size()),
            cleared: clears.then(|| name(register.full_register())),
        }
    }

    /// The part that is `bits` wide of the general register whose 16-bit name is `word`.
    pub fn sized(&self, word: Register, bits: u8) -> Operand {
        let first = match bits {
            8 => Register::AL,
            16 => Register::AX,
            32 => Register::EAX,
            _ => Register::RAX,
        };
        self.register(first + word.number() as u32)
    }

    /// The high and low half of a product or dividend.
    pub fn accumulator_pair(&self, bits: u8) -> (Operand, Operand) {
        let high = if bits == 8 {
            self.register(Register::AH)
        } else {
            self.sized(Register::DX, bits)
        };
        (high, self.sized(Register::AX, bits))
    }

    /// The memory operand's address. Segments are flat.
    pub fn address(&self) -> Value {
        match self.address_sum() {
            (sum, true) => self.wrap(sum),
            (sum, false) => sum,
        }
    }

    /// Cuts a computed address to the address size.
    pub fn wrap(&self, address: Value) -> Value {
        match self.address_bits() {
            bits @ ..64 if self.conventions.wraps_addresses => ones(bits) & address,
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
        if self.conventions.wraps_addresses {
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
    pub fn address_sum(&self) -> (Value, bool) {
        let instruction = self.instruction;
        let (base, index) = (instruction.memory_base(), instruction.memory_index());
        let mut displacement = instruction.memory_displacement64();
        if instruction.is_ip_rel_memory_operand() {
            displacement = displacement.wrapping_sub(instruction.next_ip());
        }
        let scaled = match instruction.memory_index_scale() {
            1 => register(name(index)),
            scale => register(name(index)) * scale,
        };
        let registers = match (base, index) {
            (Register::None, Register::None) => return (self.absolute(displacement).into(), false),
            (_, Register::None) => register(name(base)),
            (Register::None, _) => scaled,
            _ => register(name(base)) + scaled,
        };
        let offset = self.signed(displacement);
        (
            registers.offset(offset),
            offset != 0 || index != Register::None,
        )
    }
}

fn width(bytes: usize) -> u8 {
    bytes.min(16) as u8 * 8
}
