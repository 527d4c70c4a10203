//! What the hot path tells of the bytes that it touches.

use esilwars_esil::Memory as EsilMemory;
use esilwars_native::Pages;

use crate::code::CompiledInstruction;
use crate::memory::Memory;
use crate::{Address, Observer, Step, Tick, WarriorId};

/// Hears more than an [`Observer`] does. Each access lies all in the arena or all in the stack.
pub(crate) trait AccessListener {
    /// Whether it only serves to find a result. Then speed counts, and neighbouring stores of one
    /// instruction may come as one write.
    const IS_UNWATCHED: bool = true;

    fn read(&mut self, step: &Step, address: Address, length: usize);

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]);

    /// `code` is taken to be at `ip`. Whatever sets a wait or is run has been told here.
    #[inline(always)]
    fn fetch(&mut self, _ip: u64, _code: &CompiledInstruction) {}
}

impl<O: Observer> AccessListener for O {
    const IS_UNWATCHED: bool = !O::WATCHES;

    #[inline(always)]
    fn read(&mut self, step: &Step, address: Address, length: usize) {
        Observer::read(self, step, address, length);
    }

    #[inline(always)]
    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        Observer::write(self, step, address, bytes);
    }
}

/// Memory as compiled ESIL sees it, telling a listener of each access.
pub(super) struct ReportingMemory<'a, W> {
    pub memory: &'a mut Memory,
    pub listener: &'a mut W,
    pub step: Step,
    pub has_written: bool,
}

impl<'a> ReportingMemory<'a, ()> {
    #[inline(always)]
    pub fn unwatched(memory: &'a mut Memory, listener: &'a mut ()) -> Self {
        let step = Step {
            tick: Tick(0),
            warrior: WarriorId(0),
            address: Address(0),
            length: 0,
            cost: 0,
        };
        ReportingMemory {
            memory,
            listener,
            step,
            has_written: false,
        }
    }
}

impl esilwars_native::Arena for ReportingMemory<'_, ()> {
    #[inline(always)]
    fn parts(&mut self) -> (&mut [u8], &mut Pages) {
        self.memory.parts_mut()
    }
}

impl<W: AccessListener> ReportingMemory<'_, W> {
    #[inline(always)]
    fn read<const N: usize>(&mut self, address: u64, length: usize) -> Option<[u8; N]> {
        let bytes = self.memory.read_mapped(address)?;
        self.listener.read(
            &self.step,
            Address(address),
            self.memory.mapped_length(address, length),
        );
        Some(bytes)
    }

    #[inline(always)]
    fn write<const N: usize>(&mut self, address: u64, bytes: [u8; N]) -> Option<()> {
        match self.write_in_arena(address, bytes) {
            true => Some(()),
            false => self.write_anywhere(address, &bytes),
        }
    }

    /// Writes only if all the bytes are in the arena.
    #[inline(always)]
    fn write_in_arena<const N: usize>(&mut self, address: u64, bytes: [u8; N]) -> bool {
        let Some(place) = self
            .memory
            .place(address, N)
            .and_then(<[u8]>::first_chunk_mut)
        else {
            return false;
        };
        *place = bytes;
        self.has_written = true;
        self.listener.write(&self.step, Address(address), place);
        true
    }

    #[inline(always)]
    fn write_anywhere(&mut self, address: u64, bytes: &[u8]) -> Option<()> {
        self.memory.write_anywhere(address, bytes)?;
        self.has_written = true;
        let written = &bytes[..self.memory.mapped_length(address, bytes.len())];
        self.listener.write(&self.step, Address(address), written);
        Some(())
    }
}

fn low_bytes(bytes: [u8; 8], size: u8) -> u64 {
    u64::from_le_bytes(bytes) & u64::MAX.wrapping_shr(64u32.wrapping_sub(8 * u32::from(size)))
}

impl<W: AccessListener> EsilMemory for ReportingMemory<'_, W> {
    /// Compiled code peeks only when a flag depends on the value, so it counts as a read.
    #[inline(always)]
    fn peek(&mut self, address: u64, size: u8) -> Option<u64> {
        self.load(address, size)
    }

    #[inline(always)]
    fn load(&mut self, address: u64, size: u8) -> Option<u64> {
        self.read(address, size.into())
            .map(|bytes| low_bytes(bytes, size))
    }

    #[inline(always)]
    fn store(&mut self, address: u64, size: u8, value: u64) -> Option<()> {
        // Copies of a constant length are single moves.
        match size {
            4 => self.write(address, (value as u32).to_le_bytes()),
            8 => self.write(address, value.to_le_bytes()),
            1 => self.write(address, [value as u8]),
            2 => self.write(address, (value as u16).to_le_bytes()),
            _ => self.write_anywhere(address, value.to_le_bytes().get(..size.into())?),
        }
    }

    #[inline(always)]
    fn load_wide(&mut self, address: u64) -> Option<[u64; 2]> {
        self.read(address, 16)
            .map(u128::from_le_bytes)
            .map(|wide| [wide as u64, (wide >> 64) as u64])
    }

    #[inline(always)]
    fn store_wide(&mut self, address: u64, halves: [u64; 2]) -> Option<()> {
        self.write(
            address,
            (u128::from(halves[1]) << 64 | u128::from(halves[0])).to_le_bytes(),
        )
    }

    #[inline(always)]
    fn store_block(&mut self, address: u64, values: [u32; 8]) -> bool {
        let mut bytes = [0; 32];
        bytes.copy_from_slice(values.map(u32::to_le_bytes).as_flattened());
        self.write_in_arena(address, bytes)
            || self.store_run(address, 32, &|place| place.copy_from_slice(&bytes))
    }

    #[inline(always)]
    fn store_run(&mut self, address: u64, length: usize, fill: &dyn Fn(&mut [u8])) -> bool {
        let place = W::IS_UNWATCHED.then(|| self.memory.place_anywhere(address, length));
        let Some(place) = place.flatten() else {
            return false;
        };
        fill(place);
        self.has_written = true;
        self.listener.write(&self.step, Address(address), place);
        true
    }

    fn allows_run(&self, address: u64, length: usize) -> bool {
        W::IS_UNWATCHED && self.memory.mapped_length(address, length) == length
    }

    fn load_bytes(&mut self, address: u64, bytes: &mut [u8]) {
        self.memory.read_into(address, bytes);
        (self.listener).read(&self.step, Address(address), bytes.len());
    }

    fn store_bytes(&mut self, address: u64, bytes: &[u8]) {
        self.write_anywhere(address, bytes);
    }
}
