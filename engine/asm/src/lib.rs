//! The esilwars assembler: warrior source to x86 bytes.
//!
//! It reads the dialect of radare2's rasm2, along with the common ground of NASM and GNU Intel
//! syntax, and chooses rasm2's encoding where x86 has several.
//!
//! ```
//! let imp = esilwars_asm::assemble("imp.x86-32.asm", "again: pushad\n jmp again")?;
//! assert_eq!(imp.bytes, [0x60, 0xeb, 0xfd]);
//! # Ok::<(), esilwars_asm::Error>(())
//! ```
//!
//! `parse` turns text into the statements of `program`, `layout` settles their addresses, and
//! `encode` finds each instruction's bytes in iced-x86's op-code tables.

mod assembly;
mod diagnostic;
mod encode;
mod evaluate;
mod file_name;
#[cfg(feature = "keystone")]
pub mod keystone;
mod layout;
mod limits;
mod parse;
mod program;

pub use assembly::{Assembly, Bits, Label, Line};
pub use diagnostic::{Diagnostic, Error};
pub use file_name::FileName;
pub use limits::{MAX_OUTPUT_BYTES, MAX_SOURCE_BYTES};

use diagnostic::Source;

/// Assembles decoded text. It reads no files: `file_name` gives the width (see [`FileName`]) and
/// heads the messages.
pub fn assemble(file_name: &str, source: &str) -> Result<Assembly, Error> {
    let named_bits = FileName::parse(file_name)?.bits;
    let source = Source::new(file_name, source)?;
    parse::parse(source.text, named_bits)
        .and_then(|program| layout::lay_out(&program, &source))
        .map_err(|fault| source.error(fault))
}
