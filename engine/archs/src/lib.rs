//! The architectures that esilwars plays.
