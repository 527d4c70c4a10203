//! What a stretch of a round takes from the memory that it starts with.

use super::sets::{Footprint, Grid};
use crate::code::CompiledInstruction;
use crate::scheduler::AccessListener;
use crate::{Address, Step};

pub(super) struct FirstReadListener {
    /// Of the cells, only those with a byte that was read before it was written.
    pub reads: Footprint,
    grid: Grid,
    is_touched: Vec<bool>,
}

impl FirstReadListener {
    pub fn new(grid: Grid) -> Self {
        FirstReadListener {
            reads: Footprint::EMPTY,
            grid,
            is_touched: vec![false; grid.arena_size],
        }
    }

    /// Begins another stretch, whose reads are added.
    pub fn start_again(&mut self) {
        self.is_touched.fill(false);
    }

    #[inline]
    fn note_read(&mut self, address: u64, length: usize) {
        self.reads.stack.include(address, length);
        let bytes = self.grid.clip(address, length);
        for (byte, is_touched) in bytes.clone().zip(&mut self.is_touched[bytes]) {
            if !std::mem::replace(is_touched, true) {
                self.reads.cells.insert(self.grid.cell(byte));
            }
        }
    }
}

impl AccessListener for FirstReadListener {
    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.note_read(address.0, length);
    }

    fn write(&mut self, _: &Step, address: Address, bytes: &[u8]) {
        self.is_touched[self.grid.clip(address.0, bytes.len())].fill(true);
    }

    fn fetch(&mut self, ip: u64, code: &CompiledInstruction) {
        code.each_source(ip, |address, length| self.note_read(address, length));
    }
}
