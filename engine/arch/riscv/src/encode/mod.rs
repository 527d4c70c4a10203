//! The RISC-V assembler: IMAC and the usual pseudo-instructions, as GNU as gives them without
//! relaxation.

mod insn;
mod job;
mod operand;
mod options;
mod pseudo;
mod statement;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use esilwars_syntax::{
    Checked, Conventions, Cursor, Dialect, Encoder, Expression, Instruction, Padding, Reader,
    Target, Token, joined,
};

use crate::opcodes;
use crate::profile::GENERAL;
use operand::{Operand, Part};
use options::Options;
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
    dialects: &[Dialect::Mars],
    jump: "j",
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
    static ALL: LazyLock<BTreeSet<&str>> = LazyLock::new(|| {
        let real = [64, 32]
            .into_iter()
            .flat_map(opcodes::all)
            .map(|opcode| opcode.name.as_str());
        real.chain(pseudo::names()).collect()
    });
    ALL.contains(name)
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
    options: Options,
    /// What `.option push` saved.
    saved: Vec<Options>,
    /// The address and the operand of each recent `%pcrel_hi`.
    high_parts: Vec<(Expression, Expression)>,
}

impl RiscVEncoder {
    pub fn new(bits: u8) -> Self {
        RiscVEncoder {
            bits,
            options: Options::default(),
            saved: Vec::new(),
            high_parts: Vec::new(),
        }
    }

    fn option(&mut self, line: &mut Cursor) -> Checked<()> {
        let option = line.take("an option", Token::is_name)?;
        match option.lower().as_str() {
            "rvc" | "norvc" => self.options.compresses = option.is("rvc"),
            "push" => self.saved.push(self.options),
            "pop" => {
                self.options = self
                    .saved
                    .pop()
                    .ok_or_else(|| option.fault("no options have been pushed"))?
            }
            "arch" => {
                for change in joined(std::mem::take(&mut line.rest)).split(',').skip(1) {
                    self.options
                        .change(change.trim(), self.bits)
                        .map_err(|cause| option.fault(cause))?;
                }
            }
            "pic" | "nopic" => self.options.is_pic = option.is("pic"),
            // Only a linker relaxes.
            "relax" | "norelax" | "csr" => line.skip_rest(),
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
        if line.sees(0, ".insn") {
            return insn::parse(line, reader, self.bits);
        }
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
        self.options
            .admit(&name)
            .map_err(|cause| token.fault(cause))?;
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
            compresses: self.options.compresses,
            has_origin: reader.has_origin(),
            high_parts,
        }))
    }

    fn directive(&mut self, line: &mut Cursor, _: &mut Reader) -> Checked<bool> {
        if line.eat(".option") {
            return self.option(line).map(|()| true);
        }
        if !line.eat(".attribute") {
            return Ok(false);
        }
        // The others only describe the code to a linker.
        if let [tag, _, name] = *line.rest
            && ["arch", "5", "tag_riscv_arch"]
                .iter()
                .any(|each| tag.is(each))
        {
            self.options
                .change(name.text.trim_matches('"'), self.bits)
                .map_err(|cause| name.fault(cause))?;
        }
        line.skip_rest();
        Ok(true)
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
