//! One decoded instruction.

use esilwars_esil::{Analysis, Expression};
use esilwars_isa::{Decoder, Window};

use crate::{Address, Arch};

/// An instruction, for showing to people.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction {
    pub arch: Arch,
    pub address: Address,
    /// For an invalid one, the bytes that make it so.
    pub bytes: Vec<u8>,
    pub text: String,
    /// In lower case, without prefixes.
    pub mnemonic: String,
    pub esil: String,
    pub cost: u8,
    /// The name of the CPU model's departure from the hardware that gives it its meaning, if any.
    pub departure: Option<&'static str>,
}

impl Instruction {
    /// Reads `window` with one of `arch`'s decoders. `ahead` is the word that its look-ahead found.
    pub fn new(
        arch: Arch,
        decoder: &dyn Decoder,
        window: &Window,
        address: Address,
        ahead: Option<u32>,
    ) -> Self {
        let (lifted, description) = (
            decoder.lift(window, ahead),
            decoder.describe(window, address),
        );
        Instruction {
            arch,
            address,
            bytes: window[..lifted.length.into()].to_vec(),
            text: decoder.text(window, address.0),
            mnemonic: description.mnemonic,
            esil: lifted.esil,
            cost: lifted.cost,
            departure: decoder.departure(window),
        }
    }

    /// The address after its last byte.
    pub fn end(&self) -> Address {
        self.address.plus(self.bytes.len())
    }

    /// Its kind, target, and the registers and memory that it reads and writes.
    pub fn analysis(&self) -> Analysis {
        let profile = self.arch.profile();
        Expression::parse(&self.esil, profile)
            .and_then(|expression| Analysis::of(&expression, profile))
            .unwrap_or_default()
    }
}
