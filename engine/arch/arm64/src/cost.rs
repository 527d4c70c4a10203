//! Cycle costs, the same for both CPU models.

use crate::decode::Instruction;

pub(crate) fn cost(instruction: &Instruction) -> u8 {
    match instruction.name() {
        "mov" if instruction.is_scalar_move() => 0,
        "nop" | "add" | "sub" | "mov" | "sel" | "lsl" | "lsr" | "asr" | "ror" => 1,
        "mul" | "smull" | "umull" | "sdiv" | "udiv" | "fmul" | "fdiv" => 4,
        _ => 0,
    }
}
