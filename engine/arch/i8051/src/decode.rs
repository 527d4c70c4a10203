//! From bytes to an instruction, its text and its description.

use esilwars_isa::{Description, Flow, MemoryOperand, Operand, Window};

use crate::opcodes::{BYTE_NAMES, Field, OPCODES, Opcode, byte_of_bit};

/// The bits of the next instruction's address that `ajmp` and `acall` keep.
pub(crate) const PAGE: u16 = 0xf800;

/// A field, and the number that it holds.
pub(crate) type Argument = (Field, u16);

pub(crate) struct Instruction {
    pub opcode: &'static Opcode,
    pub arguments: Vec<Argument>,
}

fn direct_text(address: u8) -> String {
    let named = BYTE_NAMES.iter().find(|named| named.1 == address);
    named.map_or_else(|| format!("{address:#04x}"), |named| named.0.into())
}

impl Instruction {
    pub fn of(bytes: &Window) -> Option<Self> {
        let opcode = OPCODES[usize::from(bytes[0])].as_ref()?;
        let argument = |(index, &field): (usize, &Field)| {
            let at = opcode.offset(index);
            let number = match field {
                Field::InPage => [bytes[0] >> 5, bytes[at]],
                _ if field.size() == 2 => [bytes[at], bytes[at + 1]],
                _ => [0, bytes[at] * field.size()],
            };
            (field, u16::from_be_bytes(number))
        };
        Some(Instruction {
            opcode,
            arguments: opcode.fields.iter().enumerate().map(argument).collect(),
        })
    }

    /// The number that an argument stands for, in an instruction at `address`.
    fn resolved(&self, (field, number): Argument, address: u64) -> u16 {
        let next = (address as u16).wrapping_add(self.opcode.length().into());
        match field {
            Field::Relative => next.wrapping_add_signed((number as i8).into()),
            Field::InPage => next & PAGE | number,
            _ => number,
        }
    }

    fn argument_text(&self, argument @ (field, number): Argument, address: u64) -> String {
        let bit = || format!("{}.{}", direct_text(byte_of_bit(number as u8)), number % 8);
        match field {
            Field::Named(name) => name.into(),
            Field::At(pointer) | Field::External(pointer) => format!("@{pointer}"),
            Field::Indexed(base) => format!("@a+{base}"),
            Field::Direct => direct_text(number as u8),
            Field::Bit => bit(),
            Field::NotBit => format!("/{}", bit()),
            Field::Byte => format!("#{number:#04x}"),
            Field::Word => format!("#{number:#06x}"),
            Field::Relative | Field::InPage | Field::Absolute => {
                format!("{:#06x}", self.resolved(argument, address))
            }
        }
    }

    pub fn text(&self, address: u64) -> String {
        let operands: Vec<_> = self
            .arguments
            .iter()
            .map(|&argument| self.argument_text(argument, address))
            .collect();
        format!("{} {}", self.opcode.name, operands.join(", "))
            .trim_end()
            .into()
    }

    /// Only what lies in the arena is a memory operand. An internal byte is given by its address, or
    /// by the register that holds that.
    fn operands(&self, argument: Argument, address: u64) -> Vec<Operand> {
        let register = |name: &str| Operand::Register(name.into());
        let memory = |names: &[&str]| {
            let terms = names.iter().map(|name| (register(name), 1)).collect();
            vec![Operand::Memory(MemoryOperand {
                text: self.argument_text(argument, address),
                terms,
                address_mask: 0xffff,
                size: 1,
            })]
        };
        match argument.0 {
            Field::Named("ab") => vec![register("a"), register("b")],
            Field::Named(name) | Field::At(name) => vec![register(name)],
            Field::External(pointer) => memory(&[pointer]),
            Field::Indexed(base) if self.opcode.name == "jmp" => {
                vec![register("a"), register(base)]
            }
            Field::Indexed(base) => memory(&["a", base]),
            _ => vec![Operand::Constant(self.resolved(argument, address).into())],
        }
    }

    pub fn describe(&self, address: u64) -> Description {
        let last = self
            .arguments
            .last()
            .map(|&last| (last.0, u64::from(self.resolved(last, address))));
        let flow = match (self.opcode.name, last) {
            ("acall" | "lcall", _) => Flow::Call,
            ("ret" | "reti", _) => Flow::Return,
            ("jmp", _) => Flow::Jump(None),
            ("sjmp" | "ajmp" | "ljmp", Some((_, target))) => Flow::Jump(Some(target)),
            (_, Some((Field::Relative, target))) => Flow::Branch(target),
            _ => Flow::Next,
        };
        let operands = self
            .arguments
            .iter()
            .flat_map(|&argument| self.operands(argument, address))
            .collect();
        Description {
            mnemonic: self.opcode.name.into(),
            flow,
            operands,
        }
    }
}
