//! A CPU on one side, with a dispatch table for each of its modes.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use esilwars_esil::operations::{Slot, slot_of};
use esilwars_esil::{Register, Registers};

use crate::dispatch::{Table, TableSize};

/// Its bounds keep those of `Engine`.
type ModeOf = Arc<dyn Fn(&Registers) -> usize + Send + Sync + RefUnwindSafe + UnwindSafe>;

/// What native code needs to know of a CPU.
#[derive(Clone)]
pub struct CpuModel {
    pub counter: Register,
    pub modes: usize,
    /// Gives a number below `modes`: that of the way in which the next bytes are read.
    pub mode_of: ModeOf,
    /// While all of these bits are clear, that number is 0.
    pub mode_bits: Vec<(Register, u64)>,
}

impl CpuModel {
    /// It has one mode.
    pub fn plain(counter: Register) -> Self {
        CpuModel {
            counter,
            modes: 1,
            mode_of: Arc::new(|_| 0),
            mode_bits: Vec::new(),
        }
    }
}

pub(crate) struct Cpu {
    pub counter: Register,
    pub mode_bits: Box<[(Slot, u64)]>,
    /// Made when they are first needed.
    tables: Box<[OnceLock<Table>]>,
    table_size: TableSize,
    mode_of: ModeOf,
    no_fragment: usize,
}

impl Cpu {
    pub fn new(model: CpuModel, no_fragment: usize, table_size: TableSize) -> Self {
        let in_slot = |(register, bits)| {
            let mut registers = Registers::default();
            registers.set(register, bits);
            (slot_of(register), registers[slot_of(register)])
        };
        Cpu {
            counter: model.counter,
            mode_bits: model.mode_bits.into_iter().map(in_slot).collect(),
            tables: (0..model.modes).map(|_| OnceLock::new()).collect(),
            table_size,
            mode_of: model.mode_of,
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
        match self
            .mode_bits
            .iter()
            .all(|&(slot, bits)| registers[slot] & bits == 0)
        {
            true => self.table(0).address(),
            false => self.table((self.mode_of)(registers)).address(),
        }
    }
}
