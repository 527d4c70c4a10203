//! Cycle costs, the same for both CPU models.

use crate::decode::Instruction;

pub(crate) fn cost(instruction: &Instruction) -> u8 {
    match instruction.name.as_str() {
        name if name.starts_with("ldr") || name.starts_with("str") => 4,
        "b" | "bl" | "blx" | "bx" | "bxj" | "cbz" | "cbnz" => 4,
        "mul" | "smull" | "umull" | "sdiv" | "udiv" | "bkpt" | "udf" => 4,
        name if name.starts_with("ldm") || name.starts_with("fldm") => 2,
        "pop" | "tbb" | "tbh" | "it" | "adr" | "vmov" | "trap" => 2,
        _ => 1,
    }
}
