//! The MIPS assembler: release 2's integer set and the usual pseudo-instructions, as GNU as gives
//! them at `-O0`.

mod comparison;
mod constant;
mod job;
mod operand;
mod options;
mod pseudo;
mod slots;
mod unaligned;

use esilwars_syntax::{
    Checked, Conventions, Cursor, Dialect, Encoder, Fault, Instruction, Reader, Target,
};

use crate::opcodes::{self, Opcode};
use crate::profile::GENERAL;
use job::Statement;
use options::Options;
use slots::Slots;

static CONVENTIONS: Conventions = Conventions {
    arch_names: &["mips"],
    dialects: &[Dialect::Mars],
    aligns_data: true,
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
    /// The source has a `$v0`, in which MARS takes the number of a system call.
    names_v0: bool,
    /// The source has a `$`, as MARS wants before each register.
    has_dollar: bool,
    /// The source is written for MARS or SPIM.
    is_mars: bool,
    /// Its author has been told that `j` and `jal` miss their labels.
    is_told: bool,
    options: Options,
    /// What `.set push` saved.
    saved: Vec<Options>,
    slots: Slots,
}

impl MipsEncoder {
    pub fn new(bits: u8, text: &str) -> Self {
        MipsEncoder {
            bits,
            names_v0: text.contains("$v0"),
            has_dollar: text.contains('$'),
            is_mars: false,
            is_told: false,
            options: Options::default(),
            saved: Vec::new(),
            slots: Slots::default(),
        }
    }
}

/// The fault for a line that starts with no mnemonic of ours.
fn unknown(line: &Cursor, reader: &Reader) -> Fault {
    let (fault, name) = (
        reader.unknown_instruction(line),
        line.peek().map(|token| token.lower()).unwrap_or_default(),
    );
    let is_float = [".s", ".d", "c1", "c1t", "c1f"]
        .iter()
        .any(|end| name.ends_with(end))
        || line
            .rest
            .iter()
            .any(|token| token.text.starts_with("$f") && !token.is("$fp"));
    if is_float {
        fault.help("floating point is not assembled; give the word with `.word`")
    } else if crate::decode::names()
        .iter()
        .any(|known| name.split('.').next() == Some(known))
    {
        fault.help("only the integer set is assembled; give the word with `.word`")
    } else {
        fault
    }
}

impl Encoder for MipsEncoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        self.bits.into()
    }

    fn begin(&mut self, reader: &mut Reader) {
        let has = |names: &[&str]| reader.first_words().any(|word| names.contains(&word));
        let shows_mars = reader.shows_mars()
            || has(&[".data", ".asciiz"])
            || (self.names_v0 && has(&["syscall"]));
        self.is_mars = shows_mars && self.has_dollar && !has(&[".ent", ".section", ".type"]);
        self.options.fills_slots = self.is_mars || reader.dialect() == Dialect::Gnu;
        self.slots.is_doubtful = self.options.fills_slots || self.has_dollar;
    }

    fn jump_lines(&self, label: &str) -> String {
        format!("the line `b {label}`, and a `nop` after it,")
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let Some(token) = line.peek().filter(|token| is_mnemonic(&token.lower())) else {
            self.slots.forget_branch();
            return Err(unknown(line, reader));
        };
        line.skip(1);
        let name = token.lower();
        let is_in_slot = self
            .slots
            .note(&name, line, token.at, self.options.fills_slots, reader);
        let operands = operand::parse_all(line, reader, self.bits)?;
        let is_absolute = ["j", "jal"].contains(&name.as_str())
            && matches!(operands[..], [operand::Operand::Number(_)]);
        if is_absolute && self.is_mars && !std::mem::replace(&mut self.is_told, true) {
            let fault = token.fault("`j` and `jal` hold absolute addresses, so they miss their labels once the warrior is loaded");
            reader.warn(fault.help("write `b` for each `j`, and `bal` for each `jal`"));
        }
        self.options
            .admit(&name)
            .map_err(|cause| token.fault(cause))?;
        Ok(Box::new(Statement {
            at: token.at,
            name,
            operands,
            bits: self.bits,
            is_in_slot,
            is_mars: self.is_mars,
            options: self.options,
        }))
    }

    fn directive(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
        /// These describe the code to a linker or a debugger.
        const NOTES: [&str; 8] = [
            ".ent",
            ".aent",
            ".frame",
            ".mask",
            ".fmask",
            ".nan",
            ".gnu_attribute",
            ".insn",
        ];
        let Some(first) = line.peek().filter(|first| first.text.starts_with('.')) else {
            return Ok(false);
        };
        let rest = &line.rest[1..];
        match (first.lower().as_str(), rest) {
            (".set", [push]) if push.is("push") => self.saved.push(self.options),
            (".set", [pop]) if pop.is("pop") => {
                self.options = self
                    .saved
                    .pop()
                    .ok_or_else(|| pop.fault("no options have been pushed"))?
            }
            // With a comma, `.set` defines a constant.
            (".set" | ".module", [option, value @ ..])
                if value.first().is_none_or(|next| next.is("=")) =>
            {
                self.options.set(*option, value.get(1))?;
                self.slots.is_doubtful &= !option.lower().ends_with("reorder");
            }
            (".abicalls", []) => self.options.is_pic = true,
            (".option", [level]) if level.is("pic0") || level.is("pic2") => {
                self.options.is_pic = level.is("pic2")
            }
            // The table of addresses counts from the first byte, so these are plain addresses.
            (name @ (".gpword" | ".gpdword"), _) => {
                line.skip(1);
                let values = line.list(|line| reader.expression(line))?;
                return reader
                    .data(values, if name == ".gpword" { 4 } else { 8 }, first.at)
                    .map(|()| true);
            }
            // This one only lets a linker shorten a call.
            (".reloc", _) if rest.iter().any(|kind| kind.is("R_MIPS_JALR")) => {}
            (".reloc" | ".cpload" | ".cprestore" | ".cpsetup" | ".cpreturn" | ".cpadd", _) => {
                return Err(first.fault(format!(
                    "`{}` needs a linker, and a warrior has none",
                    first.text
                )));
            }
            (".ktext" | ".kdata", _) => {
                return Err(first.fault("a warrior has no kernel, and so no handler of exceptions"));
            }
            // `.end NAME` ends a function, not the source.
            (".end", [_]) => {}
            (name, _) if NOTES.contains(&name) => {}
            (name, _) => {
                if [
                    ".word", ".byte", ".half", ".hex", ".fill", ".4byte", ".long",
                ]
                .contains(&name)
                {
                    self.slots.forget_branch();
                }
                return Ok(false);
            }
        }
        line.skip_rest();
        Ok(true)
    }

    fn finish(&mut self, reader: &mut Reader) -> Checked<()> {
        self.slots.judge(self.options.fills_slots, reader);
        Ok(())
    }
}
