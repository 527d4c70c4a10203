//! From x86 statements to bytes.
