//! Bounds that keep any input quick to assemble or refuse. `docs/assembly.md` lists them.

/// The longest source text, in bytes of UTF-8.
pub const MAX_SOURCE_BYTES: usize = 1 << 20;
/// The most bytes that one source may assemble to. The rules set a warrior's real limit.
pub const MAX_OUTPUT_BYTES: usize = 1 << 19;

/// How deep parentheses, repeat blocks and constants that name constants may each nest.
pub(crate) const MAX_NESTING: usize = 64;
/// The most text that repeat blocks and `%define` may expand to, in bytes.
pub(crate) const MAX_EXPANDED_BYTES: usize = 2 * MAX_SOURCE_BYTES;
pub(crate) const MAX_STATEMENTS: usize = 100_000;
/// The most passes over the program, and the most steps of work in all of them together.
pub(crate) const MAX_PASSES: usize = 256;
pub(crate) const MAX_STEPS: usize = 8_000_000;
pub(crate) const MAX_WARNINGS: usize = 50;
/// The most characters of a line or a cause that a message or listing carries.
pub(crate) const MAX_SHOWN: usize = 200;
