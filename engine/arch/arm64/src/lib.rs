//! ARM64 for esilwars: encoding, decoding, lifting to ESIL and cycle costs.
//!
//! ```
//! use esilwars_arm64::ARM_64;
//! use esilwars_isa::{Cpu, InstructionSet, Mode};
//!
//! let mut bytes = [0; 16];
//! bytes[..4].copy_from_slice(&0x8b02_0020_u32.to_le_bytes());
//! let arm = ARM_64.decoder(Cpu::Hardware, Mode(0));
//! assert_eq!(arm.text(&bytes, 0), "add x0, x1, x2");
//! assert_eq!(arm.lift(&bytes, None).esil, "x2,x1,+,x0,=");
//! ```

mod cost;
mod decode;
mod describe;
mod encode;
mod immediate;
mod instruction_set;
mod lift;
mod number_forms;
mod profile;
mod r2wars;

pub use instruction_set::{ARM_64, Arm64Set};
