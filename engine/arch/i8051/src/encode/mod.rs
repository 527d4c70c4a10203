//! The 8051's assembler. It finds the row of the opcode table that the operands fit.

mod operand;

use esilwars_syntax::{
    Checked, Conventions, Cursor, Encoder, Fault, Instruction, Reader, Site, matching_row, shown,
};

use crate::decode::PAGE;
use crate::opcodes::{self, Field, OPCODES, Opcode, byte_of_bit};
use operand::{Number, Operand, REGISTERS};

pub(crate) static CONVENTIONS: Conventions = Conventions {
    arch_names: &["8051"],
    is_big_endian: true,
    is_mnemonic: |name| {
        name == "call" || OPCODES.iter().flatten().any(|opcode| opcode.name == name)
    },
    register: |name| {
        REGISTERS
            .iter()
            .position(|&known| known == name)
            .map(|index| index as u16)
    },
    mnemonic_names: opcodes::names,
    register_names: || REGISTERS.into(),
    ..Conventions::EIGHT_BIT
};

#[derive(Clone)]
pub(crate) struct I8051Encoder;

impl Encoder for I8051Encoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        8
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let token = reader.mnemonic(line)?;
        let operands = line.list(|line| operand::parse(line, reader))?;
        let mnemonic = token.lower();
        let name = match (mnemonic.as_str(), &operands[..]) {
            // Of the jumps, only this one works wherever the warrior is loaded.
            ("jmp", [Operand::Plain(_)]) => "sjmp",
            ("call", _) => "lcall",
            (name, _) => name,
        };
        let named = OPCODES
            .iter()
            .flatten()
            .filter(|opcode| opcode.name == name);
        let rows = named.map(|opcode| (opcode, &opcode.fields[..]));
        let opcode = matching_row(token, rows, &operands, takes, written)?;
        let numbered =
            operands
                .into_iter()
                .enumerate()
                .filter_map(|(index, operand)| match operand {
                    Operand::Immediate(number)
                    | Operand::Inverted(number)
                    | Operand::Plain(number) => Some((index, number)),
                    _ => None,
                });
        Ok(Box::new(Statement {
            opcode,
            numbers: numbered.collect(),
        }))
    }
}

fn takes(field: Field, operand: &Operand) -> bool {
    match (field, operand) {
        (Field::Named(wanted), Operand::Named(name))
        | (Field::At(wanted) | Field::External(wanted), Operand::At(name))
        | (Field::Indexed(wanted), Operand::Indexed(name)) => wanted == *name,
        (Field::Bit, Operand::Plain(_)) | (Field::NotBit, Operand::Inverted(_)) => true,
        (Field::Byte | Field::Word, Operand::Immediate(number))
        | (
            Field::Direct | Field::Relative | Field::InPage | Field::Absolute,
            Operand::Plain(number),
        ) => number.bit.is_none(),
        _ => false,
    }
}

/// How a field is written in a list of forms.
fn written(field: &Field) -> String {
    match *field {
        Field::Named(name) if name.starts_with('r') => "rN".into(),
        Field::Named(name) => name.into(),
        Field::External("dptr") => "@dptr".into(),
        Field::At(_) | Field::External(_) => "@r0".into(),
        Field::Indexed(base) => format!("@a+{base}"),
        Field::Direct => "address".into(),
        Field::Bit => "bit".into(),
        Field::NotBit => "/bit".into(),
        Field::Byte | Field::Word => "#n".into(),
        Field::Relative | Field::InPage | Field::Absolute => "label".into(),
    }
}

struct Statement {
    opcode: &'static Opcode,
    /// Each with the index of its field.
    numbers: Vec<(usize, Number)>,
}

impl Statement {
    fn number(
        &self,
        field: Field,
        Number { value, bit }: &Number,
        site: &mut Site,
    ) -> Checked<i128> {
        match (field, bit) {
            (_, Some(bit)) => {
                let byte = site.number(value)?;
                let first = (0..=255).find(|&first| i128::from(byte_of_bit(first)) == byte);
                let refusal = || {
                    let fault = Fault::new(
                        value.at,
                        format!("the bits of the byte at {} have no addresses", shown(byte)),
                    );
                    fault.help("those of 0x20 to 0x2f have, and those of 0x80, 0x88 and so on")
                };
                first
                    .map(|first| i128::from(first + bit))
                    .ok_or_else(refusal)
            }
            (Field::Relative, _) => site.short_distance(value, self.least_length()),
            (Field::InPage, _) => {
                let page = (site.address + 2) & i128::from(PAGE);
                Ok(site.within(value, page, page + i128::from(!PAGE), "the target")? - page)
            }
            (Field::Byte | Field::Word, _) => site.fitting(value, field.size().into()),
            _ => site.within(value, 0, (1 << (8 * field.size())) - 1, "the address"),
        }
    }
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        let mut bytes = vec![self.opcode.byte; self.least_length()];
        for (index, written) in &self.numbers {
            let (field, at) = (self.opcode.fields[*index], self.opcode.offset(*index));
            let [high, low] = (self.number(field, written, site)? as u16).to_be_bytes();
            bytes[at + usize::from(field.size()) - 1] = low;
            match field {
                Field::InPage => bytes[0] |= high << 5,
                Field::Word | Field::Absolute => bytes[at] = high,
                _ => {}
            }
            if field != Field::Relative {
                site.absolute_label(&written.value, "jump with `sjmp`")?;
            }
        }
        site.encoded.bytes = bytes;
        Ok(())
    }

    fn least_length(&self) -> usize {
        self.opcode.length().into()
    }

    fn may_relax(&self) -> bool {
        false
    }
}
