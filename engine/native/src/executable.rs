//! Memory for code. It is never writable and executable at once, and code in it never moves.

use dynasmrt::mmap::{ExecutableBuffer, MutableBuffer};

const CHUNK: usize = 64 << 10;
pub(crate) const ALIGNMENT: usize = 64;

#[derive(Default)]
pub(crate) struct Executable {
    chunks: Vec<ExecutableBuffer>,
}

impl Executable {
    /// Gives the address of the copy. After `None`, older code may be gone.
    pub fn append(&mut self, code: &[u8]) -> Option<usize> {
        let has_room = |chunk: &mut ExecutableBuffer| {
            chunk.len().next_multiple_of(ALIGNMENT) + code.len() <= chunk.size()
        };
        let chunk = match self.chunks.pop_if(has_room) {
            Some(chunk) => chunk.make_mut(),
            None => MutableBuffer::new(code.len().next_multiple_of(CHUNK)),
        };
        let mut chunk = chunk.ok()?;
        let start = chunk.len().next_multiple_of(ALIGNMENT);
        chunk.set_len(start + code.len());
        chunk[start..].copy_from_slice(code);
        let chunk = chunk.make_exec().ok()?;
        let address = chunk[start..].as_ptr().expose_provenance();
        self.chunks.push(chunk);
        Some(address)
    }
}
