//! RV32IMAC and RV64IMAC for esilwars: encoding, decoding and lifting to ESIL.
//!
//! ```
//! use esilwars_isa::{Cpu, InstructionSet, Mode};
//! use esilwars_riscv::RISCV_32;
//!
//! let mut bytes = [0; 16];
//! bytes[..4].copy_from_slice(&0x00c5_8533_u32.to_le_bytes());
//! let riscv = RISCV_32.decoder(Cpu::Hardware, Mode(0));
//! assert_eq!(riscv.text(&bytes, 0), "add a0, a1, a2");
//! assert_eq!(riscv.lift(&bytes, None).esil, "a2,a1,+,a0,=");
//! ```

mod decode;
mod describe;
mod encode;
mod field;
mod instruction_set;
mod lift;
mod number_forms;
mod opcodes;
mod profile;
mod r2wars;

pub use instruction_set::{RISCV_32, RISCV_64, RiscVSet};
