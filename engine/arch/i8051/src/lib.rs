//! The 8051 for esilwars: encoding, decoding and lifting to ESIL.
//!
//! ```
//! use esilwars_i8051::I8051;
//! use esilwars_isa::{Cpu, InstructionSet, Mode};
//!
//! let cpu = I8051.decoder(Cpu::Hardware, Mode(0));
//! assert_eq!(cpu.text(&[0xf0; 16], 0), "movx @dptr, a");
//! assert_eq!(cpu.lift(&[0xf0; 16], None).esil, "a,dptr,=[1]");
//! ```

mod decode;
mod encode;
mod instruction_set;
mod lift;
mod opcodes;
mod profile;
mod r2wars;

pub use instruction_set::{I8051, I8051Set};
