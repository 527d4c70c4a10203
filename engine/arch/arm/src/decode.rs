//! Capstone's reading of ARM and Thumb bytes, as plain values.

use capstone::arch::arm::{ArchMode, ArmOperand, ArmOperandType, ArmShift};
use capstone::arch::{BuildsCapstone, DetailsArchInsn};
use capstone::{Capstone, InsnId, RegId};
use esilwars_isa::Window;

use crate::State;
use crate::profile::{self, Register};

/// The condition that always holds.
pub(crate) const ALWAYS: u8 = 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShiftKind {
    Left,
    Right,
    RightSigned,
    Rotate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shift {
    None,
    By(ShiftKind, u8),
    ByRegister(ShiftKind, Register),
    /// `rrx`.
    ThroughCarry,
}

/// A register as a second operand or an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shifted {
    pub register: Register,
    pub shift: Shift,
    pub is_subtracted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Register(Shifted),
    /// The flag is set on some offsets after `[…]`, whose number is then positive.
    Immediate(i32, bool),
    Memory {
        base: Register,
        index: Option<Shifted>,
        offset: i32,
    },
    /// A system or coprocessor register, and the like.
    Other,
}

pub(crate) struct Instruction {
    /// Without condition, `s`, width or data type.
    pub name: String,
    pub text: String,
    pub condition: u8,
    /// Whether capstone says that it sets flags, which it also says of every `adc`, `sbc` and `rsc`.
    pub reported_flags: bool,
    pub writes_back: bool,
    pub operands: Vec<Operand>,
    /// Its bits. The first halfword of a 32-bit Thumb instruction is the high one.
    pub word: u32,
    pub length: u8,
    pub is_thumb: bool,
}

thread_local! {
    static DISASSEMBLERS: [Capstone; 2] = [ArchMode::Arm, ArchMode::Thumb].map(|mode| {
        let built = Capstone::new().arm().mode(mode).detail(true).build();
        built.expect("capstone is built with ARM")
    });
}

pub(crate) fn length(state: State, bytes: &Window) -> u8 {
    if state.is_thumb() && bytes[1] < 0xe8 {
        2
    } else {
        4
    }
}

/// The name of every instruction that capstone knows.
pub(crate) fn names() -> Vec<String> {
    DISASSEMBLERS.with(|[capstone, _]| {
        (1..)
            .map_while(|id| capstone.insn_name(InsnId(id)))
            .collect()
    })
}

/// `None` if the bytes are no instruction.
pub(crate) fn decode(state: State, bytes: &Window, address: u64) -> Option<Instruction> {
    let (length, is_thumb) = (length(state, bytes), state.is_thumb());
    // An instruction in an IT block is read after the `it` that gives it its condition.
    let mut code = match state {
        State::ThumbIf(condition) => vec![condition << 4 | 8, 0xbf],
        State::Misaligned => return None,
        _ => Vec::new(),
    };
    let before = code.len();
    code.extend(&bytes[..length.into()]);
    let word = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
    DISASSEMBLERS.with(|disassemblers| {
        let capstone = &disassemblers[usize::from(is_thumb)];
        let start = address.wrapping_sub(before as u64);
        let all = capstone.disasm_count(&code, start, 1 + before / 2).ok()?;
        let found = all
            .get(before / 2)
            .filter(|found| found.len() == length.into())?;
        let detail = capstone.insn_detail(found).ok()?;
        let detail = detail.arch_detail();
        let detail = detail.arm()?;
        let (mnemonic, operands) = (found.mnemonic()?, found.op_str()?);
        let mut instruction = Instruction {
            name: capstone
                .insn_name(found.id())
                .unwrap_or_else(|| mnemonic.into()),
            text: format!("{mnemonic} {operands}").trim_end().into(),
            condition: (detail.cc() as u8)
                .checked_sub(1)
                .unwrap_or(ALWAYS)
                .min(ALWAYS),
            reported_flags: detail.update_flags(),
            writes_back: detail.writeback(),
            operands: detail
                .operands()
                .map(|found| operand(capstone, &found))
                .collect(),
            word: match (is_thumb, length) {
                (false, _) => word,
                (true, 2) => word & 0xffff,
                (true, _) => word.rotate_left(16),
            },
            length,
            is_thumb,
        };
        if instruction.is(&["b", "bl", "blx", "cbz", "cbnz"]) {
            instruction.text = instruction.text.replace('#', "");
        }
        if let ("adr", Some(target), Some(distance)) = (
            instruction.name.as_str(),
            instruction.register(0),
            instruction.immediate(1),
        ) {
            // An assembler takes the address, and capstone gives the distance.
            let start = address.wrapping_add(4) as u32 & !3;
            instruction.text = format!("{mnemonic} {target}, {:#x}", start.wrapping_add(distance));
        }
        Some(instruction)
    })
}

fn operand(capstone: &Capstone, found: &ArmOperand) -> Operand {
    let register = |id: RegId| profile::find(&capstone.reg_name(id)?);
    let shifted = |id| {
        use ShiftKind::*;
        let shift = match found.shift {
            ArmShift::Invalid | ArmShift::Lsl(0) | ArmShift::Ror(0) => Shift::None,
            ArmShift::Rrx(_) | ArmShift::RrxReg(_) => Shift::ThroughCarry,
            ArmShift::Lsl(count) => Shift::By(Left, count as u8),
            ArmShift::Lsr(count) => Shift::By(Right, count as u8),
            ArmShift::Asr(count) => Shift::By(RightSigned, count as u8),
            ArmShift::Ror(count) => Shift::By(Rotate, count as u8),
            ArmShift::LslReg(count) => Shift::ByRegister(Left, register(count)?),
            ArmShift::LsrReg(count) => Shift::ByRegister(Right, register(count)?),
            ArmShift::AsrReg(count) => Shift::ByRegister(RightSigned, register(count)?),
            ArmShift::RorReg(count) => Shift::ByRegister(Rotate, register(count)?),
        };
        Some(Shifted {
            register: register(id)?,
            shift,
            is_subtracted: found.subtracted,
        })
    };
    let known = match found.op_type {
        ArmOperandType::Reg(id) => shifted(id).map(Operand::Register),
        ArmOperandType::Imm(value) => Some(Operand::Immediate(value, found.subtracted)),
        ArmOperandType::Mem(memory) => register(memory.base()).map(|base| Operand::Memory {
            base,
            index: shifted(memory.index()),
            offset: memory.disp(),
        }),
        _ => None,
    };
    known.unwrap_or(Operand::Other)
}

impl Instruction {
    pub fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.name.as_str())
    }

    pub fn bit(&self, index: u8) -> bool {
        self.word >> index & 1 == 1
    }

    pub fn sets_flags(&self) -> bool {
        let after_name = self.text.strip_prefix(&self.name).unwrap_or_default();
        match self.is(&["adc", "sbc", "rsc"]) {
            true => after_name.starts_with('s'),
            false => self.reported_flags,
        }
    }

    pub fn operand(&self, index: usize) -> Operand {
        self.operands.get(index).copied().unwrap_or(Operand::Other)
    }

    pub fn register(&self, index: usize) -> Option<Register> {
        match self.operand(index) {
            Operand::Register(shifted) => Some(shifted.register),
            _ => None,
        }
    }

    pub fn immediate(&self, index: usize) -> Option<u32> {
        match self.operand(index) {
            Operand::Immediate(value, _) => Some(value as u32),
            _ => None,
        }
    }

    /// The registers from operand `first` on, as in a list.
    pub fn registers(&self, first: usize) -> Option<Vec<Register>> {
        (first..self.operands.len())
            .map(|index| self.register(index))
            .collect()
    }

    /// The number of the memory operand.
    pub fn memory_operand(&self) -> Option<usize> {
        self.operands
            .iter()
            .position(|operand| matches!(operand, Operand::Memory { .. }))
    }
}
