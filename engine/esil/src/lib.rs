//! ESIL, radare2's stack language, for any CPU: a parser, an interpreter with hooks, a compiler
//! to register operations, and analysis without running.
//!
//! This example defines a toy CPU, and hooks its memory writes to make the first 16 bytes a ROM:
//!
//! ```
//! use esilwars_esil::{Action, Expression, Hooks, Interpreter, Profile};
//!
//! let toy = Profile::builder(16)
//!     .register("pc", 16)
//!     .register("hl", 16)
//!     .part("h", "hl", 8, 8)
//!     .part("l", "hl", 0, 8)
//!     .build("pc")?;
//!
//! #[derive(Default)]
//! struct Rom {
//!     refused: Vec<u64>,
//! }
//!
//! impl Hooks for Rom {
//!     fn write_memory(&mut self, address: u64, _size: u8, _value: u64) -> Action {
//!         if address >= 16 {
//!             return Action::Proceed;
//!         }
//!         self.refused.push(address);
//!         Action::Override
//!     }
//! }
//!
//! let expression = Expression::parse("0x1234,hl,=,h,4,=[1],l,20,=[1]", &toy)?;
//! let (mut memory, mut rom) = ([0u8; 32], Rom::default());
//! Interpreter::new(&toy).run(&expression, &mut memory[..], &mut rom)?;
//!
//! assert_eq!((memory[4], memory[20]), (0, 0x34));
//! assert_eq!(rom.refused, [4]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Program`] runs the same [`Expression`] without a stack or hooks, and [`Analysis`] says what
//! it would do.

mod analysis;
mod architecture;
pub mod build;
mod compile;
mod error;
mod expression;
mod hooks;
mod interpret;
mod memory;
mod operator;
mod profile;
mod registers;
mod stack;
mod status;
mod word;

pub use analysis::{Access, Analysis, Kind, Target};
pub use architecture::NumberForm;
pub use architecture::{Architecture, Immediate, Lifted, Lookahead, MAX_INSTRUCTION_LENGTH};
pub use compile::operations;
pub use compile::{Program, StraightProgram};
pub use error::{Error, Problem, Stop};
pub use expression::Expression;
pub use hooks::{Action, Hooks};
pub use interpret::{Cursor, Interpreter};
pub use memory::Memory;
pub use profile::{Profile, ProfileBuilder, ProfileError, Register};
pub use registers::Registers;

/// Values that the stack holds at most.
const STACK_LIMIT: usize = 256;
/// Backward jumps after which one run of an expression counts as endless.
const JUMP_LIMIT: u32 = 1 << 16;
