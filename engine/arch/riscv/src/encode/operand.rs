//! Operands as they are written.

pub(super) use esilwars_syntax::Operand;
use esilwars_syntax::{Checked, Cursor, Expression, Reader, Token};

use crate::decode::ACCESSES;
use crate::profile::GENERAL;

/// The part of a value that `%hi` or the like takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    High,
    Low,
    /// Of the distance from the instruction.
    RelativeHigh,
    /// Of the distance that the instruction at this address took the high part of.
    RelativeLow,
}

pub(super) type Written = (Expression, Option<Part>);

const PARTS: [(&str, Part); 4] = [
    ("hi", Part::High),
    ("lo", Part::Low),
    ("pcrel_hi", Part::RelativeHigh),
    ("pcrel_lo", Part::RelativeLow),
];

#[rustfmt::skip]
pub(super) const CONTROL_REGISTERS: [(&str, i64); 38] = [
    ("ustatus", 0), ("uie", 4), ("utvec", 5), ("uscratch", 0x40), ("uepc", 0x41), ("ucause", 0x42), ("utval", 0x43), ("uip", 0x44),
    ("sstatus", 0x100), ("sie", 0x104), ("stvec", 0x105), ("sscratch", 0x140), ("sepc", 0x141), ("scause", 0x142), ("stval", 0x143),
    ("sip", 0x144), ("satp", 0x180), ("minstret", 0xb02),
    ("fflags", 1), ("frm", 2), ("fcsr", 3), ("mstatus", 0x300), ("misa", 0x301), ("mie", 0x304), ("mtvec", 0x305),
    ("mscratch", 0x340), ("mepc", 0x341), ("mcause", 0x342), ("mtval", 0x343), ("mip", 0x344), ("mcycle", 0xb00),
    ("cycle", 0xc00), ("time", 0xc01), ("instret", 0xc02), ("cycleh", 0xc80), ("timeh", 0xc81), ("instreth", 0xc82),
    ("mhartid", 0xf14),
];

pub(super) fn register(name: &str) -> Option<u8> {
    let digits = name
        .strip_prefix('x')
        .filter(|digits| *digits == "0" || !digits.starts_with('0'));
    let by_number = || digits?.parse().ok().filter(|&number| number < 32);
    let name = if name == "fp" { "s0" } else { name };
    GENERAL
        .iter()
        .position(|&known| known == name)
        .map(|number| number as u8)
        .or_else(by_number)
}

pub(super) fn parse_all(
    mnemonic: &str,
    line: &mut Cursor,
    reader: &mut Reader,
) -> Checked<Vec<Operand<u8, Written>>> {
    line.loose_list(|line| {
        let Some(number) = line.peek().and_then(|word| keyword(mnemonic, word, reader)) else {
            return Operand::parse(line, reader, register, &PARTS);
        };
        let number = Expression::number(line.at(), number.into());
        line.skip(1);
        Ok(Operand::Number((number, None)))
    })
}

/// The number of a fence's set or of a control register.
fn keyword(mnemonic: &str, word: Token, reader: &Reader) -> Option<i64> {
    if mnemonic == "fence" {
        let (mut rest, mut set) = (word.text, 0);
        for letter in ACCESSES.chars() {
            set = set << 1 | i64::from(rest.starts_with(letter));
            rest = rest.strip_prefix(letter).unwrap_or(rest);
        }
        return rest.is_empty().then_some(set);
    }
    let found = CONTROL_REGISTERS.iter().find(|(name, _)| word.is(name));
    found
        .filter(|_| mnemonic.starts_with("csr") && !reader.defines(word.text))
        .map(|found| found.1)
}
