//! Capstone's reading of ARM64 bytes, and the fields of an instruction's word.

use capstone::arch::BuildsCapstone;
use capstone::arch::arm64::ArchMode;
use capstone::{Capstone, InsnId};

pub(crate) const LENGTH: u8 = 4;

pub(crate) struct Instruction {
    pub word: u32,
    pub text: String,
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
        let mut instruction = Instruction {
            word,
            text: text.trim_end().into(),
        };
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

impl Instruction {
    /// The mnemonic, without a branch's condition.
    pub fn name(&self) -> &str {
        self.text.split([' ', '.']).next().unwrap_or_default()
    }

    pub fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.name())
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
