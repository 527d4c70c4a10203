//! The words that the reference reads otherwise than IMAC hardware does.

use std::sync::LazyLock;

use crate::decode::{self, Instruction};
use crate::field::Choice::Any;
use crate::field::Field::{Memory, Number, Upper};
use crate::opcodes::{self, IMMEDIATE, Opcode, STORE_OFFSET, Table};
use crate::profile::ZERO;

/// The name of a word whose major opcode the reference does not know.
pub(super) const UNKNOWN: &str = "unknown";
/// The name of any floating-point instruction but a load or a store.
pub(super) const FLOAT: &str = "float";

/// Nothing for a word on which the reference traps.
pub(crate) fn decode(bits: u8, word: u32) -> Option<Instruction> {
    let found = decode::find(extra(bits), bits, word)
        .or_else(|| decode::find(opcodes::all(bits), bits, word))?;
    let may_be_hint = ["c.addi", "c.li", "c.lui", "c.slli", "c.mv", "c.add"]
        .contains(&found.opcode.name.as_str());
    let is_refused = (may_be_hint && found.operands.rd == ZERO) || found.meaning() == "fence.tso";
    (!is_refused).then_some(found)
}

/// The reference steps over four bytes for a halfword of zeros.
pub(crate) fn length(word: u32) -> u8 {
    if word as u16 == 0 {
        4
    } else {
        opcodes::length(word)
    }
}

pub(crate) fn extra(bits: u8) -> &'static [Opcode] {
    static TABLES: [LazyLock<Vec<Opcode>>; 2] =
        [LazyLock::new(|| table(32)), LazyLock::new(|| table(64))];
    &TABLES[usize::from(bits == 64)]
}

#[rustfmt::skip]
fn table(bits: u8) -> Vec<Opcode> {
    let mut t = Table::default();
    for major in [0x0b, 0x1f, 0x2b, 0x3f, 0x57, 0x5b, 0x5f, 0x6b, 0x77, 0x7b] {
        t.pattern(UNKNOWN, major, 0x7f, &[]);
    }
    t.pattern(UNKNOWN, 0x1040_0073, 0xfff0_7fff, &[]);
    for (name, word) in [("uret", 0x0020_0073), ("hret", 0x2020_0073), ("dret", 0x7b20_0073)] {
        t.group(name, word, &[]);
    }
    float_accesses(&mut t, bits);
    float_arithmetic(&mut t, bits);
    t.pattern("unimp", 0, 0xffff, &[]);
    // It takes numbers that are reserved: a zero where there may be none, and long shifts on RV32.
    for opcode in opcodes::all(64) {
        let mut lenient = opcode.clone();
        if let Some(Number(layout) | Upper(layout)) = lenient.fields.last_mut()
            && (!std::mem::replace(&mut layout.may_be_zero, true) || ["slli", "srli", "srai"].contains(&opcode.meaning))
        {
            t.0.push(lenient);
        }
    }
    t.0
}

/// The register that they move is left out, since the model has none.
#[rustfmt::skip]
fn float_accesses(t: &mut Table, bits: u8) {
    for (load, store, minor) in [("flw", "fsw", 2), ("fld", "fsd", 3), ("flq", "fsq", 4)] {
        t.pattern(load, minor << 12 | 0x07, 0x707f, &[Memory(IMMEDIATE, Any(15))]);
        t.pattern(store, minor << 12 | 0x27, 0x707f, &[Memory(STORE_OFFSET, Any(15))]);
    }
    // Each compressed one finds its address as the integer access of its size does.
    let forms = [
        ("fld", "c.ld", 0x2000), ("fsd", "c.sd", 0xa000), ("fld", "c.ldsp", 0x2002), ("fsd", "c.sdsp", 0xa002),
        ("flw", "c.lw", 0x6000), ("fsw", "c.sw", 0xe000), ("flw", "c.lwsp", 0x6002), ("fsw", "c.swsp", 0xe002),
    ];
    for &(name, like, word) in &forms[..if bits == 32 { 8 } else { 4 }] {
        t.pattern(name, word, 0xe003, opcodes::named(64, like).map_or(&[], |like| &like.fields[1..]));
    }
}

#[rustfmt::skip]
fn float_arithmetic(t: &mut Table, bits: u8) {
    const ANY: Option<u32> = None;
    for format in [0, 1, 3] {
        for major in [0x43, 0x47, 0x4b, 0x4f] {
            t.pattern(FLOAT, format << 25 | major, 0x0600_007f, &[]);
        }
        // An operation, its second source, and its rounding.
        let mut add = |operation: u32, source: Option<u32>, rounding: Option<u32>| {
            let word = operation << 27 | format << 25 | source.unwrap_or(0) << 20 | rounding.unwrap_or(0) << 12 | 0x53;
            t.pattern(FLOAT, word, 0xfe00_007f | source.map_or(0, |_| 31 << 20) | rounding.map_or(0, |_| 7 << 12), &[]);
        };
        (0..4).for_each(|operation| add(operation, ANY, ANY));
        for (operation, kinds) in [(4, 3), (5, 2), (20, 3)] {
            (0..kinds).for_each(|kind| add(operation, ANY, Some(kind)));
        }
        // A conversion that cannot round has no rounding.
        for source in [0, 1, 3].into_iter().filter(|&source| source != format) {
            add(8, Some(source), (source < format).then_some(0));
        }
        for integer in 0..u32::from(bits) / 16 {
            add(24, Some(integer), ANY);
            add(26, Some(integer), (format > 0 && integer < 2).then_some(0));
        }
        add(11, Some(0), ANY);
        add(28, Some(0), Some(1));
        if format == 0 || bits == 64 {
            add(28, Some(0), Some(0));
            add(30, Some(0), Some(0));
        }
    }
}
