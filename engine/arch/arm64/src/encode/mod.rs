//! The ARM64 assembler: ARMv8-A's integer set, and vector loads, stores and moves, with the
//! encodings that GNU as chooses.

mod branch;
mod data;
mod job;
mod memory;
mod mnemonic;
mod operand;
mod system;
mod vector;

use esilwars_syntax::{
    Checked, Conventions, Cursor, Dialect, Encoder, Instruction, Kind, Padding, Reader, Target,
    Token, rasm2_differs,
};

use job::Statement;
use operand::Operand;

static CONVENTIONS: Conventions = Conventions {
    arch_names: &["arm", "aarch64"],
    is_comment,
    has_optional_operand: Some(has_optional_operand),
    is_mnemonic: |name| mnemonic::find(name).is_some(),
    register: operand::register_number,
    mnemonic_names: mnemonic::names,
    register_names: || vec!["sp", "xzr", "wzr", "lr", "fp"],
    explain_name: |name| {
        let number = name.get(1..)?.parse::<u8>().ok()?;
        match name.as_bytes()[0] {
            b'r' => Some("this is a register of ARM32; ARM64 has `x0` to `x30`"),
            b'x' | b'w' if number > 30 => Some("the registers end at 30; then come `sp` and `xzr`"),
            _ => None,
        }
    },
    ..Conventions::DEFAULT
};

/// What other assemblers must be told.
pub(crate) fn target() -> Target {
    Target {
        conventions: &CONVENTIONS,
        named_bits: Some(64),
        widths: &[64],
        rasm2: "arm",
        keystone: |_| Some((2, 0)),
        keystone_preamble: |_| "",
        keystone_epilogue: ".ltorg\n",
        takes_number: "svc",
    }
}

/// `#` starts a comment wherever no operand is due.
fn is_comment(statement: &[Token], rest: &str) -> bool {
    let Some(after) = rest.strip_prefix('#') else {
        return false;
    };
    let starts_number = after.starts_with(|c: char| c.is_ascii_digit() || c == '(');
    match statement {
        [] => true,
        [only] if only.text.starts_with('.') => !starts_number,
        [only] => mnemonic::may_stand_alone(&only.lower()) && !starts_number,
        [.., last] if last.kind == Kind::Punctuation => [")", "]", "}", "!"].contains(&last.text),
        [.., last] => operand::Modifier::named(&last.lower()).is_none(),
    }
}

fn has_optional_operand(statement: &[Token]) -> bool {
    match statement {
        [only] => only.is("isb") || only.is("clrex"),
        [_, .., last] => matches!(
            operand::Modifier::named(&last.lower()),
            Some(operand::Modifier::Extend(_))
        ),
        [] => false,
    }
}

fn rasm2_slip(mnemonic: &str) -> Option<&'static str> {
    match mnemonic {
        "adr" => Some("it makes the address of `adr` one too high"),
        "ldp" | "stp" => Some("it scrambles the registers of `ldp` and `stp`"),
        _ => None,
    }
}

#[derive(Clone)]
pub(crate) struct Arm64Encoder;

impl Encoder for Arm64Encoder {
    fn conventions(&self) -> &'static Conventions {
        &CONVENTIONS
    }

    fn bits(&self) -> u32 {
        64
    }

    fn parse(&mut self, line: &mut Cursor, reader: &mut Reader) -> Checked<Box<dyn Instruction>> {
        let named = line
            .peek()
            .and_then(|name| Some((name, mnemonic::find(&name.lower())?)));
        let Some((name, (family, bits))) = named else {
            let fault = reader.unknown_instruction(line);
            let is_known = |name: Token| crate::decode::names().contains(&name.lower());
            return Err(match line.peek().is_some_and(is_known) {
                true => fault.help("floating point is not assembled, and of vector instructions only loads, stores and moves are; give the word with `.inst`"),
                false => fault,
            });
        };
        line.skip(1);
        let mut operands = operand::parse_all(line, reader, &name.lower(), family.word_at)?;
        if let [first, Operand::Literal(value)] = &operands[..]
            && let Some(bytes) = memory::literal_size(&name.lower(), first)
        {
            operands[1] = Operand::Literal(reader.literal(value, bytes));
        }
        let is_gnu = reader.dialect() == Dialect::Gnu;
        if let Some(slip) = rasm2_slip(&name.lower()).filter(|_| !is_gnu) {
            reader.caution(rasm2_differs(name.at, slip));
        }
        Ok(Box::new(Statement {
            at: name.at,
            name: name.lower(),
            family,
            bits,
            operands,
            is_gnu,
        }))
    }

    fn directive(&mut self, line: &mut Cursor, _: &mut Reader) -> Checked<bool> {
        let is_ignored = [".cpu", ".arch_extension", ".variant_pcs"]
            .iter()
            .any(|name| line.sees(0, name));
        if is_ignored {
            line.skip_rest();
        }
        Ok(is_ignored)
    }

    fn padding(&self, _: Dialect) -> Padding {
        |length| {
            [
                vec![0; length % 4],
                system::NOP.to_le_bytes().repeat(length / 4),
            ]
            .concat()
        }
    }
}
