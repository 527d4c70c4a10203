//! The trait that each row of the list of architectures points to.

use esilwars_esil::{Profile, Register, Registers};
use esilwars_syntax::{Assembly, Errors, Target};

use crate::{Address, Cpu, Decoder};

/// Where the frame pointer starts. The stack pointer starts the warrior's address above it.
pub const STACK_MIDDLE: u64 = 0x17_8000;

/// Which way a CPU reads its next instruction, such as ARM or Thumb. Modes count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mode(pub u8);

/// One architecture at one width, as a file's name chooses it.
pub trait InstructionSet: Send + Sync {
    /// Its tag in file names, then any others that people use for it. All are in lower case.
    fn names(&self) -> &'static [&'static str];

    /// Every [mnemonic](crate::Description::mnemonic) that its decoders can give, and perhaps more.
    fn mnemonics(&self) -> Vec<String>;

    /// Its registers, which hold all of a warrior's state. They are the same under each CPU model.
    fn profile(&self) -> &'static Profile;

    /// The registers worth showing by default: the general ones, the program counter and the flags.
    fn main_registers(&self) -> &'static [Register];

    /// The register in which a call leaves its return address, if it does not push it.
    fn link_register(&self) -> Option<Register> {
        self.profile().link_register()
    }

    /// Finishes the state of a warrior loaded at `address`. Its program counter, stack pointer and
    /// frame pointer are already set, and the other registers are 0.
    fn start(&self, _registers: &mut Registers, _address: Address) {}

    /// Gives `registers` the whole state of a warrior that was just loaded at `address`.
    fn reset(&self, registers: &mut Registers, address: Address) {
        let profile = self.profile();
        registers.words_mut(profile).fill(0);
        registers.set(profile.program_counter(), address.0);
        if let Some(stack) = profile.stack_pointer() {
            registers.set(stack, STACK_MIDDLE + address.0);
        }
        if let Some(frame) = profile.frame_pointer() {
            registers.set(frame, STACK_MIDDLE);
        }
        self.start(registers, address);
    }

    /// The name of each way in which the r2wars model departs from the hardware.
    fn departures(&self) -> Vec<&'static str>;

    /// How many modes it has.
    fn modes(&self) -> u8 {
        1
    }

    /// The mode in which these registers run the instruction at their program counter. An
    /// instruction that can change the answer sets [`changes_mode`](esilwars_esil::Lifted::changes_mode).
    fn mode(&self, _registers: &Registers) -> Mode {
        Mode(0)
    }

    /// Bits of registers. While all of them are clear, [`mode`](Self::mode) is 0.
    fn mode_bits(&self) -> Vec<(Register, u64)> {
        Vec::new()
    }

    /// The mode in which to list code near the program counter: [`mode`](Self::mode) less whatever
    /// holds for one instruction only, such as a delay slot.
    fn listing_mode(&self, registers: &Registers) -> Mode {
        self.mode(registers)
    }

    /// What the addresses of instructions are multiples of.
    fn alignment(&self, _mode: Mode) -> u8 {
        1
    }

    /// Assembles decoded text; `file_name` only heads the messages. Without `is_named`, the file's
    /// name gave no width, and the source may choose another of this family's.
    fn assemble(&self, is_named: bool, file_name: &str, text: &str) -> Result<Assembly, Errors>;

    /// The lines to put before a disassembly, so that it assembles to just the instructions written.
    fn preamble(&self) -> &'static str {
        ""
    }

    /// What other assemblers must be told about it.
    fn target(&self, is_named: bool) -> Target;

    /// The decoder and lifter for one of its modes.
    fn decoder(&self, cpu: Cpu, mode: Mode) -> &'static dyn Decoder;
}
