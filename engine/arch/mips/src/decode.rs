//! Capstone's reading of MIPS bytes, and the fields of an instruction's word.

use capstone::arch::BuildsCapstone;
use capstone::arch::mips::ArchMode;
use capstone::{Capstone, InsnId};

use crate::opcodes::Opcode;

pub(crate) const LENGTH: u8 = 4;

pub(crate) struct Instruction {
    pub word: u32,
    /// The CPU's width.
    pub bits: u8,
    pub text: String,
    /// `None` outside the integer set.
    pub opcode: Option<Opcode>,
}

thread_local! {
    static DISASSEMBLERS: [Capstone; 2] = [ArchMode::Mips32, ArchMode::Mips64].map(|mode| {
        let built = Capstone::new().mips().mode(mode).build();
        built.expect("capstone is built with MIPS")
    });
}

/// The name of every instruction that capstone knows.
pub(crate) fn names() -> Vec<String> {
    DISASSEMBLERS.with(|[capstone, _]| {
        (1..)
            .map_while(|id| capstone.insn_name(InsnId(id)))
            .collect()
    })
}

/// `None` if the word is no instruction.
pub(crate) fn decode(bits: u8, word: u32, address: u64) -> Option<Instruction> {
    DISASSEMBLERS.with(|disassemblers| {
        let all = disassemblers[usize::from(bits == 64)]
            .disasm_count(&word.to_le_bytes(), address, 1)
            .ok()?;
        let found = all.first()?;
        let text = format!("{} {}", found.mnemonic()?, found.op_str()?);
        let opcode = Opcode::of(word).filter(|opcode| bits == 64 || !opcode.is_wide());
        Some(Instruction {
            word,
            bits,
            text: text.trim_end().into(),
            opcode,
        })
    })
}

impl Instruction {
    /// The mnemonic as it is shown, which may be an alias, without a data type.
    pub fn shown_name(&self) -> &str {
        self.text.split([' ', '.']).next().unwrap_or_default()
    }

    /// The name of its opcode, or nothing.
    pub fn name(&self) -> &'static str {
        self.opcode.map_or("", |opcode| opcode.name)
    }

    pub fn operands(&self) -> impl Iterator<Item = &str> {
        self.text
            .split_once(' ')
            .into_iter()
            .flat_map(|(_, operands)| operands.split(", "))
    }

    pub fn field(&self, start: u8, width: u8) -> u32 {
        self.word >> start & ((1 << width) - 1)
    }

    pub fn rs(&self) -> u32 {
        self.field(21, 5)
    }

    pub fn rt(&self) -> u32 {
        self.field(16, 5)
    }

    pub fn rd(&self) -> u32 {
        self.field(11, 5)
    }

    pub fn shift(&self) -> u8 {
        self.field(6, 5) as u8
    }

    pub fn signed(&self) -> i64 {
        (self.word as i16).into()
    }

    /// Whether it works on 32 bits, whatever the CPU's width.
    pub fn is_narrow(&self) -> bool {
        !self.opcode.is_some_and(Opcode::is_wide)
    }
}
