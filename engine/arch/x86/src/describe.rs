//! An instruction's mnemonic, control flow and operands.

use std::collections::BTreeSet;

use esilwars_isa::{Description, Flow, MemoryOperand, Operand};
use iced_x86::{
    Code, Decoder, DecoderOptions, FlowControl, FormatMnemonicOptions, Formatter, Instruction,
    IntelFormatter, OpKind, Register,
};

fn name(register: Register) -> String {
    crate::profile::name(register).into()
}

fn mnemonic(formatter: &mut IntelFormatter, instruction: &Instruction) -> String {
    let mut mnemonic = String::new();
    formatter.format_mnemonic_options(
        instruction,
        &mut mnemonic,
        FormatMnemonicOptions::NO_PREFIXES,
    );
    // The formatter still names sizes and hints before it, and may add `far` or the like after it.
    let is_prefix = |word: &&str| {
        ["data", "addr", "hint-", "rex.", "{"]
            .iter()
            .any(|start| word.starts_with(start))
    };
    let mut words = mnemonic.split(' ');
    words
        .find(|word| !is_prefix(word))
        .unwrap_or_default()
        .into()
}

pub(crate) fn mnemonics() -> Vec<String> {
    let (mut formatter, mut all) = (
        IntelFormatter::new(),
        BTreeSet::from(["invalid", "xlat", "fwait"].map(String::from)),
    );
    for code in Code::values().filter(|code| code.op_code().is_instruction()) {
        let syntax = code.op_code().instruction_string().to_lowercase();
        all.insert(format!("{:?}", code.mnemonic()).to_lowercase());
        all.extend(syntax.split(' ').next().map(String::from));
        let mut instruction = Instruction::default();
        instruction.set_code(code);
        // The formatter has names of its own for these.
        if syntax.starts_with("prefetch") {
            all.insert(mnemonic(&mut formatter, &instruction));
        }
        // A vector comparison is named after its last operand.
        if syntax.contains("mm")
            && syntax.ends_with("imm8")
            && ["cmp", "com", "clmul"]
                .iter()
                .any(|part| syntax.contains(part))
        {
            instruction.set_op_kind(instruction.op_count() - 1, OpKind::Immediate8);
            for condition in 0..32 {
                instruction.set_immediate8(condition);
                all.insert(mnemonic(&mut formatter, &instruction));
            }
        }
    }
    all.into_iter().collect()
}

/// `decoded` is what the CPU model makes of `bytes`.
pub(crate) fn describe(decoded: &Instruction, bits: u32, bytes: &[u8]) -> Description {
    if decoded.is_invalid() {
        return Description::invalid();
    }
    let instruction =
        Decoder::with_ip(bits, bytes, decoded.ip(), DecoderOptions::NO_INVALID_CHECK).decode();
    let operands = (0..instruction.op_count()).map(|index| operand(&instruction, index, bits));
    Description {
        mnemonic: mnemonic(&mut IntelFormatter::new(), decoded),
        flow: flow(&instruction),
        operands: operands.collect(),
    }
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
    Operand::Memory(MemoryOperand {
        text: format!("[{text}]"),
        terms,
        address_mask,
        size,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operands_of_unusual_forms() {
        let first_memory = |bits, bytes: &[u8]| {
            let decoded = Decoder::with_ip(bits, bytes, 0x100, DecoderOptions::NONE).decode();
            describe(&decoded, bits, bytes)
                .operands
                .into_iter()
                .find_map(|operand| match operand {
                    Operand::Memory(memory) => {
                        Some((memory.text, memory.address_mask, memory.size))
                    }
                    _ => None,
                })
        };
        let cases: [(u32, &[u8], _, _, _); 5] = [
            (32, &[0x8a, 0x45, 0xfc], "[ebp - 0x4]", 0xffff_ffff, 1),
            (32, &[0x67, 0x8b, 0x00], "[bx + si]", 0xffff, 4),
            (32, &[0xab], "[edi]", 0xffff_ffff, 4),
            (64, &[0x8b, 0x05, 0x10, 0, 0, 0], "[0x116]", u64::MAX, 4),
            (64, &[0x41, 0x0f, 0x29, 0x00], "[r8]", u64::MAX, 8),
        ];
        for (bits, bytes, text, mask, size) in cases {
            assert_eq!(first_memory(bits, bytes), Some((text.into(), mask, size)));
        }
    }
}
