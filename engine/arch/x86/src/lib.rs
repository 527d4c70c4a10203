//! x86 for esilwars: decoding, lifting to ESIL and cycle costs.
//!
//! ```
//! use esilwars_esil::Architecture;
//! use esilwars_isa::Cpu;
//! use esilwars_x86::{Mode, X86};
//!
//! let mut bytes = [0; 16];
//! bytes[0] = 0x55;
//! let x86 = X86::new(Mode::Bits32, Cpu::Hardware);
//! assert_eq!(x86.text(&bytes, 0), "push ebp");
//! assert_eq!(x86.lift(&bytes, None).esil, "ebp,4,esp,-=,esp,=[4]");
//! ```

mod cost;
mod describe;
mod encode;
mod instruction_set;
mod lift;
mod profile;
mod r2wars;
mod wide_numbers;

use esilwars_esil::{Architecture, Immediate, Lifted, MAX_INSTRUCTION_LENGTH, Profile};
use esilwars_isa::Cpu;
use iced_x86::{
    Decoder, DecoderOptions, Formatter, Instruction, IntelFormatter, MemorySizeOptions,
};

pub use instruction_set::{X86_32, X86_64, X86Set};
use lift::Lifter;

type Bytes = [u8; MAX_INSTRUCTION_LENGTH];

/// The processor mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Bits32,
    Bits64,
}

impl Mode {
    /// 32 or 64.
    pub fn bits(self) -> u8 {
        self.pick(32, 64)
    }

    fn bytes(self) -> u8 {
        self.bits() / 8
    }

    fn ip(self) -> &'static str {
        self.pick("eip", "rip")
    }

    fn sp(self) -> &'static str {
        self.pick("esp", "rsp")
    }

    fn bp(self) -> &'static str {
        self.pick("ebp", "rbp")
    }

    fn pick<T>(self, narrow: T, wide: T) -> T {
        if self == Mode::Bits32 { narrow } else { wide }
    }
}

/// One mode of one CPU model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct X86 {
    mode: Mode,
    cpu: Cpu,
}

impl X86 {
    pub const fn new(mode: Mode, cpu: Cpu) -> Self {
        X86 { mode, cpu }
    }

    /// The instruction at `address`, and how many bytes decided it.
    fn decode(self, bytes: &Bytes, address: u64) -> (Instruction, u8) {
        match self.cpu {
            Cpu::Hardware => decode(self.mode, bytes, address, DecoderOptions::NONE),
            _ => r2wars::decode(self.mode, bytes, address),
        }
    }
}

fn decode(mode: Mode, bytes: &Bytes, address: u64, options: u32) -> (Instruction, u8) {
    let mut decoder = Decoder::with_ip(mode.bits().into(), bytes, address, options);
    (decoder.decode(), decoder.position().max(1) as u8)
}

impl Architecture for X86 {
    fn profile(&self) -> &Profile {
        profile::profile(self.mode)
    }

    fn length(&self, bytes: &Bytes) -> u8 {
        self.decode(bytes, 0).1
    }

    fn lift(&self, bytes: &Bytes, ahead: Option<u32>) -> Lifted {
        let (instruction, length) = self.decode(bytes, 0);
        let mut lifter = Lifter::new(&instruction, &bytes[..length.into()], self.mode);
        let lookahead = match self.cpu {
            Cpu::Hardware => {
                lifter.lift();
                None
            }
            _ => r2wars::lift(&mut lifter, ahead),
        };
        let mut lifted = Lifted::new(length, cost::cost(&instruction), lifter.code.finish());
        lifted.lookahead = lookahead;
        lifted
    }

    fn immediate(&self, bytes: &Bytes) -> Option<Immediate> {
        let (instruction, length) = self.decode(bytes, 0);
        wide_numbers::last(&instruction, length)
    }

    fn address_offset(&self, bytes: &Bytes) -> Option<Immediate> {
        let (instruction, length) = self.decode(bytes, 0);
        wide_numbers::address_offset(&instruction, length)
    }

    fn text(&self, bytes: &Bytes, address: u64) -> String {
        let instruction = self.decode(bytes, address).0;
        if instruction.is_invalid() {
            return "invalid".into();
        }
        let mut formatter = IntelFormatter::new();
        let options = formatter.options_mut();
        options.set_hex_prefix("0x");
        options.set_hex_suffix("");
        options.set_uppercase_hex(false);
        options.set_space_after_operand_separator(true);
        options.set_space_between_memory_add_operators(true);
        options.set_branch_leading_zeros(false);
        options.set_show_branch_size(false);
        options.set_rip_relative_addresses(true);
        options.set_memory_size_options(MemorySizeOptions::Default);
        let mut text = String::new();
        formatter.format(&instruction, &mut text);
        text
    }
}
