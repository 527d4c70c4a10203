//! MIPS as the engine sees it.

use std::sync::LazyLock;

use esilwars_esil::{Architecture, Lifted, NumberForm, Profile, Register, Registers};
use esilwars_isa::{Address, Cpu, Decoder, Description, InstructionSet, Mode, Window};
use esilwars_syntax::{Assembly, Errors, Target};

use crate::decode::{self, Instruction, LENGTH};
use crate::number_forms;
use crate::profile::{IN_SLOT, profile};
use crate::{describe, encode, lift, opcodes, r2wars};

/// Release 2 of MIPS, at one of its two widths.
#[derive(Clone, Copy, Debug)]
pub struct MipsSet {
    bits: u8,
}

/// With registers of 32 bits.
pub const MIPS_32: MipsSet = MipsSet { bits: 32 };
/// With registers of 64 bits.
pub const MIPS_64: MipsSet = MipsSet { bits: 64 };

/// Where the next instruction stands. Each is a [`Mode`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Plain,
    DelaySlot,
    /// No instruction can start there.
    Misaligned,
}

const POSITIONS: [Position; 3] = [Position::Plain, Position::DelaySlot, Position::Misaligned];

/// Set in a delay slot. It has the same place at both widths.
static FLAG: LazyLock<Register> =
    LazyLock::new(|| profile(32).register(IN_SLOT).expect("it is in the profile"));

impl InstructionSet for MipsSet {
    fn names(&self) -> &'static [&'static str] {
        match self.bits {
            32 => &["mips-32", "mips32", "mips", "mipsel"],
            _ => &["mips-64", "mips64", "mips64el"],
        }
    }

    fn mnemonics(&self) -> Vec<String> {
        let ours = opcodes::all().map(|opcode| opcode.name).chain(["invalid"]);
        decode::names()
            .into_iter()
            .chain(ours.map(String::from))
            .collect()
    }

    fn profile(&self) -> &'static Profile {
        profile(self.bits)
    }

    fn main_registers(&self) -> &'static [Register] {
        &self.profile().whole_registers()[1..35]
    }

    fn departures(&self) -> Vec<&'static str> {
        r2wars::DEPARTURES
            .iter()
            .map(|departure| departure.name)
            .collect()
    }

    fn modes(&self) -> u8 {
        POSITIONS.len() as u8
    }

    fn mode(&self, registers: &Registers) -> Mode {
        let position = match registers.get(self.profile().program_counter()) % u64::from(LENGTH) {
            0 if registers.get(*FLAG) == 0 => Position::Plain,
            0 => Position::DelaySlot,
            _ => Position::Misaligned,
        };
        Mode(position as u8)
    }

    fn mode_bits(&self) -> Vec<(Register, u64)> {
        let counter = self.profile().program_counter();
        vec![(counter, u64::from(LENGTH) - 1), (*FLAG, u64::MAX)]
    }

    fn listing_mode(&self, _: &Registers) -> Mode {
        Mode(Position::Plain as u8)
    }

    fn alignment(&self, _: Mode) -> u8 {
        LENGTH
    }

    fn assemble(&self, _: bool, file_name: &str, text: &str) -> Result<Assembly, Errors> {
        esilwars_syntax::assemble(encode::MipsEncoder::new(self.bits, text), file_name, text)
    }

    fn preamble(&self) -> &'static str {
        "        .set noreorder\n"
    }

    fn target(&self, _: bool) -> Target {
        encode::target(self.bits)
    }

    fn decoder(&self, cpu: Cpu, mode: Mode) -> &'static dyn Decoder {
        static ALL: LazyLock<[[[Mips; 3]; 2]; 2]> = LazyLock::new(|| {
            [32, 64].map(|bits| {
                [Cpu::R2wars, Cpu::Hardware].map(|cpu| {
                    POSITIONS.map(|position| Mips {
                        bits,
                        cpu,
                        position,
                    })
                })
            })
        });
        &ALL[usize::from(self.bits == 64)][usize::from(cpu == Cpu::Hardware)][usize::from(mode.0)]
    }
}

/// One width and position of one CPU model.
struct Mips {
    bits: u8,
    cpu: Cpu,
    position: Position,
}

impl Mips {
    fn decode(&self, bytes: &Window, address: u64) -> Option<Instruction> {
        let word = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        decode::decode(self.bits, word, address).filter(|_| self.position != Position::Misaligned)
    }
}

impl Architecture for Mips {
    fn profile(&self) -> &Profile {
        profile(self.bits)
    }

    fn length(&self, _: &Window) -> u8 {
        LENGTH
    }

    fn lift(&self, bytes: &Window, ahead: Option<u32>) -> Lifted {
        match self.decode(bytes, 0) {
            None => Lifted::invalid(LENGTH, 0),
            Some(instruction) if self.cpu == Cpu::Hardware => {
                lift::lift(&instruction, self.position == Position::DelaySlot)
            }
            Some(instruction) => r2wars::lift(&instruction, ahead),
        }
    }

    fn number_forms(&self) -> &'static [NumberForm] {
        match (self.bits, self.cpu) {
            (64, Cpu::Hardware) => number_forms::WIDE,
            _ => number_forms::NARROW,
        }
    }

    fn text(&self, bytes: &Window, address: u64) -> String {
        match self.decode(bytes, address) {
            Some(instruction) => instruction.text,
            None if self.position == Position::Misaligned => "unaligned".into(),
            None => "invalid".into(),
        }
    }
}

impl Decoder for Mips {
    fn describe(&self, bytes: &Window, address: Address) -> Description {
        let instruction = self.decode(bytes, address.0);
        instruction.map_or_else(Description::invalid, |found| describe::describe(&found))
    }

    fn departure(&self, bytes: &Window) -> Option<&'static str> {
        r2wars::departure(&self.decode(bytes, 0).filter(|_| self.cpu == Cpu::R2wars)?)
    }

    fn any_departure(&self, bytes: &Window) -> Option<&'static str> {
        r2wars::any_departure(&self.decode(bytes, 0).filter(|_| self.cpu == Cpu::R2wars)?)
    }
}
