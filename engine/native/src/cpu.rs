//! For each mode of a CPU on one side, the tables that lead from bytes to a fragment.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use esilwars_esil::operations::{Slot, slot_of};
use esilwars_esil::{Register, Registers};

use crate::frame::Assembler;

const BITS: i8 = 12;
const NARROW_FACTOR: u32 = 0x9e37_79b1;
const WIDE_FACTOR: u64 = 0xd6e8_feb8_6659_fd93;

/// Each entry is a guess, which the fragment checks.
#[repr(C)]
pub(crate) struct Table {
    by_four_bytes: [AtomicUsize; 1 << BITS],
    /// Tried when the first guess is wrong.
    by_eight_bytes: [AtomicUsize; 1 << BITS],
}

impl Table {
    pub fn set(&self, head: u64, entry: usize) {
        let narrow = (head as u32).wrapping_mul(NARROW_FACTOR) >> (32 - BITS);
        let wide = head.wrapping_mul(WIDE_FACTOR) >> (64 - BITS);
        self.by_four_bytes[narrow as usize].store(entry, Relaxed);
        self.by_eight_bytes[wide as usize].store(entry, Relaxed);
    }

    /// Makes `[table + rcx * 8]` the first guess for `ip`, which must be in the arena.
    pub fn write_first_guess(code: &mut Assembler) {
        x64!(code
            ; imul ecx, [arena + ip], NARROW_FACTOR as i32
            ; shr ecx, 32 - BITS
        );
    }

    /// Loads the second guess into `rax`.
    pub fn write_second_guess(code: &mut Assembler) {
        x64!(code
            ; mov rax, QWORD WIDE_FACTOR as i64
            ; imul rax, [arena + ip]
            ; shr rax, 64 - BITS
            ; mov rax, [table + rax * 8 + std::mem::offset_of!(Table, by_eight_bytes) as i32]
        );
    }
}

/// Its bounds keep those of `Engine`.
type ModeOf = Box<dyn Fn(&Registers) -> usize + Send + Sync + RefUnwindSafe + UnwindSafe>;

pub(crate) struct Cpu {
    pub counter: Register,
    /// Made when they are first needed.
    tables: Box<[OnceLock<Box<Table>>]>,
    mode_of: ModeOf,
    no_fragment: usize,
}

impl Cpu {
    pub fn new(counter: Register, modes: usize, mode_of: ModeOf, no_fragment: usize) -> Self {
        Cpu {
            counter,
            tables: (0..modes).map(|_| OnceLock::new()).collect(),
            mode_of,
            no_fragment,
        }
    }

    pub fn counter_slot(&self) -> Slot {
        slot_of(self.counter)
    }

    pub fn table_bytes(&self) -> usize {
        self.tables.iter().filter_map(OnceLock::get).count() * size_of::<Table>()
    }

    #[inline]
    pub fn table(&self, mode: usize) -> &Table {
        self.tables[mode].get_or_init(|| self.empty_table())
    }

    /// Out of line, so that its callers need no room for a table on their stack.
    #[cold]
    #[inline(never)]
    fn empty_table(&self) -> Box<Table> {
        let empty = || std::array::from_fn(|_| AtomicUsize::new(self.no_fragment));
        Box::new(Table {
            by_four_bytes: empty(),
            by_eight_bytes: empty(),
        })
    }

    /// The table for the next instruction of a warrior with these registers. Fragments call it too.
    #[inline]
    pub extern "C" fn table_for<'c>(&'c self, registers: &Registers) -> &'c Table {
        match self.tables.len() {
            1 => self.table(0),
            _ => self.table((self.mode_of)(registers)),
        }
    }
}
