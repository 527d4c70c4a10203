//! ARM and Thumb as the engine sees them.

use std::sync::LazyLock;

use esilwars_esil::{Architecture, Lifted, NumberForm, Profile, Register, Registers};
use esilwars_isa::{Address, Cpu, Decoder, Description, InstructionSet, Mode, Window};

use esilwars_syntax::{Assembly, Errors, Target};

use crate::decode::{self, ALWAYS};
use crate::lift::Lifter;
use crate::number_forms;
use crate::profile::{IF_THEN, PC, THUMB, profile};
use crate::{cost, describe, encode, r2wars};

/// ARMv7-A, starting in one of its two states.
#[derive(Clone, Copy, Debug)]
pub struct ArmSet {
    starts_in_thumb: bool,
}

/// Starts in ARM state.
pub const ARM_32: ArmSet = ArmSet {
    starts_in_thumb: false,
};
/// Starts in Thumb state.
pub const ARM_16: ArmSet = ArmSet {
    starts_in_thumb: true,
};

impl ArmSet {
    /// The width in its tag.
    fn bits(self) -> u32 {
        if self.starts_in_thumb { 16 } else { 32 }
    }
}

/// How the next instruction is read. Each is a [`Mode`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Arm,
    Thumb,
    /// The program counter is where no instruction can start.
    Misaligned,
    /// In an IT block, under this condition.
    ThumbIf(u8),
}

impl State {
    const COUNT: u8 = 4 + ALWAYS;

    const fn of(mode: Mode) -> State {
        match mode.0 {
            0 => State::Arm,
            1 => State::Thumb,
            2 => State::Misaligned,
            number => State::ThumbIf(number - 3),
        }
    }

    fn mode(self) -> Mode {
        Mode(match self {
            State::Arm => 0,
            State::Thumb => 1,
            State::Misaligned => 2,
            State::ThumbIf(condition) => 3 + condition.min(ALWAYS),
        })
    }

    pub fn is_thumb(self) -> bool {
        matches!(self, State::Thumb | State::ThumbIf(_))
    }
}

/// The registers that decide the state.
static DECIDERS: LazyLock<[Register; 3]> = LazyLock::new(|| {
    [PC, THUMB, IF_THEN].map(|name| profile().register(name).expect("it is in the profile"))
});

impl InstructionSet for ArmSet {
    fn names(&self) -> &'static [&'static str] {
        if self.starts_in_thumb {
            &["arm-16", "arm16", "thumb"]
        } else {
            &["arm-32", "arm32", "arm"]
        }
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
        &profile().whole_registers()[..17]
    }

    fn start(&self, registers: &mut Registers, _: Address) {
        registers.set(DECIDERS[1], self.starts_in_thumb.into());
    }

    fn modes(&self) -> u8 {
        State::COUNT
    }

    fn mode(&self, registers: &Registers) -> Mode {
        let [pc, is_thumb, if_then] = *DECIDERS;
        let (pc, is_thumb, if_then) = (
            registers.get(pc),
            registers.get(is_thumb),
            registers.get(if_then),
        );
        let state = match () {
            () if pc & (3 >> is_thumb) != 0 => State::Misaligned,
            () if is_thumb == 0 => State::Arm,
            () if if_then & 0xf == 0 => State::Thumb,
            () => State::ThumbIf(if_then as u8 >> 4),
        };
        state.mode()
    }

    fn mode_bits(&self) -> Vec<(Register, u64)> {
        DECIDERS
            .iter()
            .copied()
            .zip([3, u64::MAX, u64::MAX])
            .collect()
    }

    fn listing_mode(&self, registers: &Registers) -> Mode {
        if registers.get(DECIDERS[1]) == 0 {
            State::Arm
        } else {
            State::Thumb
        }
        .mode()
    }

    fn alignment(&self, mode: Mode) -> u8 {
        if State::of(mode).is_thumb() { 2 } else { 4 }
    }

    fn assemble(&self, _: bool, file_name: &str, text: &str) -> Result<Assembly, Errors> {
        encode::assemble(self.bits(), file_name, text)
    }

    fn target(&self, _: bool) -> Target {
        encode::target(self.bits())
    }

    fn decoder(&self, cpu: Cpu, mode: Mode) -> &'static dyn Decoder {
        static ALL: LazyLock<[[Arm; State::COUNT as usize]; 2]> = LazyLock::new(|| {
            [Cpu::R2wars, Cpu::Hardware].map(|cpu| {
                std::array::from_fn(|mode| Arm {
                    cpu,
                    state: State::of(Mode(mode as u8)),
                })
            })
        });
        &ALL[usize::from(cpu == Cpu::Hardware)][usize::from(mode.0)]
    }

    fn departures(&self) -> Vec<&'static str> {
        r2wars::DEPARTURES
            .iter()
            .map(|departure| departure.name)
            .collect()
    }
}

/// One state of one CPU model.
struct Arm {
    cpu: Cpu,
    state: State,
}

impl Architecture for Arm {
    fn profile(&self) -> &Profile {
        profile()
    }

    fn length(&self, bytes: &Window) -> u8 {
        decode::length(self.state, bytes)
    }

    fn lift(&self, bytes: &Window, _: Option<u32>) -> Lifted {
        let Some(instruction) = decode::decode(self.state, bytes, 0) else {
            return Lifted::invalid(self.length(bytes), 0);
        };
        let mut lifter = Lifter::new(&instruction, self.state);
        match self.cpu {
            Cpu::Hardware => lifter.lift(),
            _ => r2wars::lift(&mut lifter),
        }
        let mut lifted = Lifted::new(
            instruction.length,
            cost::cost(&instruction),
            lifter.code.finish(),
        );
        lifted.changes_mode = lifter.code.writes(THUMB) || lifter.code.writes(IF_THEN);
        lifted
    }

    fn number_forms(&self) -> &'static [NumberForm] {
        match self.state {
            State::Arm => number_forms::ARM,
            State::Thumb | State::ThumbIf(_) => number_forms::THUMB,
            State::Misaligned => &[],
        }
    }

    fn text(&self, bytes: &Window, address: u64) -> String {
        match decode::decode(self.state, bytes, address) {
            Some(instruction) => instruction.text,
            None if self.state == State::Misaligned => "unaligned".into(),
            None => "invalid".into(),
        }
    }
}

impl Decoder for Arm {
    fn describe(&self, bytes: &Window, address: Address) -> Description {
        let instruction = decode::decode(self.state, bytes, address.0);
        instruction.map_or_else(Description::invalid, |found| {
            describe::describe(found, address)
        })
    }

    fn departure(&self, bytes: &Window) -> Option<&'static str> {
        let instruction =
            decode::decode(self.state, bytes, 0).filter(|_| self.cpu == Cpu::R2wars)?;
        r2wars::departure(&instruction)
    }

    fn any_departure(&self, bytes: &Window) -> Option<&'static str> {
        let instruction =
            decode::decode(self.state, bytes, 0).filter(|_| self.cpu == Cpu::R2wars)?;
        r2wars::any_departure(&instruction)
    }
}
