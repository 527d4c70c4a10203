//! Where the reference's decoder, capstone, differs from iced-x86 (the departure `decoding`).

use iced_x86::{Code, DecoderOptions, Instruction, Mnemonic};

use crate::{Bytes, Mode};

const LOCK: u8 = 0xf0;

/// An instruction's bytes, cut after its prefixes.
struct Parts<'a> {
    prefixes: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Parts<'a> {
    fn of(mode: Mode, bytes: &'a [u8]) -> Self {
        let is_prefix = |byte: u8| {
            matches!(
                byte,
                0x26 | 0x2e | 0x36 | 0x3e | 0x64..=0x67 | LOCK | 0xf2 | 0xf3
            ) || (mode == Mode::Bits64 && byte >> 4 == 4)
        };
        let (prefixes, rest) =
            bytes.split_at(bytes.iter().take_while(|&&byte| is_prefix(byte)).count());
        Parts { prefixes, rest }
    }

    /// Of `lock`, `repne` and `rep`, only the last counts.
    fn group_one(&self) -> Option<u8> {
        self.prefixes
            .iter()
            .copied()
            .rfind(|byte| matches!(*byte, LOCK | 0xf2 | 0xf3))
    }

    fn is_rejected(&self, mode: Mode) -> bool {
        let is_plain = self.group_one().is_none() && !self.prefixes.contains(&0x66);
        let field = |modrm: u8| modrm >> 3 & 7;
        match *self.rest {
            // movsxd without REX.W
            [0x63, ..] => {
                mode == Mode::Bits64 && self.prefixes.last().is_none_or(|rex| rex & 0xf8 != 0x48)
            }
            // Undocumented aliases of x87 instructions
            [0xdc, 0xd0..=0xdf]
            | [0xdd, 0xc8..=0xcf]
            | [0xde, 0xd0..=0xd7]
            | [0xdf, 0xc8..=0xdf] => true,
            // Reserved hints
            [0x0f, 0x0d, modrm, ..] => modrm >= 0xc0 || field(modrm) > 2,
            [0x0f, 0x18, 0xc0..=0xdf] => true,
            [0x0f, 0x1a | 0x1b, modrm, ..] => {
                field(modrm) > 3 || (modrm >= 0xc0 && (is_plain || modrm & 7 > 3))
            }
            [0x0f, 0x1c, modrm, ..] => modrm >= 0xc0 || field(modrm) > 0,
            [0x0f, 0x1e, 0xc8..=0xcf | 0xfa | 0xfb] => self.group_one() != Some(0xf3),
            [0x0f, 0x1d | 0x1e, 0xc0..=0xff] => true,
            // Fences, but for their usual encodings
            [0x0f, 0xae, modrm @ 0xe8..=0xff] => is_plain && modrm & 7 != 0,
            [0x0f, 0xbc | 0xbd, ..] => self.group_one() == Some(0xf2),
            _ => false,
        }
    }

    fn is_tolerated(&self) -> bool {
        match *self.rest {
            // Moves to cs, and control registers that do not exist
            [0x8e, ..] | [0x0f, 0x20 | 0x22, ..] => self.group_one() != Some(LOCK),
            _ if self.group_one() != Some(LOCK) => self.prefixes.contains(&LOCK),
            // A locked read of memory
            [
                0x02 | 0x03 | 0x0a | 0x0b | 0x12 | 0x13 | 0x22 | 0x23 | 0x2a | 0x2b | 0x32 | 0x33,
                modrm,
                ..,
            ]
            | [0x0f, 0x1f, modrm, ..] => modrm < 0xc0,
            _ => false,
        }
    }
}

pub(crate) fn decode(mode: Mode, bytes: &Bytes, address: u64) -> (Instruction, u8) {
    let parts = Parts::of(mode, bytes);
    let (mut instruction, mut length) = crate::decode(mode, bytes, address, DecoderOptions::NONE);
    // ud0 and ud1 take no operand byte.
    if let [0x0f, opcode @ (0xb9 | 0xff), ..] = *parts.rest
        && parts.prefixes.len() < 13
        && parts.group_one() != Some(LOCK)
    {
        instruction = Instruction::with(if opcode == 0xff { Code::Ud0 } else { Code::Ud2 });
        return (instruction, parts.prefixes.len() as u8 + 2);
    }
    if instruction.is_invalid() {
        let (lenient, lenient_length) =
            crate::decode(mode, bytes, address, DecoderOptions::NO_INVALID_CHECK);
        length = length.max(lenient_length);
        if Parts::of(mode, &bytes[..length.into()]).is_tolerated() && !lenient.is_invalid() {
            instruction = lenient;
        }
    }
    if Parts::of(mode, &bytes[..length.into()]).is_rejected(mode) {
        instruction = Instruction::default();
    }
    // `repne movsd` is read as the SSE prefix and `movsd`, which does not repeat.
    if instruction.mnemonic() == Mnemonic::Movsd {
        instruction.set_has_repne_prefix(false);
    }
    (instruction, length)
}

/// Whether a 64-bit address has an index byte that names no index, where none is needed.
pub(super) fn has_empty_index(mode: Mode, bytes: &[u8]) -> bool {
    let operands = match Parts::of(mode, bytes).rest {
        [0x0f, 0x38 | 0x3a, _, operands @ ..] | [0x0f, _, operands @ ..] | [_, operands @ ..] => {
            operands
        }
        [] => return false,
    };
    let &[modrm, sib, ..] = operands else {
        return false;
    };
    let is_needed = sib == 0x24 || (sib == 0x25 && modrm < 0x40);
    mode == Mode::Bits64 && modrm < 0xc0 && modrm & 7 == 4 && sib & 0x38 == 0x20 && !is_needed
}
