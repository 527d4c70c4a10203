//! What GBIL needs to know of x86 beyond its ESIL: operands and control flow.

use iced_x86::{Decoder, DecoderOptions, FlowControl, Instruction, OpKind, Register};

use crate::target::{Flow, Memory, Operand};

const PREFIXES: [&str; 10] = [
    "lock", "rep", "repe", "repne", "repz", "repnz", "bnd", "notrack", "xacquire", "xrelease",
];

fn name(register: Register) -> String {
    let name = format!("{register:?}").to_lowercase();
    // iced calls r8b `R8L`.
    if (Register::R8L..=Register::R15L).contains(&register) {
        name.replace('l', "b")
    } else {
        name
    }
}

/// The first word of an instruction's text that is not a prefix.
pub(crate) fn mnemonic(text: &str) -> &str {
    text.split_whitespace()
        .find(|word| !PREFIXES.contains(word))
        .unwrap_or(text)
}

pub(crate) fn describe(bits: u32, bytes: &[u8], address: u64) -> (Flow, Vec<Operand>) {
    // The CPU model has already said that the bytes are an instruction.
    let instruction =
        Decoder::with_ip(bits, bytes, address, DecoderOptions::NO_INVALID_CHECK).decode();
    let operands = (0..instruction.op_count()).map(|index| operand(&instruction, index, bits));
    (flow(&instruction), operands.collect())
}

fn flow(instruction: &Instruction) -> Flow {
    let destination = instruction.near_branch_target();
    match instruction.flow_control() {
        _ if instruction.is_invalid() => Flow::Invalid,
        FlowControl::UnconditionalBranch if instruction.is_jmp_short_or_near() => {
            Flow::Jump(Some(destination))
        }
        FlowControl::UnconditionalBranch | FlowControl::IndirectBranch => Flow::Jump(None),
        FlowControl::ConditionalBranch => Flow::Branch(destination),
        // iced counts `syscall` as a call, but it has no callee in the arena.
        FlowControl::Call | FlowControl::IndirectCall if instruction.is_stack_instruction() => {
            Flow::Call
        }
        FlowControl::Return => Flow::Return,
        FlowControl::Interrupt => Flow::Interrupt,
        _ => Flow::Next,
    }
}

fn mask(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}

fn operand(instruction: &Instruction, index: u32, bits: u32) -> Operand {
    let immediate = |bits| Operand::Constant(instruction.immediate(index) & mask(bits));
    let string = |base| memory(instruction, base, Register::None, None, bits);
    match instruction.op_kind(index) {
        OpKind::Register => Operand::Register(name(instruction.op_register(index))),
        OpKind::NearBranch16 | OpKind::NearBranch32 | OpKind::NearBranch64 => {
            Operand::Constant(instruction.near_branch_target())
        }
        OpKind::FarBranch16 => Operand::Constant(instruction.far_branch16().into()),
        OpKind::FarBranch32 => Operand::Constant(instruction.far_branch32().into()),
        OpKind::Immediate8 | OpKind::Immediate8_2nd => immediate(8),
        OpKind::Immediate16 | OpKind::Immediate8to16 => immediate(16),
        OpKind::Immediate32 | OpKind::Immediate8to32 => immediate(32),
        OpKind::Immediate64 | OpKind::Immediate8to64 | OpKind::Immediate32to64 => immediate(64),
        OpKind::MemorySegSI => string(Register::SI),
        OpKind::MemorySegESI => string(Register::ESI),
        OpKind::MemorySegRSI => string(Register::RSI),
        OpKind::MemorySegDI | OpKind::MemoryESDI => string(Register::DI),
        OpKind::MemorySegEDI | OpKind::MemoryESEDI => string(Register::EDI),
        OpKind::MemorySegRDI | OpKind::MemoryESRDI => string(Register::RDI),
        OpKind::Memory => {
            // iced has already added rip to the displacement.
            let base = Some(instruction.memory_base())
                .filter(|base| !base.is_ip())
                .unwrap_or(Register::None);
            let (index, displacement) = (
                instruction.memory_index(),
                instruction.memory_displacement64(),
            );
            let shown = displacement != 0 || (base, index) == (Register::None, Register::None);
            memory(
                instruction,
                base,
                index,
                shown.then_some(displacement),
                bits,
            )
        }
    }
}

fn memory(
    instruction: &Instruction,
    base: Register,
    index: Register,
    displacement: Option<u64>,
    bits: u32,
) -> Operand {
    let registers = [(base, 1), (index, instruction.memory_index_scale())];
    let registers = registers
        .into_iter()
        .filter(|&(register, _)| register != Register::None);
    let first = registers.clone().find(|(register, _)| register.is_gpr());
    let address_bits = first.map_or(bits, |(register, _)| 8 * register.size() as u32);
    let address_mask = mask(address_bits);
    let (mut text, mut terms) = (String::new(), Vec::new());
    for (register, scale) in registers {
        text += if terms.is_empty() { "" } else { " + " };
        text += &name(register);
        if scale > 1 {
            text += &format!("*{scale}");
        }
        terms.push((Operand::Register(name(register)), scale.into()));
    }
    if let Some(displacement) = displacement.map(|value| value & address_mask) {
        text += &match displacement > address_mask / 2 {
            _ if terms.is_empty() => format!("{displacement:#x}"),
            true => format!(" - {:#x}", displacement.wrapping_neg() & address_mask),
            false => format!(" + {displacement:#x}"),
        };
        terms.push((Operand::Constant(displacement), 1));
    }
    // `lea` has no size of its own, and a uint holds only the start of a wider operand.
    let size = match instruction.memory_size().size() {
        0 => bits as usize / 8,
        size => size.min(8),
    };
    Operand::Memory(Memory {
        text: format!("[{text}]"),
        terms,
        address_mask,
        size,
    })
}
