//! Files that are built into the esilwars binaries.

pub mod fonts;
pub mod player;
pub mod report;
