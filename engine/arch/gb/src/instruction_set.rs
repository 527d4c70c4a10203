//! The Game Boy as the engine sees it.

use esilwars_esil::{Architecture, Immediate, Lifted, Profile, Register, Registers};
use esilwars_isa::{Address, Cpu, Decoder, Description, InstructionSet, Mode, Window};
use esilwars_syntax::{Assembly, Errors, Target};

use crate::decode::Instruction;
use crate::profile::PROFILE;
use crate::{encode, lift, opcodes, r2wars};

/// The Sharp SM83, without the rest of the console.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GameBoySet;

/// The one member of its family.
pub const GAME_BOY: GameBoySet = GameBoySet;

/// af, bc, de and hl, as the console's boot code leaves them.
const AFTER_BOOT: [u64; 4] = [0x1b0, 0x13, 0xd8, 0x14d];

impl InstructionSet for GameBoySet {
    fn names(&self) -> &'static [&'static str] {
        &["gb", "gb-16", "gb-8", "gameboy", "sm83", "gbz80"]
    }

    fn mnemonics(&self) -> Vec<String> {
        opcodes::names()
            .into_iter()
            .chain(["invalid"])
            .map(String::from)
            .collect()
    }

    fn profile(&self) -> &'static Profile {
        &PROFILE
    }

    fn main_registers(&self) -> &'static [Register] {
        &PROFILE.whole_registers()[..6]
    }

    fn start(&self, registers: &mut Registers, _: Address) {
        for (&pair, value) in self.main_registers().iter().zip(AFTER_BOOT) {
            registers.set(pair, value);
        }
    }

    fn departures(&self) -> Vec<&'static str> {
        vec![r2wars::HALT_SURVIVED]
    }

    fn assemble(&self, _: bool, file_name: &str, text: &str) -> Result<Assembly, Errors> {
        esilwars_syntax::assemble(encode::GameBoyEncoder::default(), file_name, text)
    }

    fn target(&self, _: bool) -> Target {
        Target::without_keystone(&encode::CONVENTIONS, "gb", &[16])
    }

    fn decoder(&self, cpu: Cpu, _: Mode) -> &'static dyn Decoder {
        if cpu == Cpu::Hardware {
            &GameBoy(Cpu::Hardware)
        } else {
            &GameBoy(Cpu::R2wars)
        }
    }
}

struct GameBoy(Cpu);

impl Architecture for GameBoy {
    fn profile(&self) -> &Profile {
        &PROFILE
    }

    fn length(&self, bytes: &Window) -> u8 {
        Instruction::of(bytes).map_or(1, |instruction| instruction.opcode.length())
    }

    fn lift(&self, bytes: &Window, _: Option<u32>) -> Lifted {
        let Some(instruction) = Instruction::of(bytes) else {
            return Lifted::invalid(1, 0);
        };
        let esil = self
            .departure(bytes)
            .map_or_else(|| lift::lift(&instruction), |_| String::new());
        Lifted::new(instruction.opcode.length(), instruction.opcode.cost, esil)
    }

    fn immediate(&self, bytes: &Window) -> Option<Immediate> {
        let fields = &Instruction::of(bytes)?.opcode.fields;
        fields
            .iter()
            .any(|field| field.size() == 2)
            .then_some(Immediate {
                offset: 1,
                size: 2,
                is_signed: false,
            })
    }

    fn text(&self, bytes: &Window, address: u64) -> String {
        Instruction::of(bytes).map_or("invalid".into(), |instruction| instruction.text(address))
    }
}

impl Decoder for GameBoy {
    fn describe(&self, bytes: &Window, address: Address) -> Description {
        Instruction::of(bytes).map_or_else(Description::invalid, |instruction| {
            instruction.describe(address.0)
        })
    }

    fn departure(&self, bytes: &Window) -> Option<&'static str> {
        r2wars::departure(&Instruction::of(bytes).filter(|_| self.0 == Cpu::R2wars)?)
    }
}
