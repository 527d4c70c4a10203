//! The lifter: one decoded instruction to ESIL text, true to the hardware.
//!
//! In ESIL `a,b,-` is b − a, and a register on the stack stays a name until `NUM` or an operator reads it.

mod arithmetic;
mod bits;
mod control;
mod decimal;
mod multiply;
mod operand;
mod shift;
mod stack;
mod string;
mod transfer;
mod vector;

use iced_x86::{Instruction, Mnemonic};

use crate::Mode;
pub(crate) use operand::Place;
use operand::mask;
pub(crate) use string::StringOperation;

/// Appends words to a lifter's text.
macro_rules! emit {
    ($lifter:expr, $($format:tt)*) => {{
        let words = format!($($format)*);
        $lifter.append(&words)
    }};
}
pub(crate) use emit;

/// The ways in which a CPU model can bend every instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Habits {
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
    pub habits: Habits,
    pub esil: String,
}

impl<'a> Lifter<'a> {
    /// `instruction` was decoded at address 0.
    pub fn new(instruction: &'a Instruction, bytes: &'a [u8], mode: Mode) -> Self {
        let habits = Habits {
            wraps_addresses: true,
            clears_upper_half: true,
            half_borrow_bit: 4,
            branch_distance: None,
        };
        Lifter {
            instruction,
            bytes,
            mode,
            habits,
            esil: String::new(),
        }
    }

    pub fn append(&mut self, words: &str) {
        if !self.esil.is_empty() && !words.is_empty() {
            self.esil.push(',');
        }
        self.esil.push_str(words);
    }

    /// The number that `GOTO` knows the next word by.
    pub fn label(&self) -> usize {
        self.esil.split_terminator(',').count()
    }

    /// Kills with exception `vector` if `condition` is not zero.
    fn fault_if(&mut self, condition: &str, vector: u8) {
        emit!(self, "{condition},?{{,{},}}", fault(vector));
    }

    pub fn lift(&mut self) {
        use Mnemonic::*;
        if let Some(operation) = StringOperation::of(self.instruction) {
            return self.string(operation);
        }
        match self.instruction.mnemonic() {
            INVALID => emit!(self, "0,{},TRAP", esilwars_esil::Stop::INVALID_TRAP),
            Ud0 | Ud1 | Ud2 => self.append(&fault(UNDEFINED_OPCODE)),
            Nop | Reservednop | Pause | Endbr32 | Endbr64 | Lfence | Mfence | Sfence | Prefetch
            | Prefetchw | Prefetchwt1 | Prefetchnta | Prefetcht0 | Prefetcht1 | Prefetcht2
            | Cldemote => {}
            _ if self.uses_system_register() => self.append("TODO"),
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
                    Self::vector,
                ];
                if !families
                    .iter()
                    .any(|family| family(self, mnemonic).is_some())
                {
                    self.append("TODO");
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

/// A trap whose code is the x86 exception's vector.
fn fault(vector: u8) -> String {
    let kind = if vector == DIVIDE_ERROR {
        esilwars_esil::Stop::DIVISION_TRAP
    } else {
        1
    };
    format!("{vector},{kind},TRAP")
}
