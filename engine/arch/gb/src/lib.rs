//! The Game Boy's CPU for esilwars: encoding, decoding and lifting to ESIL.
//!
//! ```
//! use esilwars_gb::GAME_BOY;
//! use esilwars_isa::{Cpu, InstructionSet, Mode};
//!
//! let gb = GAME_BOY.decoder(Cpu::Hardware, Mode(0));
//! assert_eq!(gb.text(&[0x70; 16], 0), "ld [hl], b");
//! assert_eq!(gb.lift(&[0x70; 16], None).esil, "b,hl,=[1]");
//! ```

mod decode;
mod encode;
mod instruction_set;
mod lift;
mod opcodes;
mod profile;
mod r2wars;

pub use instruction_set::{GAME_BOY, GameBoySet};
