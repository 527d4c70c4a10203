//! The breakpoints and watchpoints that clicks put on bytes.

use esilwars_battle::{Address, WarriorId};
use esilwars_inspect::{Breakpoints, Event, Trigger};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    Breakpoint,
    Watchpoint,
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

#[derive(Default)]
pub(crate) struct Markers(Breakpoints);

impl Markers {
    pub fn toggle(&mut self, marker: Marker, address: Address) {
        let was_set = self.0.remove(|_, trigger| {
            let is_breakpoint = matches!(trigger, Trigger::Run(_));
            trigger.address() == Some(address) && is_breakpoint == (marker == Marker::Breakpoint)
        });
        let byte = address..address.plus(1);
        let triggers = match marker {
            _ if was_set => vec![],
            Marker::Breakpoint => vec![Trigger::Run(address)],
            Marker::Watchpoint => vec![Trigger::Write(byte.clone()), Trigger::Read(byte)],
        };
        for trigger in triggers {
            self.0.add(trigger, None);
        }
    }

    /// The bytes that have such a marker.
    pub fn addresses(&self, marker: Marker) -> impl Iterator<Item = Address> {
        self.0
            .iter()
            .filter_map(move |(_, trigger)| match (marker, trigger) {
                (Marker::Breakpoint, Trigger::Run(_)) | (Marker::Watchpoint, Trigger::Write(_)) => {
                    trigger.address()
                }
                _ => None,
            })
    }

    pub(super) fn halt(&self, event: &Event) -> Option<Halt> {
        let Some(hit) = self.0.hit(event, |_| true) else {
            return event.is_fatal.then_some(Halt::Death);
        };
        let halt = match hit.trigger {
            Trigger::Write(_) => Halt::Wrote,
            Trigger::Read(_) => Halt::Read,
            _ => Halt::Reached,
        };
        Some(halt(event.step.warrior, hit.bytes.start))
    }
}
