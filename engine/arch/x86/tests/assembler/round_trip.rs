//! Instructions from iced-x86, written as text and assembled again.

use iced_x86::{
    Code, Decoder, DecoderOptions, Encoder, EncodingKind, Instruction, Mnemonic, OpCodeInfo,
    OpCodeOperandKind, OpKind, Register,
};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use crate::common::{assert_none, canonical, hex, meaning, random_instructions, text};

/// Reassembles an instruction's text, and describes any change of meaning.
fn failure(bits: u32, instruction: &Instruction) -> Option<String> {
    let (source, code) = (text(instruction), instruction.code());
    let ours = match crate::assemble(&format!("w.x86-{bits}.asm"), &source) {
        Ok(assembly) => assembly.bytes,
        Err(error) => {
            return Some(format!(
                "{bits} {code:?} `{source}`: {} {:?}",
                error.cause, error.help
            ));
        }
    };
    let mut got = meaning(bits, &ours, decoder_options(bits, code.op_code()));
    let mut wanted = canonical(*instruction);
    if code.op_code().fwait() {
        // The decoder reads `finit` as the two instructions `wait` and `fninit`.
        (got, wanted) = (hex(&ours), hex(&encoded(bits, instruction)?));
    }
    (got != wanted).then(|| format!("{bits} {code:?} `{source}`: {} is `{got}`", hex(&ours)))
}

fn decoder_options(bits: u32, form: &OpCodeInfo) -> u32 {
    let is_amd_only = bits == 64 && !form.intel_decoder64();
    form.decoder_option() | if is_amd_only { DecoderOptions::AMD } else { 0 }
}

fn encoded(bits: u32, instruction: &Instruction) -> Option<Vec<u8>> {
    let mut encoder = Encoder::new(bits);
    encoder.encode(instruction, 0).ok()?;
    Some(encoder.take_buffer())
}

/// Sets an operand from the name of its kind alone, so as not to share the assembler's table.
fn fill(
    instruction: &mut Instruction,
    index: u32,
    kind: OpCodeOperandKind,
    bits: u32,
    prefer_memory: bool,
) {
    let name = format!("{kind:?}");
    let named =
        |name: &str| Register::values().find(|each| format!("{each:?}").eq_ignore_ascii_case(name));
    let long = bits == 64;
    let class = name.split('_').next().unwrap_or_default();
    let kind = if name.contains("mem")
        && !name.ends_with("reg_mem")
        && (prefer_memory || !name.contains("_or_"))
    {
        let form = instruction.op_code();
        let address_bits = if form.address_size() == 0 {
            bits
        } else {
            form.address_size()
        };
        let own_size = instruction.op0_register().size() as u32 * 8;
        let sized_by_register =
            form.op0_kind() != kind && format!("{:?}", form.op0_kind()).ends_with("reg_mem");
        let base = match if sized_by_register {
            own_size
        } else {
            address_bits
        } {
            _ if name == "mem_offs" => Register::None,
            16 => Register::BX,
            32 => Register::EBX,
            _ => Register::RBX,
        };
        instruction.set_memory_base(base);
        instruction.set_memory_displacement64(0x40);
        instruction.set_memory_displ_size(if base == Register::None { bits / 8 } else { 1 });
        if name.contains("vsib") {
            instruction
                .set_memory_index(named(&format!("{}mm7", &name[name.len() - 1..])).unwrap());
        }
        OpKind::Memory
    } else {
        match (name.as_str(), class) {
            ("seg_rSI", _) => [OpKind::MemorySegESI, OpKind::MemorySegRSI][usize::from(long)],
            ("seg_rDI", _) => [OpKind::MemorySegEDI, OpKind::MemorySegRDI][usize::from(long)],
            ("es_rDI", _) => [OpKind::MemoryESEDI, OpKind::MemoryESRDI][usize::from(long)],
            ("seg_rBX_al", _) => {
                instruction.set_memory_base(if long { Register::RBX } else { Register::EBX });
                instruction.set_memory_index(Register::AL);
                OpKind::Memory
            }
            (_, "imm8" | "imm4")
                if index > 0
                    && matches!(
                        instruction.op_kind(index - 1),
                        OpKind::Immediate8 | OpKind::Immediate16
                    ) =>
            {
                OpKind::Immediate8_2nd
            }
            (_, "imm8" | "imm4") => OpKind::Immediate8,
            (_, "imm16") => OpKind::Immediate16,
            (_, "imm32") => OpKind::Immediate32,
            (_, "imm64") => OpKind::Immediate64,
            (_, "imm8sex16") => OpKind::Immediate8to16,
            (_, "imm8sex32") => OpKind::Immediate8to32,
            (_, "imm8sex64") => OpKind::Immediate8to64,
            (_, "imm32sex64") => OpKind::Immediate32to64,
            (_, "farbr2") => OpKind::FarBranch16,
            (_, "farbr4") => OpKind::FarBranch32,
            ("brdisp_2", _) | (_, "br16") => OpKind::NearBranch16,
            (_, "br32" | "br64" | "brdisp" | "xbegin") => {
                [OpKind::NearBranch32, OpKind::NearBranch64][usize::from(long)]
            }
            _ => {
                let first = match class {
                    "r8" => Register::AL,
                    "r16" => Register::AX,
                    "r32" => Register::EAX,
                    "r64" => Register::RAX,
                    "seg" => Register::SS,
                    "sti" => Register::ST1,
                    "cr" => Register::CR2,
                    "kp1" => Register::K2,
                    "xmmp3" | "zmmp3" => named(&format!("{}3", &class[..3])).unwrap(),
                    _ => named(&format!("{class}0")).unwrap_or(Register::None),
                };
                let register = named(&name)
                    .unwrap_or_else(|| first + index + u32::from(first != Register::CR2));
                instruction.set_op_register(index, register);
                OpKind::Register
            }
        }
    };
    instruction.set_op_kind(index, kind);
    let value = if name == "imm8_const_1" { 1 } else { 5 };
    let _ = instruction.try_set_immediate_i32(index, value);
}

fn sample(form: &OpCodeInfo, bits: u32, prefer_memory: bool) -> Option<Instruction> {
    let mut instruction = Instruction::default();
    instruction.set_code(form.code());
    for (&kind, index) in form.op_kinds().iter().zip(0..) {
        fill(&mut instruction, index, kind, bits, prefer_memory);
    }
    if form.require_op_mask_register() || (prefer_memory && form.can_use_op_mask_register()) {
        instruction.set_op_mask(Register::K1);
    }
    instruction.set_is_broadcast(prefer_memory && form.can_broadcast() && bits == 64);
    let bytes =
        encoded(bits, &instruction).unwrap_or_else(|| panic!("no sample of {:?}", form.code()));
    let mut decoded = Decoder::new(
        bits,
        &bytes[usize::from(form.fwait())..],
        decoder_options(bits, form),
    )
    .decode();
    if decoded.is_invalid() {
        return None;
    }
    if form.fwait() {
        decoded.set_code(form.code());
    }
    Some(decoded)
}

/// Not Knights Corner's, nor one of the undocumented op-codes that are all called `undoc`.
fn has_a_name(form: &OpCodeInfo) -> bool {
    form.is_instruction()
        && form.decoder_option() != DecoderOptions::KNC
        && form.mnemonic() != Mnemonic::Undoc
}

#[test]
fn every_form_in_the_tables_assembles() {
    let (mut count, mut failures, mut invalid) = (0, Vec::new(), Vec::new());
    for form in Code::values()
        .map(Code::op_code)
        .filter(|form| has_a_name(form))
    {
        for bits in [32, 64]
            .into_iter()
            .filter(|&bits| form.is_available_in_mode(bits))
        {
            count += 1;
            for prefer_memory in [false, true] {
                match sample(form, bits, prefer_memory) {
                    Some(instruction) => failures.extend(failure(bits, &instruction)),
                    None => invalid.push(form.code()),
                }
            }
        }
    }
    failures.dedup();
    assert_none(&failures);
    // The tables list these, but iced-x86's own decoder finds their bytes invalid.
    invalid.dedup();
    assert_eq!(
        invalid,
        [Code::Popw_CS, Code::Montmul_16, Code::Montmul_64, Code::Ud0]
    );
    println!("{count} forms");
    assert!(count > 8000);
}

#[test]
fn random_instructions_keep_their_meaning() {
    for bits in [32, 64] {
        let instructions = random_instructions(bits).take(20_000);
        assert_none(
            &instructions
                .filter_map(|each| failure(bits, &each))
                .collect::<Vec<_>>(),
        );
    }
}

/// Text that is mostly wrong: whatever is accepted must be one whole instruction with its registers.
#[test]
fn odd_operands_are_refused_or_kept() {
    let operands: Vec<&str> = "al,ah,sil,cl,ax,dx,eax,esp,r9d,rax,r13,es,cr8,dr7,st0,st3,mm1,xmm1,xmm9,xmm20,ymm2,\
        zmm3,k1,bnd1,tmm1,rip,xmm1{k1},zmm1{z},{sae},{rz-sae},0,1,-1,15,200,0x8000,-0x80000000,0xffffffff,\
        0xffffffffffffffff,word 1,short $,far 1:2,[0],[-1],[eax],[bp+si],[ax],[eip+1],[rip-1],[rel $],[r12*8],\
        [rax+xmm2],[zmm30*2],byte [esi],dword es:[edi],qword [rax]{1to8},far [eax],[ebx+al],[byte 1]"
        .split(',').collect();
    let prefixes = ["", "", "", "", "", "o16", "a16", "a32", "a64", "{evex}"];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut accepted = 0;
    for form in Code::values()
        .map(Code::op_code)
        .filter(|form| has_a_name(form) && !form.fwait())
    {
        for bits in [32, 64].repeat(if form.encoding() == EncodingKind::Legacy {
            30
        } else {
            4
        }) {
            let mut pick = |from: &[&'static str]| from[random.next_u32() as usize % from.len()];
            let written: Vec<&str> = form.op_kinds().iter().map(|_| pick(&operands)).collect();
            let source = format!(
                "{} {:?} {}",
                pick(&prefixes),
                form.mnemonic(),
                written.join(",")
            );
            let Ok(ours) = crate::assemble(&format!("w.x86-{bits}.asm"), &source) else {
                continue;
            };
            let decoded = Decoder::new(bits, &ours.bytes, 0).decode();
            // Some forms decode only on old processors, and 16-bit branches in 64-bit mode only on AMD.
            if written.is_empty()
                || form.decoder_option() != 0
                || (bits == 64 && source.contains("16"))
                || source.contains("word 1")
            {
                continue;
            }
            accepted += 1;
            let shown = text(&decoded);
            let registers: Vec<_> = (0..decoded.op_count())
                .map(|index| decoded.op_register(index))
                .collect();
            let kept = format!("{registers:?}").to_lowercase();
            assert_eq!(
                decoded.len(),
                ours.bytes.len(),
                "{bits} `{source}` is `{shown}`"
            );
            for register in written.iter().filter(|each| {
                each.len() > 2 && each.starts_with(['e', 'r', 'x', 'y', 'z']) && !each.contains('{')
            }) {
                assert!(
                    kept.contains(register) || shown.contains(register) || shown == "nop",
                    "{bits} `{source}` is `{shown}`"
                );
            }
        }
    }
    assert!(accepted > 1000, "{accepted}");
}
