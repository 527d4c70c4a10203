//! The 8051's assembler. It finds the row of the opcode table that the operands fit.

mod directive;
mod operand;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use esilwars_syntax::{
    Checked, Conventions, Cursor, Dialect, Encoder, Expression, Fault, Instruction, Reader, Site,
    matching_row,
};

use crate::decode::PAGE;
use crate::opcodes::{self, Field, OPCODES, Opcode};
use operand::{Number, Operand, REGISTERS};

static MNEMONICS: LazyLock<BTreeSet<&str>> =
    LazyLock::new(|| opcodes::names().into_iter().collect());

pub(crate) static CONVENTIONS: Conventions = Conventions {
    arch_names: &["8051"],
    is_big_endian: true,
    dialects: &[Dialect::Keil, Dialect::Sdcc],
    usual_rules: Dialect::Sdcc,
    jump: "sjmp",
    predefined: |name| operand::predefined(name).map(i128::from),
    is_mnemonic: |name| name == "call" || MNEMONICS.contains(name),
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

#[derive(Clone, Default)]
pub(crate) struct I8051Encoder {
    /// The bank that `using` has chosen for `ar0` to `ar7`.
    bank: u8,
    segments: directive::Segments,
}

impl Encoder for I8051Encoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        8
    }

    fn directive(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
        if line.eat("using") {
            let (at, bank) = (line.at(), reader.constant(line)?);
            self.bank = u8::try_from(bank)
                .ok()
                .filter(|&bank| bank < 4)
                .ok_or_else(|| Fault::new(at, "the banks are 0 to 3"))?;
            return Ok(true);
        }
        self.segments.directive(line, reader)
    }

    fn constant(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Expression> {
        operand::number(line, reader, self.bank).map(|number| number.value)
    }

    fn finish(&mut self, reader: &mut Reader) -> Checked<()> {
        self.segments.finish(reader)
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let token = reader.mnemonic(line)?;
        let operands = line.list(|line| operand::parse(line, reader, self.bank))?;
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
            may_grow: mnemonic == "jmp" && name == "sjmp" && reader.dialect() == Dialect::Keil,
            cuts_numbers: reader.dialect() == Dialect::Sdcc,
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
        ) => !number.is_bit,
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
    /// It is Keil's `jmp`, which becomes `ljmp` if it must.
    may_grow: bool,
    /// sdcc writes `#label` for the low byte of an address.
    cuts_numbers: bool,
}

impl Statement {
    fn number(
        &self,
        field: Field,
        Number { value, .. }: &Number,
        site: &mut Site,
    ) -> Checked<i128> {
        match field {
            Field::Byte if self.cuts_numbers => Ok(site.number(value)? & 0xff),
            Field::Relative => site.short_distance(value, self.least_length()),
            Field::InPage => {
                let page = (site.address + 2) & i128::from(PAGE);
                Ok(site.within(value, page, page + i128::from(!PAGE), "the target")? - page)
            }
            Field::Byte | Field::Word => site.fitting(value, field.size().into()),
            _ => site.within(value, 0, (1 << (8 * field.size())) - 1, "the address"),
        }
    }
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        if let [(_, Number { value, .. })] = &self.numbers[..]
            && self.may_grow
            && (site.min_length > 2 || site.short_distance(value, 2).is_err())
        {
            let long = OPCODES
                .iter()
                .flatten()
                .find(|opcode| opcode.name == "ljmp")
                .unwrap_or(self.opcode);
            return Statement {
                opcode: long,
                numbers: self.numbers.clone(),
                may_grow: false,
                ..*self
            }
            .encode(site);
        }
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
        self.may_grow
    }
}
