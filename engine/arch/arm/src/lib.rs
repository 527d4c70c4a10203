//! ARM32 and Thumb for esilwars: encoding, decoding, lifting to ESIL and cycle costs.
//!
//! ```
//! use esilwars_arm::ARM_32;
//! use esilwars_isa::{Cpu, InstructionSet, Mode};
//!
//! let mut bytes = [0; 16];
//! bytes[..4].copy_from_slice(&0xe081_0002_u32.to_le_bytes());
//! let arm = ARM_32.decoder(Cpu::Hardware, Mode(0));
//! assert_eq!(arm.text(&bytes, 0), "add r0, r1, r2");
//! assert_eq!(arm.lift(&bytes, None).esil, "r2,r1,+,r0,=");
//! ```

mod cost;
mod decode;
mod describe;
mod encode;
mod instruction_set;
mod lift;
mod number_forms;
mod profile;
mod r2wars;

use instruction_set::State;
pub use instruction_set::{ARM_16, ARM_32, ArmSet};
