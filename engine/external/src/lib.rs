//! Other people's assemblers, for sources that were written for them.
//!
//! They can crash, hang and read files, so each runs in a child process with limits on its time and
//! memory, and gets only a source that has been checked.

#[cfg(feature = "keystone")]
pub mod keystone;
mod process;
pub mod rasm2;
