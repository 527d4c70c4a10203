//! Capstone's reading of ARM64 bytes, and the fields of an instruction's word.

use std::cell::RefCell;

use capstone::arch::BuildsCapstone;
use capstone::arch::arm64::ArchMode;
use capstone::{Capstone, InsnId};
use rustc_hash::FxHashMap;

pub(crate) const LENGTH: u8 = 4;

pub(crate) struct Instruction {
    pub word: u32,
    pub text: String,
    name_length: usize,
}

thread_local! {
    static DISASSEMBLER: Capstone = {
        let built = Capstone::new().arm64().mode(ArchMode::Arm).build();
        built.expect("capstone is built with ARM64")
    };
}

/// The name of every instruction that capstone knows.
pub(crate) fn names() -> Vec<String> {
    DISASSEMBLER.with(|capstone| {
        (1..)
            .map_while(|id| capstone.insn_name(InsnId(id)))
            .collect()
    })
}

/// `None` if the word is no instruction.
pub(crate) fn decode(word: u32, address: u64) -> Option<Instruction> {
    DISASSEMBLER.with(|capstone| {
        let all = capstone
            .disasm_count(&word.to_le_bytes(), address, 1)
            .ok()?;
        let found = all.first()?;
        let text = format!("{} {}", found.mnemonic()?, found.op_str()?);
        let mut instruction = Instruction::new(word, text.trim_end().into());
        // To an assembler, a target with `#` is a distance.
        if let Some(mark) = instruction
            .text
            .rfind('#')
            .filter(|_| instruction.has_target())
        {
            instruction.text.remove(mark);
        }
        Some(instruction).filter(|instruction| instruction.name() != "udf")
    })
}

/// [`decode`], but the text may have other numbers for its first two registers.
///
/// Capstone is slowest at the aliases of arithmetic, so each of those forms is decoded only once.
pub(crate) fn decode_form(word: u32) -> Option<Instruction> {
    const MOST_KEPT: usize = 1 << 16;
    thread_local!(static TEXTS: RefCell<FxHashMap<u32, Option<String>>> = RefCell::default());
    let is_arithmetic = matches!(word >> 23 & 0x3f, 0x14..=0x17 | 0x22..=0x24 | 0x26 | 0x27 | 0x36);
    if !is_arithmetic {
        return decode(word, 0);
    }
    // An alias depends only on which registers are number 31, and on whether the sources are equal.
    let [target, first, second] = [0, 5, 16].map(|start| word >> start & 31);
    let target = if target == 31 { 31 } else { 0 };
    let first = if first == 31 || first == second {
        first
    } else {
        !second & 1
    };
    let form = word & !0x3ff | first << 5 | target;
    let text = TEXTS.with_borrow_mut(|texts| {
        if texts.len() == MOST_KEPT {
            texts.clear();
        }
        let text = texts
            .entry(form)
            .or_insert_with(|| Some(decode(form, 0)?.text));
        text.clone()
    });
    Some(Instruction::new(word, text?))
}

impl Instruction {
    pub fn new(word: u32, text: String) -> Self {
        let end = text.bytes().position(|byte| byte == b' ' || byte == b'.');
        Instruction {
            word,
            name_length: end.unwrap_or(text.len()),
            text,
        }
    }

    /// The mnemonic, without a branch's condition.
    #[inline]
    pub fn name(&self) -> &str {
        &self.text[..self.name_length]
    }

    /// Inlined, it compares with constants.
    #[inline(always)]
    pub fn is(&self, names: &[&str]) -> bool {
        let own = &self.text.as_bytes()[..self.name_length];
        names.iter().any(|name| name.as_bytes() == own)
    }

    /// Each operand's text. A shift counts as an operand.
    pub fn operands(&self) -> impl Iterator<Item = &str> {
        let mut depth = 0;
        let is_cut = move |c: char| {
            depth += i32::from("[{".contains(c)) - i32::from("]}".contains(c));
            c == ',' && depth == 0
        };
        let all = self
            .text
            .split_once(' ')
            .map(|(_, operands)| operands.split(is_cut));
        all.into_iter().flatten().map(str::trim)
    }

    /// Whether its last operand is an address that it holds as a distance.
    pub fn has_target(&self) -> bool {
        self.is(&["b", "bl", "cbz", "cbnz", "tbz", "tbnz", "adr", "adrp"])
            && !self.text.contains('[')
            || self.is_literal()
    }

    pub fn is_literal(&self) -> bool {
        self.matches(0x3b00_0000, 0x1800_0000)
    }

    /// Whether it is the `mov` of a vector's element to a scalar register.
    pub fn is_scalar_move(&self) -> bool {
        self.matches(0xffe0_fc00, 0x5e00_0400)
    }

    pub fn matches(&self, mask: u32, pattern: u32) -> bool {
        self.word & mask == pattern
    }

    pub fn field(&self, start: u8, width: u8) -> u32 {
        self.word >> start & ((1 << width) - 1)
    }

    pub fn signed_field(&self, start: u8, width: u8) -> i64 {
        ((self.word << (32 - start - width)) as i32 >> (32 - width)).into()
    }

    pub fn bit(&self, index: u8) -> bool {
        self.field(index, 1) == 1
    }

    /// The width of an instruction that computes with general registers.
    pub fn bits(&self) -> u8 {
        if self.bit(31) { 64 } else { 32 }
    }

    /// The register that gets the result, or that is loaded or stored.
    pub fn target(&self) -> u32 {
        self.field(0, 5)
    }

    /// The first source, or the base of an address.
    pub fn first(&self) -> u32 {
        self.field(5, 5)
    }

    /// The second source, or the index of an address.
    pub fn second(&self) -> u32 {
        self.field(16, 5)
    }

    /// The third source, or the second register of a pair.
    pub fn third(&self) -> u32 {
        self.field(10, 5)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_form_differs_only_in_the_numbers_of_registers() {
        let outline = |found: Option<Instruction>| {
            let is_register = |operand: &str| {
                operand.starts_with(['x', 'w']) && operand[1..].parse::<u8>().is_ok()
            };
            let found = found?;
            let operands = found
                .operands()
                .map(|one| if is_register(one) { &one[..1] } else { one });
            Some(format!("{} {:?}", found.name(), Vec::from_iter(operands)))
        };
        for count in 0..60_000u32 {
            let word = count.wrapping_mul(0x9e37_79b1);
            let same_sources = word & !0x3e0 | word >> 11 & 0x3e0;
            for word in [
                word,
                word | 0x1f,
                word | 0x3e0,
                word & !0xfc00,
                same_sources,
            ] {
                assert_eq!(
                    outline(decode_form(word)),
                    outline(decode(word, 0)),
                    "{word:#x}"
                );
            }
        }
    }
}
