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
//! This crate is the x86 interface to `esilwars-syntax`, the front end, and to the encoder in
//! `esilwars-x86`. For any architecture, use `esilwars-load`.

mod assembly;
mod file_name;
#[cfg(feature = "keystone")]
pub mod keystone;

pub use assembly::{Assembly, Bits};
pub use esilwars_syntax::{Label, Line};
pub use esilwars_text::Diagnostic;
pub use file_name::FileName;

/// The longest source text, in bytes of UTF-8.
pub const MAX_SOURCE_BYTES: usize = esilwars_syntax::MAX_SOURCE_BYTES;
/// The most bytes that one source may assemble to. The rules set a warrior's real limit.
pub const MAX_OUTPUT_BYTES: usize = esilwars_syntax::MAX_OUTPUT_BYTES;

/// Why a source was refused.
pub type Error = Box<Diagnostic>;

/// Assembles decoded text. It reads no files: `file_name` gives the width (see [`FileName`]) and
/// heads the messages.
pub fn assemble(file_name: &str, source: &str) -> Result<Assembly, Error> {
    let bits = FileName::parse(file_name)?.bits.map(Bits::get);
    esilwars_x86::encode::assemble(bits, file_name, source).map(Assembly::new)
}
