//! x86 as the engine sees it.

use esilwars_esil::{Profile, Register};
use esilwars_isa::{Address, Cpu, Decoder, Description, InstructionSet, Window};
use esilwars_syntax::{Assembly, Errors, Target};

use crate::lift::Lifter;
use crate::{Mode, X86, describe, encode, profile, r2wars};

/// x86 at one width.
#[derive(Clone, Copy, Debug)]
pub struct X86Set(Mode);

/// Protected mode.
pub const X86_32: X86Set = X86Set(Mode::Bits32);
/// Long mode.
pub const X86_64: X86Set = X86Set(Mode::Bits64);

impl InstructionSet for X86Set {
    fn names(&self) -> &'static [&'static str] {
        self.0.pick(&["x86-32"], &["x86-64"])
    }

    fn mnemonics(&self) -> Vec<String> {
        describe::mnemonics()
    }

    fn profile(&self) -> &'static Profile {
        profile::profile(self.0)
    }

    fn main_registers(&self) -> &'static [Register] {
        // The general registers, then the instruction pointer and the flags.
        &self.profile().whole_registers()[..self.0.pick(8, 16) + 2]
    }

    fn assemble(&self, is_named: bool, file_name: &str, text: &str) -> Result<Assembly, Errors> {
        encode::assemble(is_named.then_some(self.0.pick(32, 64)), file_name, text)
    }

    fn target(&self, is_named: bool) -> Target {
        encode::target(is_named.then_some(self.0.pick(32, 64)))
    }

    fn departures(&self) -> Vec<&'static str> {
        r2wars::names()
    }

    fn decoder(&self, cpu: Cpu, _: esilwars_isa::Mode) -> &'static dyn Decoder {
        match (self.0, cpu == Cpu::Hardware) {
            (Mode::Bits32, false) => const { &X86::new(Mode::Bits32, Cpu::R2wars) },
            (Mode::Bits64, false) => const { &X86::new(Mode::Bits64, Cpu::R2wars) },
            (Mode::Bits32, true) => const { &X86::new(Mode::Bits32, Cpu::Hardware) },
            (Mode::Bits64, true) => const { &X86::new(Mode::Bits64, Cpu::Hardware) },
        }
    }
}

impl Decoder for X86 {
    fn describe(&self, bytes: &Window, address: Address) -> Description {
        describe::describe(
            &self.decode(bytes, address.0).0,
            self.mode.bits().into(),
            bytes,
        )
    }

    fn departure(&self, bytes: &Window) -> Option<&'static str> {
        let (instruction, length) = self.decode(bytes, 0);
        let lifter = Lifter::new(&instruction, &bytes[..length.into()], self.mode);
        r2wars::replacement(&lifter).filter(|_| self.cpu == Cpu::R2wars)
    }

    fn any_departure(&self, bytes: &Window) -> Option<&'static str> {
        let (instruction, length) = self.decode(bytes, 0);
        let lifter = Lifter::new(&instruction, &bytes[..length.into()], self.mode);
        let name = r2wars::any_departure(&lifter);
        name.filter(|_| self.cpu == Cpu::R2wars)
    }
}
