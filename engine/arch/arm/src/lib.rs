//! ARM32 and Thumb for esilwars.

mod encode;
