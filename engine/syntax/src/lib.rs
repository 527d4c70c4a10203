//! The front end of the esilwars assembler, for any CPU.
