//! The dispatch tables, which lead from bytes to a fragment. An entry may be wrong, so the fragment checks its bytes.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::frame::Assembler;

const NARROW_FACTOR: u32 = 0x9e37_79b1;
const WIDE_FACTOR: u64 = 0xd6e8_feb8_6659_fd93;

/// Each value is the number of bits in a hash.
#[derive(Clone, Copy, Debug)]
pub enum TableSize {
    /// 64 KiB for each side and mode.
    Small = 12,
    /// Four times that, which collides less among many warriors.
    Large = 14,
}

impl TableSize {
    fn hashes(self) -> usize {
        1 << self as usize
    }

    pub(crate) fn bytes(self) -> usize {
        2 * self.hashes() * size_of::<AtomicUsize>()
    }

    /// Makes `[table + rcx * 8]` the first probe's entry for `ip`, which must be in the arena.
    pub(crate) fn write_first_probe(self, code: &mut Assembler) {
        x64!(code
            ; imul ecx, [arena + ip], NARROW_FACTOR as i32
            ; shr ecx, 32 - self as i8
        );
    }

    /// Loads the second probe's entry into `rax`.
    pub(crate) fn write_second_probe(self, code: &mut Assembler) {
        x64!(code
            ; mov rax, QWORD WIDE_FACTOR as i64
            ; imul rax, [arena + ip]
            ; shr rax, 64 - self as i8
            ; mov rax, [table + rax * 8 + self.bytes() as i32 / 2]
        );
    }
}

pub(crate) struct Table {
    size: TableSize,
    /// The first half is hashed by four bytes. The second, probed when the first is wrong, by eight.
    entries: Box<[AtomicUsize]>,
}

impl Table {
    #[cold]
    pub fn filled_with(entry: usize, size: TableSize) -> Self {
        let entries = (0..2 * size.hashes()).map(|_| AtomicUsize::new(entry));
        Table {
            size,
            entries: entries.collect(),
        }
    }

    pub fn set(&self, head: u64, entry: usize) {
        let narrow = (head as u32).wrapping_mul(NARROW_FACTOR) >> (32 - self.size as u32);
        let wide = head.wrapping_mul(WIDE_FACTOR) >> (64 - self.size as u32);
        self.entries[narrow as usize].store(entry, Relaxed);
        self.entries[self.size.hashes() + wide as usize].store(entry, Relaxed);
    }

    /// What native code keeps in `table`.
    #[inline]
    pub fn address(&self) -> usize {
        self.entries.as_ptr().expose_provenance()
    }
}
