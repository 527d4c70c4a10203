//! Watching a round as the scheduler plays it.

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
