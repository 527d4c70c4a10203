//! The lifter: one decoded instruction to ESIL, true to the hardware.

mod arithmetic;
mod bits;
mod control;
mod decimal;
mod lanes;
mod multiply;
mod operand;
mod shift;
mod stack;
mod string;
mod transfer;
mod vector;

use esilwars_esil::Stop;
use esilwars_esil::build::{Builder, Emit, Value, register};
use iced_x86::{Instruction, Mnemonic};

use crate::{Mode, profile};
pub(crate) use operand::Operand;
pub(crate) use string::StringOperation;

/// What a CPU model can change about every instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conventions {
    /// An address is cut to the address size.
    pub wraps_addresses: bool,
    /// Writing a 32-bit register clears the upper half of its 64-bit one.
    pub clears_upper_half: bool,
    /// The bit whose borrow is the auxiliary flag.
    pub half_borrow_bit: u8,
    /// How far a relative branch goes, in place of what it says.
    pub branch_distance: Option<i64>,
}

pub(crate) struct Lifter<'a> {
    pub instruction: &'a Instruction,
    pub bytes: &'a [u8],
    pub mode: Mode,
    pub conventions: Conventions,
    pub code: Builder<'static>,
}

impl Emit<'static> for Lifter<'_> {
    fn builder(&mut self) -> &mut Builder<'static> {
        &mut self.code
    }
}

impl<'a> Lifter<'a> {
    /// `instruction` was decoded at address 0.
    pub fn new(instruction: &'a Instruction, bytes: &'a [u8], mode: Mode) -> Self {
        let conventions = Conventions {
            wraps_addresses: true,
            clears_upper_half: true,
            half_borrow_bit: 4,
            branch_distance: None,
        };
        Lifter {
            instruction,
            bytes,
            mode,
            conventions,
            code: Builder::new(profile::profile(mode)),
        }
    }

    /// The instruction pointer, which is already past the instruction.
    pub fn ip(&self) -> Value {
        register(self.mode.ip())
    }

    pub fn sp(&self) -> Value {
        register(self.mode.sp())
    }

    /// Kills if `condition` is not zero, with a trap whose code is the x86 exception's vector.
    fn fault_if(&mut self, condition: Value, vector: u8) {
        let kind = if vector == DIVIDE_ERROR {
            Stop::DIVISION_TRAP
        } else {
            1
        };
        self.when(condition, |l| l.trap(kind, vector));
    }

    pub fn lift(&mut self) {
        use Mnemonic::*;
        if let Some(operation) = StringOperation::of(self.instruction) {
            return self.string(operation);
        }
        match self.instruction.mnemonic() {
            INVALID => self.invalid(),
            Ud0 | Ud1 | Ud2 => self.fault_if(1.into(), UNDEFINED_OPCODE),
            Nop | Reservednop | Pause | Endbr32 | Endbr64 | Lfence | Mfence | Sfence | Prefetch
            | Prefetchw | Prefetchwt1 | Prefetchnta | Prefetcht0 | Prefetcht1 | Prefetcht2
            | Cldemote | Emms => {}
            _ if self.uses_system_register() => self.unsupported(),
            mnemonic => {
                let families = [
                    Self::arithmetic,
                    Self::transfer,
                    Self::stack,
                    Self::control,
                    Self::shift,
                    Self::multiply,
                    Self::bits,
                    Self::decimal,
                    Self::vector_move,
                    Self::vector_lanes,
                ];
                if !families
                    .iter()
                    .any(|family| family(self, mnemonic).is_some())
                {
                    self.unsupported();
                }
            }
        }
    }

    fn uses_system_register(&self) -> bool {
        self.registers()
            .any(|register| !(register.is_gpr() || register.is_xmm() || register.is_mm()))
    }
}

const DIVIDE_ERROR: u8 = 0;
const BOUND_RANGE: u8 = 5;
const UNDEFINED_OPCODE: u8 = 6;
const GENERAL_PROTECTION: u8 = 13;
