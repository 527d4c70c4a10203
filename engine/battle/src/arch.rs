//! The architectures that warriors are written for. Only this file knows that they are x86.

use std::fmt;
use std::str::FromStr;

use esilwars_esil::{Analysis, Architecture, Expression, MAX_INSTRUCTION_LENGTH, Profile};
use esilwars_x86::{Mode, X86};
use serde::{Deserialize, Serialize};

use crate::Address;

/// A warrior's instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Arch {
    #[serde(rename = "x86-32")]
    X86_32,
    #[serde(rename = "x86-64")]
    X86_64,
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

impl Arch {
    /// In the order of their numbers.
    pub(crate) const ALL: [Arch; 2] = [Arch::X86_32, Arch::X86_64];

    /// Its decoder and lifter.
    pub fn on(self, cpu: Cpu) -> &'static dyn Architecture {
        use esilwars_x86::Cpu::{Hardware, R2wars};
        match (self, cpu) {
            (Arch::X86_32, Cpu::R2wars) => const { &X86::new(Mode::Bits32, R2wars) },
            (Arch::X86_64, Cpu::R2wars) => const { &X86::new(Mode::Bits64, R2wars) },
            (Arch::X86_32, Cpu::Hardware) => const { &X86::new(Mode::Bits32, Hardware) },
            (Arch::X86_64, Cpu::Hardware) => const { &X86::new(Mode::Bits64, Hardware) },
        }
    }

    /// Its registers.
    pub fn profile(self) -> &'static Profile {
        self.on(Cpu::default()).profile()
    }

    /// The registers worth showing by default: the general ones, the instruction pointer and the flags.
    pub fn main_registers(self) -> &'static [esilwars_esil::Register] {
        let (all, counter) = (
            self.profile().whole_registers(),
            self.profile().program_counter(),
        );
        &all[..all
            .iter()
            .position(|&register| register == counter)
            .map_or(all.len(), |place| place + 2)]
    }

    /// The instruction that `bytes` start with, were it at `address`. Zeros follow the bytes.
    pub fn instruction(self, cpu: Cpu, bytes: &[u8], address: Address) -> Instruction {
        let window = std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
        Instruction::new(self, cpu, &window, address, None)
    }
}

impl fmt::Display for Arch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Arch::X86_32 => "x86-32",
            Arch::X86_64 => "x86-64",
        })
    }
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

/// An instruction, for showing to people.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction {
    pub arch: Arch,
    pub address: Address,
    /// For an invalid one, the bytes that make it so.
    pub bytes: Vec<u8>,
    pub text: String,
    pub esil: String,
    pub cost: u8,
}

impl Instruction {
    pub(crate) fn new(
        arch: Arch,
        cpu: Cpu,
        window: &[u8; MAX_INSTRUCTION_LENGTH],
        address: Address,
        ahead: Option<u32>,
    ) -> Self {
        let lifted = arch.on(cpu).lift(window, ahead);
        let (bytes, text) = (
            window[..lifted.length.into()].to_vec(),
            arch.on(cpu).text(window, address.0),
        );
        Instruction {
            arch,
            address,
            bytes,
            text,
            esil: lifted.esil,
            cost: lifted.cost,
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
