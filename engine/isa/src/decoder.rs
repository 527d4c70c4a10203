//! From bytes to instructions, under one CPU model and in one mode.

use std::fmt;
use std::str::FromStr;

use esilwars_esil::{Architecture, MAX_INSTRUCTION_LENGTH};
use serde::{Deserialize, Serialize};

use crate::{Address, Description};

/// The bytes at an instruction's address: enough for any instruction.
pub type Window = [u8; MAX_INSTRUCTION_LENGTH];

/// Reads instructions. [`Architecture`] gives what battles need: length, cost, ESIL and text.
///
/// The ESIL keeps all of its state in the profile's registers, so it uses neither `$$` nor the
/// delay-slot words. Memory is little-endian to ESIL; a lifter swaps bytes where its CPU is not.
pub trait Decoder: Architecture {
    /// The mnemonic, control flow and operands of the instruction, were it at `address`.
    fn describe(&self, bytes: &Window, address: Address) -> Description;

    /// The name of the departure from the hardware that replaces this instruction's meaning, if any.
    /// Departures that cover most instructions and change few are left out.
    fn departure(&self, bytes: &Window) -> Option<&'static str>;

    /// The same with none left out: the one to blame if the instruction is seen to run otherwise.
    fn any_departure(&self, bytes: &Window) -> Option<&'static str> {
        self.departure(bytes)
    }
}

/// Whose idea of the instruction sets to follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cpu {
    /// The official engine's.
    #[default]
    #[serde(alias = "R2wars", alias = "R2WARS")]
    R2wars,
    /// The real processor's.
    #[serde(alias = "Hardware", alias = "HARDWARE")]
    Hardware,
}

impl fmt::Display for Cpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Cpu::R2wars => "r2wars",
            Cpu::Hardware => "hardware",
        })
    }
}

impl FromStr for Cpu {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Cpu::R2wars, Cpu::Hardware]
            .into_iter()
            .find(|cpu| cpu.to_string() == name)
            .ok_or("the CPU models are r2wars and hardware")
    }
}
