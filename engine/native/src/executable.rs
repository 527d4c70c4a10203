//! Memory for code. It is never writable and executable at once, and code in it never moves.

use dynasmrt::mmap::{ExecutableBuffer, MutableBuffer};

const PAGE: usize = 4096;

#[derive(Default)]
pub(crate) struct Executable {
    mappings: Vec<ExecutableBuffer>,
    bytes: usize,
}

impl Executable {
    /// Gives the address of the copy, which starts a page.
    pub fn append(&mut self, code: &[u8]) -> Option<usize> {
        let mut mapping = MutableBuffer::new(code.len()).ok()?;
        mapping.set_len(code.len());
        mapping.copy_from_slice(code);
        let mapping = mapping.make_exec().ok()?;
        let address = mapping.as_ptr().expose_provenance();
        self.mappings.push(mapping);
        self.bytes += code.len().next_multiple_of(PAGE);
        Some(address)
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
