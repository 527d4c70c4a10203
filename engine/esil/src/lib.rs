//! ESIL, radare2's stack language: parser, interpreter, compiler and analysis.
