//! From files to esilwars warriors: reading a file's name and content, finding the entries in
//! folders that strangers filled, and telling namesakes apart.
//!
//! ```
//! use esilwars_load::{Assembler, assemble_warrior};
//!
//! let loaded = assemble_warrior("imp.asm".as_ref(), "nop".into(), Assembler::Builtin)?;
//! assert_eq!((&*loaded.warrior.name, loaded.warrior.bytes.len()), ("imp", 1));
//! # Ok::<(), esilwars_load::LoadError>(())
//! ```

mod assembler;
mod entry;
mod file_name;
mod names;
mod passed_over;
mod pattern;
mod search;
mod warrior;

pub use assembler::Assembler;
pub use entry::{Entry, Refusal};
pub use esilwars_syntax::Errors;
pub use file_name::is_warrior_file;
pub use names::appearance;
pub use names::{composed, short_names, tell_apart};
pub use passed_over::PassedOver;
pub use search::{Search, SearchError};
pub use warrior::{LoadError, Loaded, assemble_warrior, load_warrior};
