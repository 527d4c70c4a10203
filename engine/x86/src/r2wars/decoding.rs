//! Where the reference's decoder, capstone, draws the line between valid and invalid.

use iced_x86::{DecoderOptions, Instruction};

use crate::{Bytes, Mode};

pub(crate) fn decode(mode: Mode, bytes: &Bytes, address: u64) -> (Instruction, u8) {
    crate::decode(mode, bytes, address, DecoderOptions::NONE)
}
