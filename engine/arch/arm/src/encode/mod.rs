//! The ARM and Thumb assembler: ARMv7-A's integer set, with the encodings that GNU as chooses.

mod branch;
mod data;
mod divided;
mod immediate;
mod job;
mod memory;
mod mnemonic;
mod multiple;
mod operand;
mod processor;
mod regular;
mod system;
mod thumb_data;

use std::collections::VecDeque;

use esilwars_syntax::{
    Assembly, Checked, Conventions, Cursor, Dialect, Encoder, Errors, Fault, Instruction, Kind,
    Padding, Reader, Target, Token, joined,
};

use job::Statement;
use mnemonic::{ALWAYS, Mnemonic, Operation, Width, condition_name};
use operand::{Operand, PC};
use processor::Processor;

const THUMB: u32 = 16;
const ARM: u32 = 32;

static CONVENTIONS: Conventions = Conventions {
    arch_names: &["arm", "thumb"],
    gnu_directives: &[".syntax", ".text", ".section", ".global", ".globl"],
    is_comment,
    bare_alignment: 4,
    has_optional_operand: Some(
        |statement| matches!(statement, [only] if Mnemonic::of(&only.lower()).is_some_and(|found| matches!(found.operation, Operation::Barrier(_)))),
    ),
    is_mnemonic: |name| Mnemonic::of(name).is_some(),
    register: |name| operand::register(name).map(|number| number as u16),
    mnemonic_names: mnemonic::names,
    register_names: || operand::REGISTERS.iter().map(|&(name, _)| name).collect(),
    explain_name: |name| {
        let number = name
            .strip_prefix(['x', 'w'])
            .and_then(|digits| digits.parse::<u8>().ok());
        number.map(|_| "this is a register of ARM64; ARM32 and Thumb have `r0` to `r15`")
    },
    ..Conventions::DEFAULT
};

/// Assembles decoded text that starts in ARM state if `bits` is 32, and in Thumb state if it is 16.
pub fn assemble(bits: u32, file_name: &str, text: &str) -> Result<Assembly, Errors> {
    let encoder = ArmEncoder {
        start: bits,
        is_thumb: bits == THUMB,
        block: VecDeque::new(),
        block_at: 0,
        syntax: divided::Syntax::default(),
        processor: Processor::default(),
    };
    esilwars_syntax::assemble(encoder, file_name, text)
}

/// What other assemblers must be told. `bits` is as for [`assemble`].
pub fn target(bits: u32) -> Target {
    Target {
        conventions: &CONVENTIONS,
        named_bits: Some(bits),
        widths: &[ARM, THUMB],
        rasm2: "arm",
        keystone: |bits| Some((1, if bits == THUMB { 0x10 } else { 1 })),
        keystone_preamble: |_| "",
        keystone_epilogue: ".ltorg\n",
        takes_number: "svc",
    }
}

/// `@` starts a comment anywhere, and `#` wherever no operand is due.
fn is_comment(statement: &[Token], rest: &str) -> bool {
    let Some(after) = rest.strip_prefix('#') else {
        return rest.starts_with('@');
    };
    match statement {
        [] => true,
        [only] => match Mnemonic::of(&only.lower()) {
            Some(mnemonic) if mnemonic.operation.is_complete_alone() => true,
            Some(mnemonic) if !matches!(mnemonic.operation, Operation::Barrier(_)) => false,
            _ if after.starts_with(char::is_alphabetic) => only.text.starts_with('.'),
            _ => after.is_empty() || after.starts_with(|c: char| c.is_whitespace() || c == '#'),
        },
        [.., last] if last.kind == Kind::Punctuation => {
            [")", "]", "}", "!", "^"].contains(&last.text)
        }
        [.., last] => operand::Shift::named(last.text).is_none(),
    }
}

#[derive(Clone)]
struct ArmEncoder {
    /// The width in the file's name.
    start: u32,
    is_thumb: bool,
    /// The conditions that an `it` has promised for the instructions to come.
    block: VecDeque<u32>,
    block_at: usize,
    syntax: divided::Syntax,
    processor: Processor,
}

impl ArmEncoder {
    fn switch(&mut self, bits: i128, name: Token, reader: &mut Reader) -> Checked<()> {
        if bits != ARM.into() && bits != THUMB.into() {
            let fault = name.fault("ARM code is 32-bit, or 16-bit for Thumb");
            return Err(
                fault.help("ARM64 is another architecture, with `arm-64` in the file's name")
            );
        }
        let is_thumb = bits == THUMB.into();
        if is_thumb != self.is_thumb && reader.has_bytes() {
            reader.align(if is_thumb { 2 } else { 4 }, name.at)?;
        }
        self.is_thumb = is_thumb;
        reader.set_second_mode(is_thumb);
        Ok(())
    }

    fn instruction(
        &mut self,
        line: &mut Cursor,
        reader: &mut Reader,
    ) -> Checked<Box<dyn Instruction>> {
        let named = line
            .peek()
            .and_then(|name| Some((name, Mnemonic::of(&name.lower())?)));
        let Some((name, mnemonic)) = named else {
            let fault = reader.unknown_instruction(line);
            let is_float = line
                .peek()
                .is_some_and(|name| name.lower().starts_with('v'))
                && line.rest.len() > 1;
            return Err(if is_float {
                fault.help(
                    "floating point (VFP) and NEON are not assembled; give the bytes with `.inst`",
                )
            } else {
                fault
            });
        };
        line.skip(1);
        if !reader.has_bytes() && self.is_thumb != (self.start == THUMB) {
            let [written, named] = if self.is_thumb {
                ["Thumb", "ARM"]
            } else {
                ["ARM", "Thumb"]
            };
            let fault = name.fault(format!(
                "this is {written} code, but the file's name starts the warrior in {named} state"
            ));
            reader.warn(fault.help(
                "`NAME.arm-32.asm` starts in ARM state, and `NAME.arm-16.asm` in Thumb state",
            ));
        }
        let operands = operand::parse_all(line, reader, mnemonic.operation.takes_words())?;
        let mut statement = Statement {
            at: name.at,
            name: name.lower(),
            mnemonic,
            operands,
            is_thumb: self.is_thumb,
            is_in_block: false,
            is_divided: false,
            processor: self.processor,
        };
        self.syntax.adjust(&mut statement, reader);
        memory::place_literal(&mut statement, reader);
        statement.is_in_block = self.follow_block(&statement)?;
        if let Operation::IfThen { count, inverted } = mnemonic.operation {
            let first = system::block_condition(&statement)?;
            self.block = (0..count)
                .map(|index| first ^ (inverted >> index & 1))
                .collect();
            self.block_at = name.at;
        } else if mnemonic.width == Width::Narrow && !self.is_thumb {
            return Err(name.fault("`.n` asks for a 16-bit instruction, and only Thumb has those"));
        }
        Ok(Box::new(statement))
    }

    /// Checks an instruction against the open `it` block, and says whether it is in one.
    fn follow_block(&mut self, statement: &Statement) -> Checked<bool> {
        let Mnemonic {
            operation,
            condition,
            ..
        } = statement.mnemonic;
        let fault = |cause: String| Fault::new(statement.at, cause);
        let written = condition_name(condition);
        let Some(promised) = self.block.pop_front() else {
            if self.is_thumb && condition != ALWAYS && operation != Operation::Branch {
                let fault = fault(
                    "in Thumb code, a conditional instruction must be inside an `it` block".into(),
                );
                return Err(fault.help(format!("put `it {written}` before it")));
            }
            return Ok(false);
        };
        if matches!(operation, Operation::IfThen { .. })
            || (self.is_thumb && operation.is_never_conditional())
        {
            return Err(fault(format!(
                "`{}` cannot be inside an `it` block",
                statement.name
            )));
        } else if condition != promised
            && !(condition == ALWAYS
                && matches!(operation, Operation::Breakpoint | Operation::Undefined))
        {
            let promised = condition_name(promised);
            let fault = fault(format!(
                "the `it` block gives this instruction the condition `{promised}`"
            ));
            return Err(fault.help(format!(
                "end its mnemonic with `{promised}`, or change the `it`"
            )));
        } else if self.is_thumb && !self.block.is_empty() && jumps(statement) {
            return Err(fault(
                "a jump must be the last instruction of its `it` block".into(),
            ));
        }
        Ok(true)
    }
}

fn jumps(statement: &Statement) -> bool {
    use Operation::*;
    match (statement.mnemonic.operation, &statement.operands[..]) {
        (
            Branch
            | BranchLink
            | BranchLinkExchange
            | BranchExchange
            | BranchJazelle
            | Monitor
            | TableBranch { .. },
            _,
        ) => true,
        (Multiple { loads: true, .. } | Pop, [.., Operand::List { mask, .. }]) => mask >> PC != 0,
        (Data(_) | Transfer(memory::Access { loads: true, .. }), [Operand::Register(PC), ..]) => {
            true
        }
        _ => false,
    }
}

impl Encoder for ArmEncoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        self.start
    }

    fn begin(&mut self, reader: &mut Reader) {
        self.syntax = divided::Syntax::of(self.is_thumb, reader);
        reader.set_second_mode(self.is_thumb);
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let promised = self.block.len();
        self.instruction(line, reader).inspect_err(|_| {
            // It still takes up its place in an `it` block.
            if self.block.len() == promised {
                self.block.pop_front();
            }
        })
    }

    fn directive(&mut self, written: &mut Cursor, reader: &mut Reader) -> Checked<bool> {
        let mut line = *written;
        let name = line.take("an instruction, directive or label", |_| true)?;
        match name.lower().as_str() {
            ".arm" => self.switch(ARM.into(), name, reader)?,
            ".thumb" | ".force_thumb" => self.switch(THUMB.into(), name, reader)?,
            ".code" | ".bits" => self.switch(reader.constant(&mut line)?, name, reader)?,
            ".thumb_func" => {
                self.switch(THUMB.into(), name, reader)?;
                reader.declare_function(None)?;
            }
            ".type"
                if line.rest.last().is_some_and(|kind| {
                    ["function", "\"function\"", "stt_func"]
                        .iter()
                        .any(|each| kind.is(each))
                }) =>
            {
                reader.declare_function(line.peek())?;
                line.skip_rest();
            }
            ".syntax" if line.eat("unified") => self.syntax.declare(false),
            ".syntax" if line.eat("divided") => self.syntax.declare(true),
            ".syntax" => return Err(line.expected("`unified` or `divided`")),
            ".arch" | ".cpu" => {
                self.processor = Processor::named(&joined(line.rest).to_lowercase());
                // The front end checks that it is an ARM at all.
                return Ok(false);
            }
            ".fpu" | ".eabi_attribute" | ".arch_extension" | ".object_arch" | ".fnstart"
            | ".fnend" | ".cantunwind" | ".save" | ".vsave" | ".setfp" | ".movsp" | ".pad" => {
                line.skip_rest()
            }
            _ => return Ok(false),
        }
        *written = line;
        Ok(true)
    }

    fn padding(&self, _: Dialect) -> Padding {
        fn thumb(length: usize) -> Vec<u8> {
            let narrow = [0, 0xbf].repeat(length / 2 % 2);
            [
                vec![0; length % 2],
                narrow,
                [0xaf, 0xf3, 0, 0x80].repeat(length / 4),
            ]
            .concat()
        }
        fn arm(length: usize) -> Vec<u8> {
            [
                vec![0; length % 4],
                [0, 0xf0, 0x20, 0xe3].repeat(length / 4),
            ]
            .concat()
        }
        match (self.is_thumb, self.processor.has_hints(self.is_thumb)) {
            (true, true) => thumb,
            (false, true) => arm,
            (true, false) => {
                |length| [vec![0; length % 2], [0xc0, 0x46].repeat(length / 2)].concat()
            }
            (false, false) => {
                |length| [vec![0; length % 4], [0, 0, 0xa0, 0xe1].repeat(length / 4)].concat()
            }
        }
    }

    fn finish(&mut self, reader: &mut Reader) -> Checked<()> {
        if !self.block.is_empty() {
            reader.warn(Fault::new(
                self.block_at,
                "the source ends before this `it` block does",
            ));
        }
        Ok(())
    }
}
