//! RISC-V as the engine sees it.

use esilwars_esil::build::{Builder, Emit};
use esilwars_esil::{Architecture, Lifted, NumberForm, Profile, Register};
use esilwars_isa::{Address, Cpu, Decoder, Description, InstructionSet, Mode, Window};
use esilwars_syntax::{Assembly, Errors, Target};

use crate::decode::{self, Instruction, SHOWN_ALIASES};
use crate::lift::{EXCEPTION, ILLEGAL_INSTRUCTION, Lifter};
use crate::number_forms;
use crate::profile::profile;
use crate::r2wars::decoding;
use crate::{describe, encode, opcodes, r2wars};

/// RISC-V with the extensions M, A and C, at one of its two widths.
#[derive(Clone, Copy, Debug)]
pub struct RiscVSet {
    bits: u8,
}

/// With registers of 32 bits.
pub const RISCV_32: RiscVSet = RiscVSet { bits: 32 };
/// With registers of 64 bits.
pub const RISCV_64: RiscVSet = RiscVSet { bits: 64 };

impl InstructionSet for RiscVSet {
    fn names(&self) -> &'static [&'static str] {
        match self.bits {
            32 => &["riscv-32", "riscv32", "riscv", "rv32"],
            _ => &["riscv-64", "riscv64", "rv64"],
        }
    }

    fn mnemonics(&self) -> Vec<String> {
        let opcodes = opcodes::all(self.bits)
            .iter()
            .chain(decoding::extra(self.bits));
        let names = opcodes
            .map(|opcode| opcode.name.as_str())
            .chain(SHOWN_ALIASES)
            .chain(["invalid"]);
        names.map(String::from).collect()
    }

    fn profile(&self) -> &'static Profile {
        profile(self.bits)
    }

    fn main_registers(&self) -> &'static [Register] {
        &self.profile().whole_registers()[1..33]
    }

    fn departures(&self) -> Vec<&'static str> {
        r2wars::DEPARTURES
            .iter()
            .map(|departure| departure.name)
            .chain([r2wars::UNDECODED])
            .collect()
    }

    fn alignment(&self, _: Mode) -> u8 {
        2
    }

    fn assemble(&self, _: bool, file_name: &str, text: &str) -> Result<Assembly, Errors> {
        esilwars_syntax::assemble(encode::RiscVEncoder::new(self.bits), file_name, text)
    }

    fn target(&self, _: bool) -> Target {
        encode::target(self.bits)
    }

    fn decoder(&self, cpu: Cpu, _: Mode) -> &'static dyn Decoder {
        match (self.bits, cpu) {
            (32, Cpu::Hardware) => &RiscV {
                bits: 32,
                cpu: Cpu::Hardware,
            },
            (32, _) => &RiscV {
                bits: 32,
                cpu: Cpu::R2wars,
            },
            (_, Cpu::Hardware) => &RiscV {
                bits: 64,
                cpu: Cpu::Hardware,
            },
            _ => &RiscV {
                bits: 64,
                cpu: Cpu::R2wars,
            },
        }
    }
}

/// One width of one CPU model.
struct RiscV {
    bits: u8,
    cpu: Cpu,
}

fn word(bytes: &Window) -> u32 {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

impl RiscV {
    fn decode(&self, bytes: &Window) -> Option<Instruction> {
        match self.cpu {
            Cpu::Hardware => decode::decode(self.bits, word(bytes)),
            _ => decoding::decode(self.bits, word(bytes)),
        }
    }
}

impl Architecture for RiscV {
    fn profile(&self) -> &Profile {
        profile(self.bits)
    }

    fn length(&self, bytes: &Window) -> u8 {
        match self.cpu {
            Cpu::Hardware => opcodes::length(word(bytes)),
            _ => decoding::length(word(bytes)),
        }
    }

    fn lift(&self, bytes: &Window, _: Option<u32>) -> Lifted {
        let code = match (self.decode(bytes).map(Lifter::new), self.cpu) {
            (None, Cpu::Hardware) => return Lifted::invalid(self.length(bytes), 0),
            (None, _) => {
                let mut code = Builder::new(profile(self.bits));
                code.trap(EXCEPTION, ILLEGAL_INSTRUCTION);
                code
            }
            (Some(mut lifter), cpu) => {
                if cpu == Cpu::Hardware {
                    lifter.lift()
                } else {
                    r2wars::lift(&mut lifter)
                }
                lifter.code
            }
        };
        Lifted::new(self.length(bytes), 0, code.finish())
    }

    fn number_forms(&self) -> &'static [NumberForm] {
        number_forms::of(self.bits, self.cpu)
    }

    fn text(&self, bytes: &Window, address: u64) -> String {
        match (self.decode(bytes), self.length(bytes)) {
            (Some(instruction), _) => instruction.text(address),
            (None, _) if self.cpu == Cpu::Hardware => "invalid".into(),
            (None, 2) => format!(".half {:#06x}", word(bytes) as u16),
            (None, _) => format!(".word {:#010x}", word(bytes)),
        }
    }
}

impl Decoder for RiscV {
    fn describe(&self, bytes: &Window, address: Address) -> Description {
        self.decode(bytes)
            .map_or_else(Description::invalid, |instruction| {
                describe::describe(&instruction, address.0)
            })
    }

    fn departure(&self, bytes: &Window) -> Option<&'static str> {
        let departure = self
            .decode(bytes)
            .map_or(Some(r2wars::UNDECODED), |instruction| {
                r2wars::departure(&instruction)
            });
        departure.filter(|_| self.cpu == Cpu::R2wars)
    }

    fn any_departure(&self, bytes: &Window) -> Option<&'static str> {
        let departure = self
            .decode(bytes)
            .map_or(Some(r2wars::UNDECODED), |instruction| {
                r2wars::any_departure(&instruction)
            });
        departure.filter(|_| self.cpu == Cpu::R2wars)
    }
}
