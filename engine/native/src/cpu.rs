//! A CPU on one side, with a dispatch table for each of its modes.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use esilwars_esil::operations::{Slot, slot_of};
use esilwars_esil::{Register, Registers};

use crate::dispatch::{Table, TableSize};

/// Its bounds keep those of `Engine`.
type ModeOf = Box<dyn Fn(&Registers) -> usize + Send + Sync + RefUnwindSafe + UnwindSafe>;

pub(crate) struct Cpu {
    pub counter: Register,
    /// Made when they are first needed.
    tables: Box<[OnceLock<Table>]>,
    table_size: TableSize,
    mode_of: ModeOf,
    no_fragment: usize,
}

impl Cpu {
    pub fn new(
        counter: Register,
        modes: usize,
        mode_of: ModeOf,
        no_fragment: usize,
        table_size: TableSize,
    ) -> Self {
        Cpu {
            counter,
            tables: (0..modes).map(|_| OnceLock::new()).collect(),
            table_size,
            mode_of,
            no_fragment,
        }
    }

    pub fn counter_slot(&self) -> Slot {
        slot_of(self.counter)
    }

    pub fn table_bytes(&self) -> usize {
        self.tables.iter().filter_map(OnceLock::get).count() * self.table_size.bytes()
    }

    #[inline]
    pub fn table(&self, mode: usize) -> &Table {
        self.tables[mode].get_or_init(|| Table::filled_with(self.no_fragment, self.table_size))
    }

    /// The address of the table for the next instruction of a warrior with these registers.
    /// Fragments call it too.
    #[inline]
    pub extern "C" fn table_for(&self, registers: &Registers) -> usize {
        match self.tables.len() {
            1 => self.table(0).address(),
            _ => self.table((self.mode_of)(registers)).address(),
        }
    }
}
