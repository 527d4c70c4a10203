//! The RISC-V assembler: IMAC and the usual pseudo-instructions, as GNU as gives them without
//! relaxation.

mod job;
mod operand;
mod pseudo;
mod statement;

use esilwars_syntax::{
    Checked, Conventions, Cursor, Dialect, Encoder, Expression, Instruction, Padding, Reader,
    Target, Token,
};

use crate::opcodes;
use crate::profile::GENERAL;
use operand::{Operand, Part};
use statement::Statement;

static CONVENTIONS: Conventions = Conventions {
    arch_names: &["riscv"],
    gnu_directives: &[
        ".globl",
        ".global",
        ".section",
        ".text",
        ".option",
        ".attribute",
    ],
    name_characters: "_.$@",
    is_mnemonic,
    register: |name| operand::register(name).map(u16::from),
    mnemonic_names: || {
        opcodes::all(64)
            .iter()
            .map(|opcode| opcode.name.as_str())
            .chain(pseudo::names())
            .collect()
    },
    register_names: || GENERAL.into(),
    ..Conventions::DEFAULT
};

/// How many `%pcrel_hi` back a `%pcrel_lo` may refer.
const REMEMBERED_HIGH_PARTS: usize = 16;

fn is_mnemonic(name: &str) -> bool {
    pseudo::names().any(|known| known == name)
        || [64, 32]
            .into_iter()
            .any(|bits| opcodes::named(bits, name).is_some())
}

/// What other assemblers must be told.
pub(crate) fn target(bits: u8) -> Target {
    Target::without_keystone(
        &CONVENTIONS,
        "riscv",
        if bits == 64 { &[64] } else { &[32] },
    )
}

#[derive(Clone)]
pub(crate) struct RiscVEncoder {
    bits: u8,
    /// After `.option rvc`.
    compresses: bool,
    /// What `.option push` saved.
    saved: Vec<bool>,
    /// The address and the operand of each recent `%pcrel_hi`.
    high_parts: Vec<(Expression, Expression)>,
}

impl RiscVEncoder {
    pub fn new(bits: u8) -> Self {
        RiscVEncoder {
            bits,
            compresses: false,
            saved: Vec::new(),
            high_parts: Vec::new(),
        }
    }

    fn option(&mut self, line: &mut Cursor) -> Checked<()> {
        let option = line.take("an option", Token::is_name)?;
        match option.lower().as_str() {
            "rvc" | "norvc" => self.compresses = option.is("rvc"),
            "push" => self.saved.push(self.compresses),
            "pop" => {
                self.compresses = self
                    .saved
                    .pop()
                    .ok_or_else(|| option.fault("no options have been pushed"))?
            }
            "arch" => {
                for pair in line.rest.windows(2).filter(|pair| pair[1].is("c")) {
                    self.compresses = pair[0].is("+");
                }
                line.skip_rest();
            }
            "relax" | "norelax" | "pic" | "nopic" => {}
            _ => {
                return Err(option
                    .fault(format!("unknown option `{}`", option.text))
                    .help("`rvc` and `norvc` turn compression on and off"));
            }
        }
        Ok(())
    }
}

impl Encoder for RiscVEncoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        self.bits.into()
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let Some(token) = line.peek().filter(|token| is_mnemonic(&token.lower())) else {
            let fault = reader.unknown_instruction(line);
            return Err(
                match line
                    .peek()
                    .is_some_and(|token| token.lower().trim_start_matches("c.").starts_with('f'))
                {
                    true => {
                        fault.help("floating point is not assembled; give the word with `.word`")
                    }
                    false => fault,
                },
            );
        };
        line.skip(1);
        let name = token.lower();
        let operands = operand::parse_all(&name, line, reader)?;
        let mut high_parts = Vec::new();
        match operands.last() {
            Some(Operand::Number((target, Some(Part::RelativeHigh)))) => self
                .high_parts
                .push((reader.address(token.at), target.clone())),
            Some(
                Operand::Number((_, Some(Part::RelativeLow)))
                | Operand::Memory((_, Some(Part::RelativeLow)), _),
            ) => {
                high_parts.extend(
                    self.high_parts
                        .iter()
                        .rev()
                        .take(REMEMBERED_HIGH_PARTS)
                        .cloned(),
                );
            }
            _ => {}
        }
        Ok(Box::new(Statement {
            at: token.at,
            name,
            operands,
            bits: self.bits,
            compresses: self.compresses,
            high_parts,
        }))
    }

    fn directive(&mut self, line: &mut Cursor, _: &mut Reader) -> Checked<bool> {
        if line.eat(".option") {
            return self.option(line).map(|()| true);
        }
        let is_ignored = line.sees(0, ".attribute");
        if is_ignored {
            line.skip_rest();
        }
        Ok(is_ignored)
    }

    fn padding(&self, _: Dialect) -> Padding {
        |length| {
            [
                &[0][..length % 2],
                &[1, 0][..length & 2],
                &[0x13, 0, 0, 0].repeat(length / 4),
            ]
            .concat()
        }
    }
}
