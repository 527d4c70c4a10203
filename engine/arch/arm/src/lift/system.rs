//! Hints, exceptions and the status register.

use esilwars_esil::build::{Emit, register};

use super::Lifter;
use crate::profile::EXCLUSIVE;

/// Offsets in the table of exception vectors.
const UNDEFINED: u8 = 4;
const PREFETCH_ABORT: u8 = 12;
pub(super) const DATA_ABORT: u8 = 16;

/// The fields of cpsr that user mode can write: nf to qf, and gef.
const FLAGS: u32 = 0xf800_0000;
const GREATER_OR_EQUAL: u32 = 0xf_0000;
const USER_MODE: u32 = 0x10;

impl Lifter<'_> {
    pub(super) fn system(&mut self) -> Option<()> {
        let instruction = self.instruction;
        // Both states choose the saved status register, or a banked one, with these bits.
        let is_own_status = instruction.word
            & if instruction.is_thumb {
                0x10_0020
            } else {
                0x40_0200
            }
            == 0
            || (!instruction.is_thumb && instruction.bit(25) && !instruction.bit(22));
        match instruction.name.as_str() {
            "nop" | "yield" | "wfe" | "wfi" | "sev" | "sevl" | "hint" | "dbg" | "csdb" | "esb" => {}
            "pld" | "pldw" | "pli" | "dmb" | "dsb" | "isb" | "cps" => {}
            "clrex" => self.set_flag(EXCLUSIVE, 0),
            "svc" => self.interrupt(instruction.immediate(0)?),
            "bkpt" => self.interrupt(PREFETCH_ABORT),
            "udf" | "trap" => self.fault(UNDEFINED),
            "mrs" if is_own_status => {
                self.write(
                    instruction.register(0)?,
                    register("cpsr") & (FLAGS | GREATER_OR_EQUAL) | USER_MODE,
                );
            }
            "msr" if is_own_status => {
                let value = match instruction.is_thumb {
                    false if instruction.bit(25) => (instruction.word & 0xff)
                        .rotate_right(instruction.word >> 7 & 0x1e)
                        .into(),
                    _ => self.source(1)?,
                };
                let first = if instruction.is_thumb { 10 } else { 18 };
                let mask = u32::from(instruction.bit(first + 1)) * FLAGS
                    + u32::from(instruction.bit(first)) * GREATER_OR_EQUAL;
                self.set("cpsr", register("cpsr") & !mask | value & mask);
            }
            _ => return None,
        }
        Some(())
    }

    /// Kills with a trap whose code is the exception's vector.
    pub(super) fn fault(&mut self, vector: u8) {
        self.trap(1, vector);
    }
}
