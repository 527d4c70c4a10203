//! Where a stretch of a round has read, as data or as code, and where it has written.

use super::region::Patches;
use crate::code::Code;
use crate::scheduler::AccessListener;
use crate::{Address, Step};

#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    pub reads: Patches,
    pub writes: Patches,
}

impl AccessListener for Footprint {
    #[inline(always)]
    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.reads |= Patches::of_short(address.0, length);
    }

    #[inline(always)]
    fn write(&mut self, _: &Step, address: Address, bytes: &[u8], _: Option<&[u8]>) {
        self.writes |= Patches::of(address.0, bytes.len());
    }

    #[inline(always)]
    fn fetch(&mut self, ip: u64, code: &Code) {
        code.each_source(ip, |address, length| {
            self.reads |= Patches::of_short(address, length)
        });
    }
}
