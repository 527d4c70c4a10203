//! ARM32 and Thumb for esilwars.

pub mod encode;
