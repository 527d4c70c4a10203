//! From one instruction, with its operands evaluated, to bytes.
//!
//! Every form that iced-x86 lists for the mnemonic is tried, and the best one that encodes wins.

use iced_x86::{
    Code, Decoder, DecoderOptions, Encoder, EncodingKind, Instruction, Mnemonic, OpKind, Register,
    RoundingControl,
};

use super::bind::{self, Bound};
use super::operand::Value;
use super::operand::{Anchor, Head, Marks, Operand, OperandKind, Reach};
use super::slot::Slot;
use super::{caution, implied, rasm2, refusal};
use esilwars_syntax::{Checked, Dialect, Encoded, Fault};

const MAX_INSTRUCTION_BYTES: usize = 15;
const LOCK: u8 = 0xf0;
const OPERAND_SIZE: u8 = 0x66;

pub(super) type Argument = Operand<Value>;

/// Where an instruction goes.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub bits: u32,
    pub address: i128,
    /// Shorter encodings are used only if there is no other.
    pub min_length: usize,
}

pub(super) struct Request<'a> {
    pub head: &'a Head,
    pub operands: Vec<Argument>,
    pub site: Site,
}

/// An encoding's drawbacks, its length, and the length of its immediates.
type Rank = ([bool; 7], usize, usize);

/// A form, and the operands in its order.
type Candidate = (Code, Vec<Argument>);

pub(super) fn encode(head: &Head, operands: &[Argument], site: Site) -> Checked<Encoded> {
    let request = Request::new(head, operands, site);
    refusal::check_registers(&request)?;
    let mut candidates = request.candidates();
    let mut warning = request.settle_memory_size(&mut candidates)?;
    let mut best: Option<(Rank, Vec<u8>, Bound)> = None;
    let mut refused: Option<((usize, u32), Fault)> = None;
    for (code, operands) in &candidates {
        let attempt = bind::bind(&request, *code, operands)
            .and_then(|bound| Ok((request.bytes(&bound, operands)?, bound)));
        match attempt {
            Ok((bytes, bound)) => {
                let rank = request.rank(&bound, bytes.len());
                if best.as_ref().is_none_or(|(least, ..)| rank < *least) {
                    best = Some((rank, bytes, bound));
                }
            }
            // The form with the widest fields says best why none would do.
            Err(fault) => {
                let room = (refusal::room(*code), code.op_code().operand_size());
                if refused.as_ref().is_none_or(|(most, _)| room > *most) {
                    refused = Some((room, fault));
                }
            }
        }
    }
    let Some((_, bytes, bound)) = best else {
        return Err(refused.map_or_else(|| refusal::no_form(&request), |(_, fault)| fault));
    };
    let instruction = bound.instruction;
    if head.prefixes.contains(&LOCK)
        && !(instruction.op_code().can_use_lock_prefix()
            && instruction.op0_kind() == OpKind::Memory)
    {
        let cause = "with `lock` this is an invalid instruction, and running it is death";
        warning = Some(Fault::new(head.at, cause));
    }
    let mut encoded = Encoded::new(bytes);
    encoded.is_relative = bound.is_relative;
    encoded.warnings.extend(warning.or(bound.warning));
    encoded.cautions = caution::cautions(&request, &instruction);
    Ok(encoded)
}

impl<'a> Request<'a> {
    fn new(head: &'a Head, written: &[Argument], site: Site) -> Self {
        let mut operands = written.to_vec();
        let has_slot = |wanted: fn(Slot) -> bool| {
            let mut kinds = head
                .spelling
                .codes
                .iter()
                .flat_map(|code| code.op_code().op_kinds());
            kinds.any(|&kind| wanted(Slot::of(kind)))
        };
        for operand in &mut operands {
            if let OperandKind::Immediate(value) = &operand.kind
                && operand.marks.label_is_memory
                && value.is_address()
                && !has_slot(|slot| matches!(slot, Slot::Branch { .. }))
            {
                operand.kind = OperandKind::Memory(value.clone());
            }
            if let OperandKind::Memory(value) = &operand.kind
                && operand.marks.label_is_relative
                && value.registers.is_empty()
                && operand.marks.anchor.is_none()
            {
                let is_own = value.is_address()
                    && !matches!(operand.marks.segment, Register::FS | Register::GS);
                operand.marks.anchor = Some(if is_own {
                    Anchor::Relative
                } else {
                    Anchor::Absolute
                });
            }
            if matches!(head.name.as_str(), "ljmp" | "lcall") {
                operand.marks.reach = Some(Reach::Far);
            }
        }
        // NASM lets the value carry the size: `mov [eax], byte 1`. A shift's count does not.
        if let [target, source] = operands.as_mut_slice()
            && let (OperandKind::Memory(_), OperandKind::Immediate(_)) =
                (&target.kind, &source.kind)
            && source.marks.size.is_some()
            && has_slot(|slot| matches!(slot, Slot::Immediate { field: 4, .. }))
        {
            target.marks.size = target.marks.size.or(source.marks.size);
        }
        operands.extend(head.spelling.predicate.map(|number| Argument {
            at: head.at,
            kind: OperandKind::Immediate(Value::of(number.into())),
            marks: Marks::default(),
        }));
        Self {
            head,
            operands,
            site,
        }
    }

    /// In bytes, for an address whose registers do not show it.
    pub fn address_size(&self) -> usize {
        self.head
            .spelling
            .wanted
            .address_bits
            .unwrap_or(self.site.bits) as usize
            / 8
    }

    fn candidates(&self) -> Vec<Candidate> {
        let codes = self.head.spelling.codes.iter().copied();
        codes
            .filter(|&code| self.allows(code))
            .flat_map(|code| {
                implied::readings(self, code)
                    .into_iter()
                    .map(move |each| (code, each))
            })
            .filter(|(code, operands)| bind::has_shape(self, *code, operands))
            .collect()
    }

    /// Whether a form exists in this mode, and has what the prefixes and decorations ask for.
    fn allows(&self, code: Code) -> bool {
        let (form, head) = (code.op_code(), self.head);
        let wanted = head.spelling.wanted;
        let has_address = || {
            let mut slots = form.op_kinds().iter().map(|&kind| Slot::of(kind));
            slots.any(|slot| matches!(slot, Slot::Pointer { .. } | Slot::Table))
                || self.memory_operand().is_some()
        };
        form.is_available_in_mode(self.site.bits)
            && wanted
                .operand_bits
                .is_none_or(|bits| bits == form.operand_size())
            && wanted
                .address_bits
                .is_none_or(|bits| bits == form.address_size() || has_address())
            && wanted
                .encoding
                .is_none_or(|encoding| encoding == form.encoding())
            && (head.mask == Register::None || form.can_use_op_mask_register())
            && (!head.zeroing || form.can_use_zeroing_masking())
            && (head.rounding == RoundingControl::None || form.can_use_rounding_control())
            && (!head.suppress_exceptions || form.can_suppress_all_exceptions())
    }

    pub fn memory_operand(&self) -> Option<&Argument> {
        self.operands
            .iter()
            .find(|operand| matches!(operand.kind, OperandKind::Memory(_)))
    }

    /// Narrows the candidates to one size of memory operand, if they differ. It may warn.
    fn settle_memory_size(&self, candidates: &mut Vec<Candidate>) -> Checked<Option<Fault>> {
        let size = |(code, _): &Candidate| code.op_code().memory_size().size();
        let differ = |candidates: &[Candidate]| {
            candidates
                .windows(2)
                .any(|pair| size(&pair[0]) != size(&pair[1]))
        };
        if !differ(candidates) {
            return Ok(None);
        }
        let first = candidates[0].0;
        let unsaid = |at| {
            let fault = Fault::new(
                at,
                format!("the size that `{}` acts on is not given", self.head.name),
            );
            fault.help("put a size such as `byte`, `dword` or `qword` before the memory operand")
        };
        let Some(memory) = self.memory_operand() else {
            return if first.is_string_instruction() {
                Err(unsaid(self.head.at))
            } else {
                Ok(None)
            };
        };
        if matches!(first.mnemonic(), Mnemonic::Movzx | Mnemonic::Movsx) {
            candidates.retain(|candidate| size(candidate) == 1);
            return Ok(Some(Fault::new(
                memory.at,
                "no size is given, so this reads a byte",
            )));
        }
        let is_vector = |operand: &Argument| matches!(operand.kind, OperandKind::Register(register) if !register.is_gpr());
        if !self.operands.iter().any(is_vector) {
            let bits = |(code, _): &Candidate| code.op_code().operand_size();
            let usual = [rasm2::unsaid_operand_bits(first.mnemonic(), memory), 32, 64];
            if let Some(found) = usual
                .into_iter()
                .find(|&each| candidates.iter().any(|candidate| bits(candidate) == each))
            {
                candidates.retain(|candidate| bits(candidate) == found);
            }
        }
        if differ(candidates) {
            Err(unsaid(memory.at))
        } else {
            Ok(None)
        }
    }

    /// Orders the encodings: the least wins, and of equals the first in iced-x86's tables.
    fn rank(&self, bound: &Bound, length: usize) -> Rank {
        let form = bound.instruction.op_code();
        let drawbacks = [
            // Forms that only some old processors decode, such as the 486's first `cmpxchg`.
            form.decoder_option() != 0,
            form.operand_size() == 16,
            ![0, 8 * self.address_size() as u32].contains(&form.address_size()),
            self.shortens_full_field(bound),
            rasm2::avoids(self, &bound.instruction),
            form.encoding() == EncodingKind::EVEX,
            length < self.site.min_length,
        ];
        (drawbacks, length, bound.immediate_bytes)
    }

    /// NASM and GNU as leave a full field for a label's address, where rasm2 sees only a number.
    /// GNU as also does for a value that it does not know yet, or that is small only once cut.
    fn shortens_full_field(&self, bound: &Bound) -> bool {
        let dialect = self.head.dialect;
        let is_cut_first = self.site.bits == 32 && bound.instruction.op_code().operand_size() == 32;
        let is_full = |operand: &Argument| match &operand.kind {
            OperandKind::Immediate(value) if operand.marks.size != Some(1) => {
                value.is_address()
                    || operand.marks.is_late
                    || (dialect == Dialect::Gnu && value.number < -128 && !is_cut_first)
            }
            _ => false,
        };
        dialect != Dialect::Unknown
            && bound.immediate_bytes == 1
            && self.operands.iter().any(is_full)
    }

    fn bytes(&self, bound: &Bound, operands: &[Argument]) -> Checked<Vec<u8>> {
        let bits = self.site.bits;
        let mut instruction = bound.instruction;
        let address = self.site.address as u64 + self.head.prefixes.len() as u64;
        let run = |instruction: &Instruction, address| {
            let mut encoder = Encoder::new(bits);
            match encoder.encode(instruction, address) {
                Ok(_) => Ok(encoder.take_buffer()),
                Err(error) => Err(refusal::from_encoder(
                    self,
                    instruction.code(),
                    operands,
                    &error,
                )),
            }
        };
        let mut body;
        if bound.from_next_instruction {
            let distance = instruction.memory_displacement64();
            instruction.set_memory_displacement64(0);
            let length = run(&instruction, 0)?.len() as u64;
            // Encoded as if it ended at address 0, its target is its displacement.
            instruction.set_memory_displacement64(distance);
            body = run(&instruction, length.wrapping_neg())?;
        } else {
            body = run(&instruction, address)?;
        }
        // The encoder lets through some operands that the processor rejects, as in `mov cs, ax`.
        let form = instruction.op_code();
        let vendor = if bits == 64 && !form.intel_decoder64() {
            DecoderOptions::AMD
        } else {
            0
        };
        let options = form.decoder_option() | vendor;
        if !operands.is_empty() && Decoder::new(bits, &body, options).decode().is_invalid() {
            let cause = format!(
                "the processor rejects `{}` with these operands",
                self.head.name
            );
            return Err(Fault::new(self.head.at, cause)
                .help("to emit it anyway, give its bytes with `.hex`"));
        }
        if self.head.spelling.wanted.operand_bits.is_none() && takes_selector(instruction.code()) {
            let prefix = body.iter().take(3).position(|&byte| byte == OPERAND_SIZE);
            prefix.map(|index| body.remove(index));
        }
        let idle = rasm2::idle_prefix(self, &body);
        body.splice(..0, self.head.prefixes.iter().copied().chain(idle));
        if body.len() > MAX_INSTRUCTION_BYTES {
            return Err(Fault::new(
                self.head.at,
                "with its prefixes this is longer than 15 bytes",
            ));
        }
        Ok(body)
    }
}

/// Forms that read 16 bits whatever the operand size, and so need no prefix to say so.
fn takes_selector(code: Code) -> bool {
    use Code::*;
    matches!(
        code,
        Mov_Sreg_rm16 | Verr_rm16 | Verw_rm16 | Lldt_rm16 | Ltr_rm16 | Lmsw_rm16 | Arpl_rm16_r16
    )
}
