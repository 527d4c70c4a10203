//! Where a stretch of a round has read, as data or as code.

use super::region::Patches;
use crate::code::Code;
use crate::scheduler::AccessListener;
use crate::{Address, Step};

#[derive(Default)]
pub(super) struct Reads(pub Patches);

impl AccessListener for Reads {
    #[inline(always)]
    fn read(&mut self, _: &Step, address: Address, length: usize) {
        self.0 |= Patches::of_short(address.0, length);
    }

    #[inline(always)]
    fn write(&mut self, _: &Step, _: Address, _: &[u8], _: Option<&[u8]>) {}

    #[inline(always)]
    fn fetch(&mut self, ip: u64, code: &Code) {
        code.each_source(ip, |address, length| {
            self.0 |= Patches::of_short(address, length)
        });
    }
}
