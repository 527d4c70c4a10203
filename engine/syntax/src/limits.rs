//! Bounds that keep any input quick to assemble or refuse. `docs/assembly.md` lists them.

use crate::{Checked, Fault, shown};

/// The longest source text, in bytes of UTF-8.
pub const MAX_SOURCE_BYTES: usize = 1 << 20;
/// The most bytes that one source may assemble to. The rules set a warrior's real limit.
pub const MAX_OUTPUT_BYTES: usize = 1 << 19;

/// How deep parentheses, blocks, macros and constants that name constants may each nest.
pub(crate) const MAX_NESTING: usize = 64;
/// The most text that repeat blocks, macros and `%define` may expand to, in bytes.
pub(crate) const MAX_EXPANDED_BYTES: usize = 2 * MAX_SOURCE_BYTES;
/// The most statements in a source, repeats included.
pub const MAX_STATEMENTS: usize = 100_000;
/// The most passes over the program, and the most steps of work in all of them together.
pub(crate) const MAX_PASSES: usize = 256;
pub(crate) const MAX_STEPS: usize = 8_000_000;
pub(crate) const MAX_WARNINGS: usize = 50;
pub(crate) const MAX_ERRORS: usize = 200;
/// The most statements that may fail, since a macro can repeat one error without end.
pub(crate) const MAX_FAILURES: usize = 2000;
/// The most characters of a line or a cause that a message or listing carries.
pub(crate) const MAX_SHOWN: usize = 200;
pub(crate) const MAX_SECTIONS: usize = 256;

/// Refuses a count that is negative or too large.
pub fn repeat_count(count: i128, at: usize) -> Checked<usize> {
    let problem = match usize::try_from(count) {
        Ok(count) if count <= MAX_OUTPUT_BYTES => return Ok(count),
        _ if count < 0 => "is negative".to_owned(),
        _ => format!("is over the limit of {MAX_OUTPUT_BYTES}"),
    };
    Err(Fault::new(
        at,
        format!("the repeat count {} {problem}", shown(count)),
    ))
}

/// The refusal for passing [`MAX_STATEMENTS`].
pub fn too_many_statements(at: usize) -> Fault {
    Fault::new(
        at,
        format!("the source passes the limit of {MAX_STATEMENTS} statements"),
    )
    .fatal()
}

/// The refusal of a source without bytes.
pub fn empty_warrior() -> Fault {
    Fault::new(0, "the warrior is empty: it has no instructions or data")
}

/// The refusal for passing [`MAX_OUTPUT_BYTES`].
pub fn too_much_output(at: usize) -> Fault {
    Fault::new(
        at,
        format!("the output grows past the limit of {MAX_OUTPUT_BYTES} bytes"),
    )
    .fatal()
}
