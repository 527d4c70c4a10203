//! Rust allocates from the C library's heap, which capstone uses too. With an allocator each, both
//! would claim the memory after the module's data, and overwrite each other.
#![expect(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};

unsafe extern "C" {
    fn malloc(size: usize) -> *mut u8;
    fn aligned_alloc(alignment: usize, size: usize) -> *mut u8;
    fn free(pointer: *mut u8);
}

/// What `malloc` gives at least.
const ALIGNMENT: usize = 8;

struct Libc;

#[global_allocator]
static ALLOCATOR: Libc = Libc;

// SAFETY: both functions give null or a block of this size and alignment, which `free` takes back.
unsafe impl GlobalAlloc for Libc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match layout.align() <= ALIGNMENT {
            true => unsafe { malloc(layout.size()) },
            false => unsafe { aligned_alloc(layout.align(), layout.pad_to_align().size()) },
        }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, _: Layout) {
        unsafe { free(pointer) }
    }
}
