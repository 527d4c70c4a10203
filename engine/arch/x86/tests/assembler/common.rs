//! Generates instructions, and says whether two encodings mean the same.

use iced_x86::{
    Code, Decoder, Formatter, Instruction, IntelFormatter, MemorySizeOptions, Mnemonic, OpKind,
    Register,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[track_caller]
pub fn assert_none(failures: &[String]) {
    assert!(
        failures.is_empty(),
        "{} failures:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

/// The valid instructions among seeded random bytes, each at address 0.
pub fn random_instructions(bits: u32) -> impl Iterator<Item = Instruction> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(bits.into());
    let escapes: [&[u8]; 12] = [
        &[],
        &[],
        &[],
        &[0x48],
        &[0x66],
        &[0x0f],
        &[0x66, 0x0f],
        &[0xf3, 0x0f],
        &[0x66, 0x0f, 0x38],
        &[0xc5],
        &[0xc4, 0xe2],
        &[0x62, 0xf1],
    ];
    escapes.into_iter().cycle().filter_map(move |escape| {
        let mut bytes = [0; 15];
        random.fill_bytes(&mut bytes);
        bytes[..escape.len()].copy_from_slice(escape);
        Some(Decoder::new(bits, &bytes, 0).decode()).filter(|each| !each.is_invalid())
    })
}

/// Intel syntax, with every size spelt out.
pub fn text(instruction: &Instruction) -> String {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_memory_size_options(MemorySizeOptions::Always);
    options.set_rip_relative_addresses(true);
    options.set_show_branch_size(false);
    options.set_hex_prefix("0x");
    options.set_hex_suffix("");
    let mut text = String::new();
    formatter.format(instruction, &mut text);
    // Where the formatter's dialect is neither rasm2's, NASM's nor GNU's.
    let name = format!("{:?}", instruction.mnemonic()).to_lowercase();
    match (instruction.code(), instruction.op0_kind()) {
        (Code::Pushaw | Code::Popaw | Code::Iretw, _) => format!("{name}w"),
        (Code::Lgdt_m1664 | Code::Lidt_m1664 | Code::Sgdt_m1664 | Code::Sidt_m1664, _) => {
            text.replace("fword", "tbyte")
        }
        (Code::Smint_0F7E, _) => "smintold".to_owned(),
        _ if instruction.op_code().require_op_mask_register() => {
            let mask = instruction.op_mask().number();
            text.replace(&format!(",k{mask}"), &format!("{{k{mask}}}"))
        }
        (_, OpKind::FarBranch16) => format!(
            "{name} word {}:{}",
            instruction.far_branch_selector(),
            instruction.far_branch16()
        ),
        (_, OpKind::FarBranch32) => format!(
            "{name} {}:{}",
            instruction.far_branch_selector(),
            instruction.far_branch32()
        ),
        _ => text
            .replace("st(0)", "st")
            .replace("prefetch_reserved", &name)
            .replace("prefetch_exclusive", &name)
            .replace("hint-taken", "ds")
            .replace("hint-not-taken", "cs"),
    }
}

/// What bytes decode to, in a spelling that is the same for all encodings of one instruction.
pub fn meaning(bits: u32, bytes: &[u8], decoder_options: u32) -> String {
    let mut decoder = Decoder::new(bits, bytes, decoder_options);
    decoder.iter().map(canonical).collect::<Vec<_>>().join("; ")
}

pub fn canonical(mut instruction: Instruction) -> String {
    let (base, index) = (instruction.memory_base(), instruction.memory_index());
    if index == Register::None {
        instruction.set_memory_index_scale(1);
    } else if base == Register::None && index.is_gpr() && instruction.memory_index_scale() == 1 {
        instruction.set_memory_base(index);
        instruction.set_memory_index(Register::None);
    } else if base == Register::None && index.is_gpr() && instruction.memory_index_scale() == 2 {
        instruction.set_memory_base(index);
        instruction.set_memory_index_scale(1);
    }
    if instruction.is_string_instruction() {
        // The destination ignores a segment prefix, and `ds` is the source's default.
        let has_source = (0..2).any(|operand| {
            matches!(
                instruction.op_kind(operand),
                OpKind::MemorySegSI | OpKind::MemorySegESI | OpKind::MemorySegRSI
            )
        });
        if !has_source || instruction.segment_prefix() == Register::DS {
            instruction.set_segment_prefix(Register::None);
        }
    }
    if instruction.code() == Code::Xchg_r32_EAX && instruction.op0_register() == Register::EAX {
        return "nop".to_owned();
    }
    let is_memory = instruction.op0_kind() == OpKind::Memory;
    if instruction.mnemonic() == Mnemonic::Xchg && !is_memory {
        let mut pair = [instruction.op0_register(), instruction.op1_register()];
        pair.sort();
        // A register exchanged with itself is `nop`, unless that clears its upper half.
        let is_idle = pair[0] == pair[1] && pair[0].full_register() == Register::RAX;
        return if is_idle && !pair[0].is_gpr8() {
            "nop".to_owned()
        } else {
            format!("xchg {pair:?}")
        };
    }
    // The formatter shows this prefix on only one of the two encodings of `mov [0x100], eax`.
    text(&instruction)
        .replace("addr32 mov ", "mov ")
        .replace("addr16 mov ", "mov ")
}
