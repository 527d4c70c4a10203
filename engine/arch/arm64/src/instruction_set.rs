//! ARM64 as the engine sees it.

use esilwars_esil::{Architecture, Lifted, NumberForm, Profile, Register, Registers};
use esilwars_isa::{Address, Cpu, Decoder, Description, InstructionSet, Mode, Window};
use esilwars_syntax::{Assembly, Errors, Target};

use crate::decode::{self, Instruction, LENGTH};
use crate::lift::Lifter;
use crate::number_forms;
use crate::profile::{PC, profile};
use crate::{cost, describe, encode, r2wars};

/// ARMv8-A in its 64-bit state.
#[derive(Clone, Copy, Debug)]
pub struct Arm64Set(());

/// The one width that it has.
pub const ARM_64: Arm64Set = Arm64Set(());

/// The program counter is where no instruction can start.
const MISALIGNED: Mode = Mode(1);

impl InstructionSet for Arm64Set {
    fn names(&self) -> &'static [&'static str] {
        &["arm-64", "arm64", "aarch64", "arm64-64", "aarch64-64"]
    }

    fn mnemonics(&self) -> Vec<String> {
        decode::names()
            .into_iter()
            .chain(["invalid".into()])
            .collect()
    }

    fn profile(&self) -> &'static Profile {
        profile()
    }

    fn main_registers(&self) -> &'static [Register] {
        &profile().whole_registers()[..34]
    }

    fn departures(&self) -> Vec<&'static str> {
        r2wars::DEPARTURES
            .iter()
            .map(|departure| departure.name)
            .collect()
    }

    fn modes(&self) -> u8 {
        2
    }

    fn mode(&self, registers: &Registers) -> Mode {
        match registers.get(profile().program_counter()) % u64::from(LENGTH) {
            0 => Mode(0),
            _ => MISALIGNED,
        }
    }

    fn mode_bits(&self) -> Vec<(Register, u64)> {
        vec![(profile().program_counter(), u64::from(LENGTH) - 1)]
    }

    fn listing_mode(&self, _: &Registers) -> Mode {
        Mode(0)
    }

    fn alignment(&self, _: Mode) -> u8 {
        LENGTH
    }

    fn assemble(&self, _: bool, file_name: &str, text: &str) -> Result<Assembly, Errors> {
        esilwars_syntax::assemble(encode::Arm64Encoder, file_name, text)
    }

    fn target(&self, _: bool) -> Target {
        encode::target()
    }

    fn decoder(&self, cpu: Cpu, mode: Mode) -> &'static dyn Decoder {
        const fn modes(cpu: Cpu) -> [Arm64; 2] {
            [
                Arm64 {
                    cpu,
                    is_aligned: true,
                },
                Arm64 {
                    cpu,
                    is_aligned: false,
                },
            ]
        }
        static ALL: [[Arm64; 2]; 2] = [modes(Cpu::R2wars), modes(Cpu::Hardware)];
        &ALL[usize::from(cpu == Cpu::Hardware)][usize::from(mode == MISALIGNED)]
    }
}

/// One mode of one CPU model.
struct Arm64 {
    cpu: Cpu,
    is_aligned: bool,
}

impl Arm64 {
    fn decode(&self, bytes: &Window, address: u64) -> Option<Instruction> {
        self.decode_by(bytes, |word| decode::decode(word, address))
    }

    fn decode_by(
        &self,
        bytes: &Window,
        decode: impl Fn(u32) -> Option<Instruction>,
    ) -> Option<Instruction> {
        let word = u32::from_le_bytes(*bytes.first_chunk().filter(|_| self.is_aligned)?);
        let instruction = decode(word);
        match self.cpu {
            Cpu::Hardware => instruction,
            _ => r2wars::as_decoded(word, instruction),
        }
    }
}

impl Architecture for Arm64 {
    fn profile(&self) -> &Profile {
        profile()
    }

    fn length(&self, _: &Window) -> u8 {
        LENGTH
    }

    fn lift(&self, bytes: &Window, _: Option<u32>) -> Lifted {
        let Some(instruction) = self.decode_by(bytes, decode::decode_form) else {
            return Lifted::invalid(LENGTH, 0);
        };
        let mut lifter = Lifter::new(&instruction);
        match self.cpu {
            Cpu::Hardware => lifter.lift(),
            _ => r2wars::lift(&mut lifter),
        }
        let mut lifted = Lifted::new(LENGTH, cost::cost(&instruction), lifter.code.finish());
        lifted.changes_mode =
            self.cpu == Cpu::Hardware && lifter.code.writes(PC) && !instruction.has_target();
        lifted
    }

    fn number_forms(&self) -> &'static [NumberForm] {
        number_forms::ALL
    }

    fn text(&self, bytes: &Window, address: u64) -> String {
        match self.decode(bytes, address) {
            Some(instruction) => instruction.text,
            None if self.is_aligned => "invalid".into(),
            None => "unaligned".into(),
        }
    }
}

impl Decoder for Arm64 {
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
