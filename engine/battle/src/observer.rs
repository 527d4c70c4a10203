//! Watching a round as the scheduler plays it.

use esilwars_esil::Memory as EsilMemory;

use crate::memory::Memory;
use crate::{Address, Death, Round, Tick, WarriorId};

/// One warrior running one instruction. [`Round::instruction`] gives its text and ESIL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    pub tick: Tick,
    pub warrior: WarriorId,
    pub address: Address,
    pub length: u8,
    pub cost: u8,
}

/// Whether to play on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Pause,
}

/// The events of a round. `()` watches nothing and costs nothing; a pair is both observers.
#[allow(unused_variables)]
pub trait Observer {
    /// `false` promises that `before` and `after` do nothing, so that they need not be called.
    const WATCHES: bool = true;

    /// Before an instruction. If the round is changed here, whatever is then at the warrior's
    /// instruction pointer runs.
    fn before(&mut self, step: &Step, round: &mut Round) {}

    /// A read of `length` bytes, all in the arena or all in the stack.
    fn read(&mut self, step: &Step, address: Address, length: usize) {}

    /// A write of `bytes`, all in the arena or all in the stack, whether or not they change.
    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {}

    /// After an instruction, with the death that it caused.
    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        Flow::Continue
    }
}

impl Observer for () {
    const WATCHES: bool = false;
}

impl<O: Observer> Observer for &mut O {
    const WATCHES: bool = O::WATCHES;

    fn before(&mut self, step: &Step, round: &mut Round) {
        (**self).before(step, round);
    }

    fn read(&mut self, step: &Step, address: Address, length: usize) {
        (**self).read(step, address, length);
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        (**self).write(step, address, bytes);
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        (**self).after(step, death, round)
    }
}

impl<O: Observer> Observer for Option<O> {
    fn before(&mut self, step: &Step, round: &mut Round) {
        self.iter_mut()
            .for_each(|observer| observer.before(step, round));
    }

    fn read(&mut self, step: &Step, address: Address, length: usize) {
        self.iter_mut()
            .for_each(|observer| observer.read(step, address, length));
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        self.iter_mut()
            .for_each(|observer| observer.write(step, address, bytes));
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        self.as_mut().map_or(Flow::Continue, |observer| {
            observer.after(step, death, round)
        })
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn before(&mut self, step: &Step, round: &mut Round) {
        self.0.before(step, round);
        self.1.before(step, round);
    }

    fn read(&mut self, step: &Step, address: Address, length: usize) {
        self.0.read(step, address, length);
        self.1.read(step, address, length);
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        self.0.write(step, address, bytes);
        self.1.write(step, address, bytes);
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        match (
            self.0.after(step, death, round),
            self.1.after(step, death, round),
        ) {
            (Flow::Continue, Flow::Continue) => Flow::Continue,
            _ => Flow::Pause,
        }
    }
}

/// Memory as compiled ESIL sees it, telling an observer of each access.
pub(crate) struct Watched<'a, O> {
    pub memory: &'a mut Memory,
    pub observer: &'a mut O,
    pub step: Step,
}

impl<O: Observer> Watched<'_, O> {
    #[inline(always)]
    fn read<const N: usize>(&mut self, address: u64, length: usize) -> Option<[u8; N]> {
        let bytes = self.memory.read_mapped(address)?;
        self.observer.read(
            &self.step,
            Address(address),
            self.memory.mapped_length(address, length),
        );
        Some(bytes)
    }

    #[inline(always)]
    fn write(&mut self, address: u64, bytes: &[u8]) -> Option<()> {
        self.memory.write(address, bytes)?;
        self.report(address, bytes);
        Some(())
    }

    #[inline(always)]
    fn report(&mut self, address: u64, bytes: &[u8]) {
        self.observer.write(
            &self.step,
            Address(address),
            &bytes[..self.memory.mapped_length(address, bytes.len())],
        );
    }
}

fn low_bytes(bytes: [u8; 8], size: u8) -> u64 {
    u64::from_le_bytes(bytes) & u64::MAX.wrapping_shr(64u32.wrapping_sub(8 * u32::from(size)))
}

impl<O: Observer> EsilMemory for Watched<'_, O> {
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
        let bytes = value.to_le_bytes();
        // Copies of a constant length are single moves.
        match size {
            4 => self.write(address, &bytes[..4]),
            8 => self.write(address, &bytes),
            1 => self.write(address, &bytes[..1]),
            _ => self.write(address, bytes.get(..size.into())?),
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
        self.write(address, halves.map(u64::to_le_bytes).as_flattened())
    }

    #[inline(always)]
    fn store_block(&mut self, address: u64, values: [u32; 8]) -> bool {
        let bytes = values.map(u32::to_le_bytes);
        let Some(place) = self.memory.place(address, 32) else {
            return false;
        };
        place.copy_from_slice(bytes.as_flattened());
        self.observer
            .write(&self.step, Address(address), bytes.as_flattened());
        true
    }
}
