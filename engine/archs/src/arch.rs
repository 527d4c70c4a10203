//! What can be asked of any architecture.

use std::fmt;
use std::str::FromStr;

use esilwars_esil::{Architecture, Profile, Register, Registers};
use esilwars_isa::{Decoder, Window};
use esilwars_syntax::{Assembly, Errors, Target};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Address, Arch, Cpu, Instruction, Mode};

/// Declares [`Arch`] from its rows.
macro_rules! list {
    ($($variant:ident => $set:expr,)*) => {
        /// A warrior's instruction set. It displays and parses as its tag in file names.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Arch {
            $($variant,)*
        }

        impl Arch {
            /// In the order of their numbers.
            pub const ALL: &[Arch] = &[$(Arch::$variant,)*];

            /// All that its crate supplies.
            #[inline]
            pub fn set(self) -> &'static dyn esilwars_isa::InstructionSet {
                match self {
                    $(Arch::$variant => &$set,)*
                }
            }
        }
    };
}
pub(crate) use list;

impl Arch {
    /// Its tag in file names.
    pub fn name(self) -> &'static str {
        self.set().names()[0]
    }

    /// The architecture with this tag or another of its names, in any case, and with `_` for `-`.
    pub fn from_tag(tag: &str) -> Option<Arch> {
        let tag = tag.to_ascii_lowercase().replace('_', "-");
        let mut all = Arch::ALL.iter().copied();
        all.find(|arch| arch.set().names().contains(&tag.as_str()))
    }

    /// Its tag without the width.
    pub fn family(self) -> &'static str {
        self.name().split('-').next().unwrap_or_default()
    }

    /// The member of its family whose tag has that width.
    pub fn with_bits(self, bits: u32) -> Option<Arch> {
        Arch::from_tag(&format!("{}-{bits}", self.family()))
    }

    /// Assembles decoded text for the architecture that a file's name gives. With none it is for
    /// the default one's family, and the source may choose the width. `file_name` only heads the
    /// messages.
    pub fn assemble(
        named: Option<Arch>,
        file_name: &str,
        text: &str,
    ) -> Result<(Arch, Assembly), Errors> {
        let arch = named.unwrap_or_default();
        let assembly = arch.set().assemble(named.is_some(), file_name, text)?;
        Ok((arch.with_bits(assembly.bits).unwrap_or(arch), assembly))
    }

    /// What other assemblers must be told, for the same `named` as [`Arch::assemble`] takes.
    pub fn target(named: Option<Arch>) -> Target {
        named.unwrap_or_default().set().target(named.is_some())
    }

    /// Its decoder and lifter, in the mode that warriors start in.
    pub fn on(self, cpu: Cpu) -> &'static dyn Architecture {
        self.decoder(cpu, self.start_mode())
    }

    /// Its decoder and lifter in any of its modes.
    pub fn decoder(self, cpu: Cpu, mode: Mode) -> &'static dyn Decoder {
        self.set().decoder(cpu, mode)
    }

    /// Its registers.
    pub fn profile(self) -> &'static Profile {
        self.set().profile()
    }

    /// The registers worth showing by default: the general ones, the instruction pointer and the flags.
    pub fn main_registers(self) -> &'static [Register] {
        self.set().main_registers()
    }

    /// Gives `registers` the state of a warrior that was just loaded at `address`.
    #[inline]
    pub fn start(self, registers: &mut Registers, address: Address) {
        self.set().reset(registers, address);
    }

    /// The mode that warriors start in.
    pub fn start_mode(self) -> Mode {
        let mut registers = Registers::default();
        self.start(&mut registers, Address(0));
        self.set().mode(&registers)
    }

    /// The instruction that `bytes` start with, were it at `address`, in the mode that warriors
    /// start in. Zeros follow the bytes.
    pub fn instruction(self, cpu: Cpu, bytes: &[u8], address: Address) -> Instruction {
        self.instruction_in(self.start_mode(), cpu, bytes, address)
    }

    /// The same in any mode.
    pub fn instruction_in(
        self,
        mode: Mode,
        cpu: Cpu,
        bytes: &[u8],
        address: Address,
    ) -> Instruction {
        let window: Window = std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0));
        Instruction::new(self, self.decoder(cpu, mode), &window, address, None)
    }
}

/// That of a file whose name has no tag.
impl Default for Arch {
    fn default() -> Self {
        Arch::ALL[0]
    }
}

impl fmt::Display for Arch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Arch {
    type Err = String;

    fn from_str(tag: &str) -> Result<Self, String> {
        Arch::from_tag(tag).ok_or_else(|| {
            let names: Vec<_> = Arch::ALL.iter().map(|arch| arch.name()).collect();
            format!(
                "unknown architecture {tag:?}: there are {}",
                names.join(", ")
            )
        })
    }
}

impl Serialize for Arch {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Arch {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}
