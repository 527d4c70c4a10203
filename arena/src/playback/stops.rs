//! Breakpoints and watchpoints.

use std::collections::BTreeSet;

use esilwars_battle::esil::MAX_INSTRUCTION_LENGTH;
use esilwars_battle::{Address, Death, Flow, Observer, Round, Step, WarriorId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Stops {
    pub breakpoints: BTreeSet<Address>,
    pub watchpoints: BTreeSet<Address>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Breakpoint,
    Watchpoint,
}

impl Stops {
    pub fn toggle(&mut self, stop: Stop, address: Address) {
        let set = match stop {
            Stop::Breakpoint => &mut self.breakpoints,
            Stop::Watchpoint => &mut self.watchpoints,
        };
        if !set.remove(&address) {
            set.insert(address);
        }
    }
}

/// Why playing stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Death,
    /// The warrior's next instruction holds a breakpoint.
    Reached(WarriorId, Address),
    Read(WarriorId, Address),
    Wrote(WarriorId, Address),
}

/// An observer that pauses at stops and deaths.
pub(super) struct Lookout<'a> {
    pub stops: &'a Stops,
    pub halt: Option<Halt>,
}

fn first_within(set: &BTreeSet<Address>, start: Address, length: usize) -> Option<Address> {
    set.range(start..)
        .next()
        .copied()
        .filter(|found| found.0 - start.0 < length as u64)
}

impl Observer for Lookout<'_> {
    fn read(&mut self, step: &Step, address: Address, length: usize) {
        if let Some(found) = first_within(&self.stops.watchpoints, address, length) {
            self.halt = Some(Halt::Read(step.warrior, found));
        }
    }

    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        if let Some(found) = first_within(&self.stops.watchpoints, address, bytes.len()) {
            self.halt = Some(Halt::Wrote(step.warrior, found));
        }
    }

    fn after(&mut self, step: &Step, death: Option<&Death>, round: &mut Round) -> Flow {
        let ip = round.ip(step.warrior);
        if death.is_some() {
            self.halt.get_or_insert(Halt::Death);
        } else if let Some(found) =
            first_within(&self.stops.breakpoints, ip, MAX_INSTRUCTION_LENGTH)
            && found < round.instruction(step.warrior, ip).end()
        {
            self.halt = Some(Halt::Reached(step.warrior, found));
        }
        self.halt.map_or(Flow::Continue, |_| Flow::Pause)
    }
}
