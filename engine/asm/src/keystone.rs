//! The second assembler: keystone-engine, for sources written for it, AT&T syntax included.
//!
//! It runs in a child process: the current executable, whose `main` must start with
//! [`serve_if_child`].

use crate::{Assembly, Bits, Error, FileName};

/// If this process was started as keystone's child, does that job and exits. Otherwise it returns
/// at once. Call it first in `main`.
pub fn serve_if_child() {
    esilwars_external::keystone::serve_if_child();
}

/// Like [`crate::assemble`], through keystone.
pub fn assemble(file_name: &str, source: &str) -> Result<Assembly, Error> {
    let target = esilwars_x86::encode::target(FileName::parse(file_name)?.bits.map(Bits::get));
    esilwars_external::keystone::assemble(&target, file_name, source).map(Assembly::new)
}
