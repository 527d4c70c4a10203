//! What an architecture supplies to esilwars.
//!
//! An architecture's crate implements [`InstructionSet`] once for each tag that a file's name may
//! carry, and [`Decoder`] for each CPU model and [`Mode`] of it. The rest of the engine knows
//! architectures through these two traits alone. The feature `kit` adds the checks that every
//! architecture must pass.

mod address;
mod decoder;
mod departure;
mod description;
mod instruction_set;
#[cfg(feature = "kit")]
pub mod kit;

pub use address::Address;
pub use decoder::{Cpu, Decoder, Window};
pub use departure::Departure;
pub use description::{Description, Flow, MemoryOperand, Operand};
pub use instruction_set::{InstructionSet, Mode, STACK_MIDDLE};
