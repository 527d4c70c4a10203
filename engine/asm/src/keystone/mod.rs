//! The second assembler.
