//! The esilwars assembler: warrior source to x86 bytes.
