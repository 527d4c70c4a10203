//! Little-endian MIPS32 and MIPS64 for esilwars: encoding, decoding and lifting to ESIL.
//!
//! ```
//! use esilwars_isa::{Cpu, InstructionSet, Mode};
//! use esilwars_mips::MIPS_32;
//!
//! let mut bytes = [0; 16];
//! bytes[..4].copy_from_slice(&0x00a6_2021_u32.to_le_bytes());
//! let mips = MIPS_32.decoder(Cpu::Hardware, Mode(0));
//! assert_eq!(mips.text(&bytes, 0), "addu $a0, $a1, $a2");
//! assert_eq!(mips.lift(&bytes, None).esil, "a2,a1,+,a0,=");
//! ```

mod decode;
mod describe;
mod encode;
mod instruction_set;
mod lift;
mod number_forms;
mod opcodes;
mod profile;
mod r2wars;

pub use instruction_set::{MIPS_32, MIPS_64, MipsSet};
