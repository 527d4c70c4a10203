//! The x86 assembler: Intel syntax, with rasm2's choice where x86 has several encodings.

mod address;
mod att;
mod bind;
mod caution;
mod choose;
mod implied;
mod names;
mod operand;
mod padding;
mod parse;
mod rasm2;
mod rasm2_slips;
mod refusal;
mod slot;

use esilwars_syntax::{
    Assembly, Checked, Conventions, Cursor, Dialect, Encoder, Errors, Expression, Instruction,
    Padding, Reader, Site, Target, Token, shown,
};

use operand::{Anchor, Head, Operand};

const WIDTHS: &[u32] = &[32, 64];

const CONVENTIONS: Conventions = Conventions {
    arch_names: &["x86", "x64", "amd64", "i386", "i486", "i586", "i686"],
    word_size: 2,
    aligns_by_exponent: false,
    dialects: &[Dialect::Nasm],
    usual_rules: Dialect::Unknown,
    jump: "jmp",
    gnu_directives: &[".intel_syntax", ".att_syntax"],
    name_characters: "_.$@?",
    is_mnemonic: parse::starts_instruction,
    register: |name| names::register(name).map(|register| register as u16),
    mnemonic_names: || names::mnemonic_names().collect(),
    register_names: || names::register_names().collect(),
    explain_name: |name| ["ip", "pc"].contains(&name).then_some(refusal::READING_IP),
    ..Conventions::DEFAULT
};

/// Assembles decoded text. `bits` is the width, 32 or 64, if the file's name gives one. Otherwise
/// the source may declare it, or else it is 32.
pub fn assemble(bits: Option<u32>, file_name: &str, text: &str) -> Result<Assembly, Errors> {
    let encoder = X86Encoder {
        named_bits: bits,
        declared_bits: None,
        default_anchor: None,
    };
    esilwars_syntax::assemble(encoder, file_name, text)
}

/// What other assemblers must be told. `bits` is as for [`assemble`].
pub fn target(bits: Option<u32>) -> Target {
    Target {
        conventions: &Conventions {
            is_mnemonic: att::starts_instruction,
            ..CONVENTIONS
        },
        named_bits: bits,
        widths: WIDTHS,
        rasm2: "x86",
        keystone: |bits| Some((4, bits / 8)),
        keystone_preamble: |lines| {
            let is_att = |line: &Vec<Token>| att::first_token(line, Dialect::Unknown).is_some();
            if lines.iter().any(is_att) {
                ".att_syntax\n"
            } else {
                ""
            }
        },
        keystone_epilogue: "",
        takes_number: "push",
    }
}

#[derive(Clone)]
struct X86Encoder {
    named_bits: Option<u32>,
    declared_bits: Option<u32>,
    default_anchor: Option<Anchor>,
}

impl X86Encoder {
    fn declare_width(&mut self, number: i128, name: Token, reader: &mut Reader) -> Checked<()> {
        let bits = u32::try_from(number)
            .ok()
            .filter(|bits| WIDTHS.contains(bits));
        let unsupported = || {
            name.fault(format!(
                "this warrior is for {}-bit mode, but only x86-32 and x86-64 are supported",
                shown(number)
            ))
        };
        let bits = bits.ok_or_else(unsupported)?;
        match (self.named_bits, self.declared_bits.replace(bits)) {
            (_, Some(earlier)) if earlier != bits => {
                return Err(name.fault(format!(
                    "a warrior has one width, and this one is already {earlier}-bit"
                )));
            }
            (Some(named), _) if named != bits => {
                reader.warn(name.fault(format!(
                    "the file's name says {named}-bit, so this {bits} is ignored"
                )));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Encoder for X86Encoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        self.named_bits.or(self.declared_bits).unwrap_or(WIDTHS[0])
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        if let Some(token) = att::first_token(line.rest, reader.dialect()) {
            return Err(att::refusal(token));
        }
        let mut parser = parse::Parser {
            reader,
            default_anchor: self.default_anchor,
        };
        Ok(Box::new(parser.instruction(line)?))
    }

    fn directive(&mut self, written: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
        let mut line = *written;
        let name = line.take("an instruction, directive or label", |_| true)?;
        match name.lower().as_str() {
            "bits" | ".bits" => self.declare_width(reader.constant(&mut line)?, name, reader)?,
            "use16" | ".code16" => self.declare_width(16, name, reader)?,
            "use32" | ".code32" => self.declare_width(32, name, reader)?,
            "use64" | ".code64" => self.declare_width(64, name, reader)?,
            ".intel_syntax" => _ = line.eat("noprefix"),
            ".syntax" if line.eat("intel") => {}
            ".syntax" if !line.sees(0, "att") => return Err(line.expected("`intel`")),
            ".syntax" | ".att_syntax" => return Err(att::refusal(name)),
            "default" if line.eat("rel") => self.default_anchor = Some(Anchor::Relative),
            "default" if line.eat("abs") => self.default_anchor = Some(Anchor::Absolute),
            "default" => return Err(line.expected("`rel` or `abs`")),
            _ => return Ok(false),
        }
        *written = line;
        Ok(true)
    }

    fn padding(&self, dialect: Dialect) -> Padding {
        match (dialect, self.bits()) {
            (Dialect::Gnu, 64) => padding::gnu_64,
            (Dialect::Gnu, _) => padding::gnu_32,
            _ => padding::single_bytes,
        }
    }
}

enum Statement {
    /// Prefixes on a line of their own.
    Prefixes(Vec<u8>),
    Whole(Head, Vec<Operand<Expression>>),
}

impl Instruction for Statement {
    fn encode(&self, site: &mut Site) -> Checked<()> {
        match self {
            Self::Prefixes(bytes) => {
                (site.encoded.bytes, site.encoded.is_code) = (bytes.clone(), false);
            }
            Self::Whole(head, operands) => {
                let operands = operands.iter().map(|operand| operand.evaluate(site));
                let operands = operands.collect::<Checked<Vec<_>>>()?;
                let (bits, address, min_length) = (site.bits, site.address, site.min_length);
                let place = choose::Site {
                    bits,
                    address,
                    min_length,
                };
                site.encoded = choose::encode(head, &operands, place)?;
            }
        }
        Ok(())
    }

    fn least_length(&self) -> usize {
        1
    }

    fn may_relax(&self) -> bool {
        matches!(self, Self::Whole(head, operands) if head.name.starts_with('j') && operands.iter().any(|each| matches!(each.kind, operand::OperandKind::Immediate(_))))
    }

    fn steps(&self) -> usize {
        match self {
            Self::Prefixes(_) => 1,
            Self::Whole(head, _) => 20 + head.spelling.codes.len(),
        }
    }
}
