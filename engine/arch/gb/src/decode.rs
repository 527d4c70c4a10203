//! From bytes to an instruction, its text and its description.

use esilwars_isa::{Description, Flow, MemoryOperand, Operand, Window};

use crate::opcodes::{Field, HIGH_PAGE, OPCODES, Opcode, PREFIX};

pub(crate) struct Instruction {
    pub opcode: &'static Opcode,
    /// The two bytes after the first.
    pub word: u16,
}

impl Instruction {
    pub fn of(bytes: &Window) -> Option<Self> {
        let index = match bytes[0] {
            PREFIX => 256 + usize::from(bytes[1]),
            first => first.into(),
        };
        Some(Instruction {
            opcode: OPCODES[index].as_ref()?,
            word: u16::from_le_bytes([bytes[1], bytes[2]]),
        })
    }

    pub fn byte(&self) -> u8 {
        self.word as u8
    }

    pub fn signed(&self) -> i8 {
        self.word as i8
    }

    pub fn high_address(&self) -> u16 {
        HIGH_PAGE | self.word
    }

    fn target(&self, address: u64) -> u16 {
        (address as u16).wrapping_add_signed(2 + i16::from(self.signed()))
    }

    fn field_text(&self, field: Field, address: u64) -> String {
        match field {
            Field::Register(name) | Field::Condition(name) => name.into(),
            Field::At(pair) => format!("[{pair}]"),
            Field::AtC => "[0xff00 + c]".into(),
            Field::Fixed(number) => number.to_string(),
            Field::Byte => format!("{:#04x}", self.byte()),
            Field::Word => format!("{:#06x}", self.word),
            Field::Signed => self.signed().to_string(),
            Field::NearStack => format!(
                "sp {} {}",
                if self.signed() < 0 { '-' } else { '+' },
                self.signed().unsigned_abs()
            ),
            Field::Relative => format!("{:#06x}", self.target(address)),
            Field::AtWord => format!("[{:#06x}]", self.word),
            Field::AtHigh => format!("[{:#06x}]", self.high_address()),
        }
    }

    pub fn text(&self, address: u64) -> String {
        let operands: Vec<_> = self
            .opcode
            .fields
            .iter()
            .map(|&field| self.field_text(field, address))
            .collect();
        format!("{} {}", self.opcode.name, operands.join(", "))
            .trim_end()
            .into()
    }

    /// A condition is no operand, and `sp + 4` is two.
    fn operands(&self, field: Field, address: u64) -> Vec<Operand> {
        let (register, constant) = (
            |name: &str| Operand::Register(name.into()),
            |number: u16| Operand::Constant(number.into()),
        );
        let memory = |terms: Vec<Operand>| {
            vec![Operand::Memory(MemoryOperand {
                text: self.field_text(field, address),
                terms: terms.into_iter().map(|term| (term, 1)).collect(),
                address_mask: 0xffff,
                size: if self.opcode.fields.contains(&Field::Register("sp")) {
                    2
                } else {
                    1
                },
            })]
        };
        match field {
            Field::Register(name) => vec![register(name)],
            Field::Condition(_) => vec![],
            Field::At(pair) => memory(vec![register(pair)]),
            Field::AtC => memory(vec![register("c"), constant(HIGH_PAGE)]),
            Field::Fixed(number) => vec![constant(number.into())],
            Field::Byte => vec![constant(self.byte().into())],
            Field::Word => vec![constant(self.word)],
            Field::Signed => vec![constant(self.signed() as u16)],
            Field::NearStack => vec![register("sp"), constant(self.signed() as u16)],
            Field::Relative => vec![constant(self.target(address))],
            Field::AtWord => memory(vec![constant(self.word)]),
            Field::AtHigh => memory(vec![constant(self.high_address())]),
        }
    }

    pub fn describe(&self, address: u64) -> Description {
        let Opcode { name, fields, .. } = self.opcode;
        let operands: Vec<_> = fields
            .iter()
            .flat_map(|&field| self.operands(field, address))
            .collect();
        let flow = match (*name, &operands[..]) {
            ("call" | "rst", _) => Flow::Call,
            ("ret" | "reti", _) => Flow::Return,
            ("jp" | "jr", &[Operand::Constant(target)]) if fields.len() == 2 => {
                Flow::Branch(target)
            }
            ("jp" | "jr", &[Operand::Constant(target)]) => Flow::Jump(Some(target)),
            ("jp", _) => Flow::Jump(None),
            _ => Flow::Next,
        };
        Description {
            mnemonic: (*name).into(),
            flow,
            operands,
        }
    }
}
