//! Reading, writing and showing users' text safely.
//!
//! Every reader of users' files goes through [`read_text`], so that all of them accept the same
//! encodings and line ends. Whatever shows users' text goes through [`printable`].

mod decode;
mod diagnostic;
mod file;
mod number;
mod show;

pub use decode::{decode, plain_spaces};
pub use diagnostic::{Diagnostic, closest};
pub use file::{FileError, read_bytes, read_text, write_whole};
pub use number::number;
pub use show::{printable, printable_lines};
