//! The 8051 as the engine sees it.

use std::sync::LazyLock;

use esilwars_esil::build::Emit;
use esilwars_esil::{Architecture, Lifted, Profile, Register, Registers};
use esilwars_isa::{Address, Cpu, Decoder, Description, InstructionSet, Mode, Window};
use esilwars_syntax::{Assembly, Errors, Target};

use crate::decode::Instruction;
use crate::lift::Lifter;
use crate::opcodes::{self, OPCODES, Opcode};
use crate::profile::{JUMPED, MAIN, PROFILE};
use crate::r2wars::early_jump;
use crate::{encode, r2wars};

/// The 8051 with 256 bytes of internal RAM, and without timers or interrupts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct I8051Set;

/// The one member of its family.
pub const I8051: I8051Set = I8051Set;

/// The register that decides the mode.
static FLAG: LazyLock<Register> =
    LazyLock::new(|| PROFILE.register(JUMPED).expect("it is in the profile"));

impl InstructionSet for I8051Set {
    fn names(&self) -> &'static [&'static str] {
        &["8051", "8051-8", "i8051", "mcs51"]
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
        &PROFILE.whole_registers()[..MAIN]
    }

    fn departures(&self) -> Vec<&'static str> {
        r2wars::DEPARTURES
            .iter()
            .map(|departure| departure.name)
            .chain([early_jump::NAME])
            .collect()
    }

    fn modes(&self) -> u8 {
        2
    }

    fn mode(&self, registers: &Registers) -> Mode {
        Mode(registers.get(*FLAG) as u8)
    }

    fn mode_bits(&self) -> Vec<(Register, u64)> {
        vec![(*FLAG, u64::MAX)]
    }

    fn listing_mode(&self, _: &Registers) -> Mode {
        Mode(0)
    }

    fn assemble(&self, _: bool, file_name: &str, text: &str) -> Result<Assembly, Errors> {
        esilwars_syntax::assemble(encode::I8051Encoder::default(), file_name, text)
    }

    fn target(&self, _: bool) -> Target {
        Target::without_keystone(&encode::CONVENTIONS, "8051", &[8])
    }

    fn decoder(&self, cpu: Cpu, mode: Mode) -> &'static dyn Decoder {
        match (cpu, mode) {
            (Cpu::Hardware, _) => &Model {
                cpu: Cpu::Hardware,
                has_jumped: false,
            },
            (_, Mode(0)) => &Model {
                cpu: Cpu::R2wars,
                has_jumped: false,
            },
            _ => &Model {
                cpu: Cpu::R2wars,
                has_jumped: true,
            },
        }
    }
}

struct Model {
    cpu: Cpu,
    /// A jump that was taken early has led to the instruction.
    has_jumped: bool,
}

impl Architecture for Model {
    fn profile(&self) -> &Profile {
        &PROFILE
    }

    fn length(&self, bytes: &Window) -> u8 {
        OPCODES[usize::from(bytes[0])]
            .as_ref()
            .map_or(1, Opcode::length)
    }

    fn lift(&self, bytes: &Window, ahead: Option<u32>) -> Lifted {
        let cost = |own| {
            if self.has_jumped {
                early_jump::COST
            } else {
                own
            }
        };
        let Some(instruction) = Instruction::of(bytes) else {
            return Lifted::invalid(1, cost(0));
        };
        let (mut lifter, mut lookahead) = (Lifter::new(), None);
        if self.has_jumped {
            lifter.set_flag(JUMPED, 0);
        }
        if self.cpu == Cpu::Hardware {
            lifter.lift(&instruction);
        } else {
            let distance = early_jump::likely_distance(&instruction, self.has_jumped);
            lookahead = distance.map(|distance| early_jump::lookahead(&instruction, distance));
            let next = ahead.and_then(|word| Instruction::of(&u128::from(word).to_le_bytes()));
            r2wars::lift(&mut lifter, &instruction, next.zip(distance));
        }
        let changes_mode = lifter.builder().writes(JUMPED);
        let mut lifted = Lifted::new(
            instruction.opcode.length(),
            cost(instruction.opcode.cost),
            lifter.finish(),
        );
        (lifted.lookahead, lifted.changes_mode) = (lookahead, changes_mode);
        lifted
    }

    fn text(&self, bytes: &Window, address: u64) -> String {
        Instruction::of(bytes).map_or("invalid".into(), |instruction| instruction.text(address))
    }
}

impl Decoder for Model {
    fn describe(&self, bytes: &Window, address: Address) -> Description {
        Instruction::of(bytes).map_or_else(Description::invalid, |instruction| {
            instruction.describe(address.0)
        })
    }

    fn departure(&self, bytes: &Window) -> Option<&'static str> {
        r2wars::departure(&Instruction::of(bytes).filter(|_| self.cpu == Cpu::R2wars)?)
    }

    fn any_departure(&self, bytes: &Window) -> Option<&'static str> {
        r2wars::any_departure(&Instruction::of(bytes).filter(|_| self.cpu == Cpu::R2wars)?)
    }
}
