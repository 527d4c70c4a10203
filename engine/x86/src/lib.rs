//! x86 for esilwars: decoding, lifting to ESIL and cycle costs.
