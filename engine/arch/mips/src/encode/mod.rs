//! The MIPS assembler: release 2's integer set and the usual pseudo-instructions, as GNU as gives
//! them under `.set noreorder`.

mod comparison;
mod constant;
mod job;
mod operand;
mod pseudo;

use esilwars_syntax::{Checked, Conventions, Cursor, Encoder, Instruction, Reader, Target, Token};

use crate::opcodes::{self, Opcode};
use crate::profile::GENERAL;
use job::Statement;
use operand::Operand;

static CONVENTIONS: Conventions = Conventions {
    arch_names: &["mips"],
    gnu_directives: &[".globl", ".global", ".section", ".text", ".ent", ".module"],
    is_mnemonic,
    register: |name| operand::register(name).map(|number| number as u16),
    mnemonic_names: || {
        opcodes::all()
            .map(|opcode| opcode.name)
            .chain(pseudo::names())
            .collect()
    },
    register_names: || GENERAL.into(),
    ..Conventions::DEFAULT
};

fn is_mnemonic(name: &str) -> bool {
    Opcode::named(name).is_some() || pseudo::names().any(|known| known == name)
}

/// What other assemblers must be told.
pub(crate) fn target(bits: u8) -> Target {
    Target {
        conventions: &CONVENTIONS,
        named_bits: Some(bits.into()),
        widths: if bits == 64 { &[64] } else { &[32] },
        rasm2: "mips",
        keystone: |bits| Some((3, bits / 8)),
        keystone_preamble: |_| ".set noreorder\n",
        keystone_epilogue: "",
        takes_number: "syscall",
    }
}

#[derive(Clone)]
pub(crate) struct MipsEncoder {
    bits: u8,
    /// The last instruction was a branch.
    is_in_slot: bool,
}

impl MipsEncoder {
    pub fn new(bits: u8) -> Self {
        MipsEncoder {
            bits,
            is_in_slot: false,
        }
    }
}

impl Encoder for MipsEncoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        self.bits.into()
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let Some(token) = line.peek().filter(|token| is_mnemonic(&token.lower())) else {
            let fault = reader.unknown_instruction(line);
            let is_known = |token: Token| {
                crate::decode::names()
                    .iter()
                    .any(|name| token.lower().split('.').next() == Some(name))
            };
            return Err(match line.peek().is_some_and(is_known) {
                true => fault.help("only the integer set is assembled; give the word with `.word`"),
                false => fault,
            });
        };
        line.skip(1);
        let name = token.lower();
        let operands =
            line.list(|line| Operand::parse(line, reader, operand::register, &operand::PARTS))?;
        let is_branch = name.starts_with(['b', 'j']) && name != "break";
        let is_in_slot = std::mem::replace(&mut self.is_in_slot, is_branch);
        Ok(Box::new(Statement {
            at: token.at,
            name,
            operands,
            bits: self.bits,
            is_in_slot,
        }))
    }

    fn directive(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
        const IGNORED: [&str; 10] = [
            ".ent",
            ".frame",
            ".mask",
            ".fmask",
            ".module",
            ".nan",
            ".abicalls",
            ".option",
            ".gnu_attribute",
            ".insn",
        ];
        let is_ignored = match line.rest {
            [set, option] if set.is(".set") && option.is("reorder") => {
                let fault = option
                    .fault("nothing is reordered, and no delay slot is filled, unlike in GNU as");
                reader.warn(fault.help("put a `nop` or another instruction after each branch"));
                true
            }
            // `.end NAME` ends a function, not the source.
            [directive, _] if directive.is(".set") || directive.is(".end") => true,
            [set, arch, ..] if set.is(".set") && arch.is("arch") => true,
            _ => IGNORED.iter().any(|name| line.sees(0, name)),
        };
        if is_ignored {
            line.skip_rest();
        }
        Ok(is_ignored)
    }
}
