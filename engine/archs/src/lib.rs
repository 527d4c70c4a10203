//! The architectures that esilwars plays.
//!
//! Each is a row of the list below. Nothing outside an architecture's crate and its row names it.

mod arch;
mod instruction;
mod listing;

pub use esilwars_isa::{Address, Cpu, Mode};
pub use instruction::Instruction;

// The order gives each its number, and the first is the default. New rows go last.
arch::list! {
    X86_32 => esilwars_x86::X86_32,
    X86_64 => esilwars_x86::X86_64,
    Arm32 => esilwars_arm::ARM_32,
    Arm16 => esilwars_arm::ARM_16,
    Arm64 => esilwars_arm64::ARM_64,
    Mips32 => esilwars_mips::MIPS_32,
    Mips64 => esilwars_mips::MIPS_64,
    RiscV32 => esilwars_riscv::RISCV_32,
    RiscV64 => esilwars_riscv::RISCV_64,
    I8051 => esilwars_i8051::I8051,
    GameBoy => esilwars_gb::GAME_BOY,
}
