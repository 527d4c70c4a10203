//! The `r2wars` CPU model. The reference has no Game Boy rounds to follow, so this is the hardware
//! but for what the reference's table of instructions shows.

use crate::decode::Instruction;

/// The instruction does nothing.
pub(crate) const HALT_SURVIVED: &str = "halt-survived";

pub(crate) fn departure(instruction: &Instruction) -> Option<&'static str> {
    (instruction.opcode.name == "halt").then_some(HALT_SURVIVED)
}
