//! Reading, writing and showing users' text safely.
//!
//! Every reader of users' files goes through [`read_text`], so that all of them accept the same
//! encodings and line ends. Whatever shows users' text goes through [`printable`].

mod decode;
mod diagnostic;
mod file;
mod lock;
mod number;
mod output;
mod show;
mod toml_file;
mod write;

pub use decode::{NOT_UTF8, UNDECODABLE, decode, plain_spaces};
pub use diagnostic::{Diagnostic, closest};
pub use file::{FileError, read_bytes, read_text};
pub use lock::FileLock;
pub use number::number;
pub use output::{Kind, check_output, is_same_file, write_keeping_earlier};
pub use show::{printable, printable_json, printable_lines};
pub use toml_file::TomlFile;
pub use write::{write_unsynced, write_whole};
