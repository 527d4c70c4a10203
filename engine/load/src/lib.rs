//! From files to esilwars warriors.
