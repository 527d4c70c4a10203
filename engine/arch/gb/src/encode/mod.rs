//! The Game Boy's assembler. It finds the row of the opcode table that the operands fit.

mod operand;
mod section;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use esilwars_syntax::{
    Checked, Conventions, Cursor, Dialect, Encoder, Expression, Fault, Instruction, Reader, Site,
    matching_row,
};

use crate::opcodes::{self, Field, HIGH_PAGE, OPCODES, Opcode};
use operand::{Operand, REGISTERS};

static MNEMONICS: LazyLock<BTreeSet<&str>> =
    LazyLock::new(|| opcodes::names().into_iter().collect());

pub(crate) static CONVENTIONS: Conventions = Conventions {
    arch_names: &["gb"],
    dialects: &[Dialect::Rgbds, Dialect::Sdcc],
    usual_rules: Dialect::Rgbds,
    jump: "jr",
    reset_address: 0x100,
    // The version of RGBDS whose syntax this follows. Headers check it.
    predefined: |name| match name {
        "__rgbds_major__" => Some(0),
        "__rgbds_minor__" => Some(9),
        "__rgbds_patch__" => Some(4),
        _ => section::bound(name),
    },
    is_mnemonic: |name| ["ldhl", "lda"].contains(&name) || MNEMONICS.contains(name),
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
pub(crate) struct GameBoyEncoder {
    /// Where sdcc's area of first values for variables is.
    initialiser: Option<usize>,
    /// The source has written a register in parentheses, as sdcc does for memory.
    has_parentheses: bool,
    /// Each `ld a, (n)` so far.
    doubtful: Vec<usize>,
}

impl Encoder for GameBoyEncoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        16
    }

    fn directive(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
        if line.sees(0, ".area") && line.sees(1, "_INITIALIZER") {
            self.initialiser = Some(line.at());
        }
        section::directive(line, reader)
    }

    fn finish(&mut self, reader: &mut Reader) -> Checked<()> {
        if let Some(at) = self
            .initialiser
            .filter(|_| reader.has_bytes_in("_initializer"))
        {
            let fault = Fault::new(
                at,
                "sdcc's start-up library is not linked, so variables do not get these first values",
            );
            reader.warn(fault.help("set them in `main`"));
        }
        // The source leaves doubt if it writes memory in both ways, or in neither.
        if reader.has_brackets() == self.has_parentheses && reader.dialect() == Dialect::Unknown {
            let cause = match reader.has_brackets() {
                true => "this is taken as a number, as in RGBDS; sdcc would load from that address",
                false => {
                    "this loads from that address, as in sdcc; RGBDS would take it as a number"
                }
            };
            for &at in &self.doubtful {
                reader.warn(
                    Fault::new(at, cause)
                        .help("write `[n]` for the address, or `#n` for the number"),
                );
            }
        }
        Ok(())
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let token = reader.mnemonic(line)?;
        let mnemonic = token.lower();
        self.has_parentheses |= line
            .rest
            .windows(2)
            .any(|pair| pair[0].is("(") && CONVENTIONS.register_of(pair[1].text).is_some());
        let mut may_be_condition = ["jp", "jr", "call", "ret"].contains(&mnemonic.as_str());
        let operands =
            line.list(|line| operand::parse(line, reader, std::mem::take(&mut may_be_condition)))?;
        let (name, mut operands) = as_in_table(&mnemonic, operands);
        if let ("ld", [Operand::Name(register), Operand::Enclosed(inside)]) = (name, &operands[..])
        {
            self.doubtful
                .extend((*register == "a").then_some(inside.at));
            // Where brackets mark memory, parentheses only group.
            if reader.has_brackets() || reader.dialect() == Dialect::Rgbds {
                operands[1] = Operand::Number(inside.clone());
            }
        }
        // Of `ld a, (1)`'s two readings, the one with memory comes later in the table.
        let named = OPCODES
            .iter()
            .flatten()
            .rev()
            .filter(|opcode| opcode.name == name);
        let rows = named.map(|opcode| (opcode, &opcode.fields[..]));
        let opcode = matching_row(token, rows, &operands, takes, written)?;
        let mut number = None;
        for (field, operand) in opcode.fields.iter().zip(operands) {
            if let Operand::Enclosed(inside) = &operand
                && name == "ld"
                && *field != Field::AtWord
            {
                let fault = Fault::new(
                    inside.at,
                    "this register cannot be loaded from an address, so this is taken as a number",
                );
                reader.warn(fault.help("write `#` before a number in parentheses"));
            }
            if let Operand::Number(value)
            | Operand::Memory(value)
            | Operand::Enclosed(value)
            | Operand::NearStack(value) = operand
            {
                number = Some((*field, value));
            }
        }
        Ok(Box::new(Statement {
            opcode,
            number,
            cuts_numbers: reader.dialect() == Dialect::Sdcc,
        }))
    }
}

/// Turns other spellings into those of the table.
fn as_in_table(name: &str, mut operands: Vec<Operand>) -> (&str, Vec<Operand>) {
    use Operand::{At, Name, NearStack, Number, Stepping};
    let name = match (name, &mut operands[..]) {
        ("ld", [place @ Stepping(_), _] | [_, place @ Stepping(_)]) => {
            match std::mem::replace(place, At("hl")) {
                Stepping(name) => name,
                _ => name,
            }
        }
        ("ldh", [At("c"), _] | [_, At("c")]) | ("lda", [Name("hl"), NearStack(_)]) => "ld",
        ("ldhl", [Name("sp"), Number(offset)]) => {
            return ("ld", vec![Name("hl"), NearStack(offset.clone())]);
        }
        ("lda", [Name("sp"), NearStack(offset)]) => {
            return ("add", vec![Name("sp"), Number(offset.clone())]);
        }
        ("jp", [At("hl")]) => return (name, vec![Name("hl")]),
        ("add" | "adc" | "sub" | "sbc" | "and" | "xor" | "or" | "cp", [Name("a"), _])
        | ("cpl", [Name("a")]) => {
            return (name, operands.split_off(1));
        }
        _ => name,
    };
    (name, operands)
}

fn takes(field: Field, operand: &Operand) -> bool {
    match (field, operand) {
        (Field::Register(wanted) | Field::Condition(wanted), Operand::Name(name)) | (Field::At(wanted), Operand::At(name)) => wanted == *name,
        (Field::AtC, Operand::At("c"))
        | (Field::NearStack, Operand::NearStack(_))
        | (Field::AtWord | Field::AtHigh, Operand::Memory(_) | Operand::Enclosed(_))
        // The first row stands for all numbers that the opcode can hold.
        | (Field::Fixed(0) | Field::Byte | Field::Word | Field::Signed | Field::Relative, Operand::Number(_) | Operand::Enclosed(_)) => true,
        _ => false,
    }
}

/// How a field is written in a list of forms.
fn written(field: &Field) -> String {
    match *field {
        Field::Register("a") => "a".into(),
        Field::Register(name) if name.len() == 1 => "r".into(),
        Field::Register(pair) => pair.into(),
        Field::Condition(_) => "condition".into(),
        Field::At(pair) => format!("[{pair}]"),
        Field::AtC => "[c]".into(),
        Field::AtWord | Field::AtHigh => "[n]".into(),
        Field::NearStack => "sp + n".into(),
        _ => String::from("n"),
    }
}

struct Statement {
    opcode: &'static Opcode,
    /// No instruction has more than one.
    number: Option<(Field, Expression)>,
    /// sdcc writes `#label` for the low byte of an address.
    cuts_numbers: bool,
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        site.encoded.bytes.clone_from(&self.opcode.bytes);
        let Some((field, written)) = &self.number else {
            // The hardware skips the byte after it.
            site.encoded
                .bytes
                .extend((self.opcode.name == "stop").then_some(0));
            return Ok(());
        };
        let number = match field {
            Field::Fixed(_) if self.opcode.name == "rst" => match site.number(written)? {
                target if target & !0x38 == 0 => target,
                _ => {
                    return Err(Fault::new(
                        written.at,
                        "`rst` can only call 0, 8, 16, 24, 32, 40, 48 or 56",
                    ));
                }
            },
            Field::Fixed(_) => site.within(written, 0, 7, "a bit's number")? << 3,
            Field::Relative => site
                .short_distance(written, 2)
                .map_err(|fault| fault.help("`jr` reaches no further, and `jp` is absolute"))?,
            Field::Signed | Field::NearStack => site.within(written, -128, 127, "the offset")?,
            Field::AtHigh if site.number(written)? > 0xff => {
                site.within(written, HIGH_PAGE.into(), 0xffff, "the address")?
            }
            Field::AtHigh => site.within(written, 0, 0xff, "the address")?,
            Field::Byte if self.cuts_numbers => site.number(written)?,
            _ => site.fitting(written, field.size().into())?,
        };
        match (field.size(), site.encoded.bytes.last_mut()) {
            (0, Some(last)) => *last |= number as u8,
            (size, _) => site
                .encoded
                .bytes
                .extend(&number.to_le_bytes()[..size.into()]),
        }
        if *field != Field::Relative {
            site.absolute_label(written, "jump with `jr`")?;
        }
        Ok(())
    }

    fn least_length(&self) -> usize {
        self.opcode.length().into()
    }

    fn may_relax(&self) -> bool {
        false
    }
}
