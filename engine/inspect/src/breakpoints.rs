//! Breakpoints and watchpoints.

use std::collections::BTreeMap;
use std::ops::Range;

use esilwars_battle::esil::{Expression, MAX_INSTRUCTION_LENGTH};
use esilwars_battle::{Address, Placement, WarriorId};

use crate::Event;

/// What stops a round.
pub enum Trigger {
    /// An instruction of `warrior` has left it at the address, and the condition holds.
    Arrival {
        warrior: WarriorId,
        address: Option<Address>,
        condition: Option<Expression>,
    },
    /// Any warrior's next instruction has this byte in it.
    Run(Address),
    Write(Range<Address>),
    Read(Range<Address>),
}

fn overlap(left: &Range<Address>, right: &Range<Address>) -> Option<Range<Address>> {
    Some(left.start.max(right.start)..left.end.min(right.end)).filter(|both| !both.is_empty())
}

impl Trigger {
    /// Its first byte.
    pub fn address(&self) -> Option<Address> {
        match self {
            Trigger::Arrival { address, .. } => *address,
            Trigger::Run(address) => Some(*address),
            Trigger::Write(bytes) | Trigger::Read(bytes) => Some(bytes.start),
        }
    }

    fn move_to(&mut self, start: Address) {
        match self {
            Trigger::Arrival { address, .. } => *address = Some(start),
            Trigger::Run(address) => *address = start,
            Trigger::Write(bytes) | Trigger::Read(bytes) => {
                *bytes = start..start.plus(bytes.end.index() - bytes.start.index());
            }
        }
    }

    /// The bytes by which `event` sets it off.
    fn bytes_hit(
        &self,
        event: &Event,
        holds: &mut impl FnMut(&Expression) -> bool,
    ) -> Option<Range<Address>> {
        let (mover, round) = (event.step.warrior, event.round);
        let ip = round.ip(mover);
        let touched = |accesses: &[Range<Address>], watched| {
            accesses.iter().find_map(|bytes| overlap(bytes, watched))
        };
        match self {
            Trigger::Write(bytes) => touched(event.writes, bytes),
            Trigger::Read(bytes) => touched(event.reads, bytes),
            _ if event.is_fatal => None,
            Trigger::Run(address) => {
                // Decoding is slow, so it is left for when the byte is near.
                let is_in_next = (ip..ip.plus(MAX_INSTRUCTION_LENGTH)).contains(address)
                    && *address < round.instruction(mover, ip).end();
                is_in_next.then(|| *address..address.plus(1))
            }
            Trigger::Arrival {
                warrior,
                address,
                condition,
            } => {
                let is_there = *warrior == mover && address.is_none_or(|address| address == ip);
                (is_there && condition.as_ref().is_none_or(holds)).then(|| ip..ip.plus(1))
            }
        }
    }
}

/// A trigger that an instruction has set off.
#[non_exhaustive]
pub struct Hit<'a> {
    pub number: usize,
    pub trigger: &'a Trigger,
    /// Those of the trigger's bytes that were reached, written or read.
    pub bytes: Range<Address>,
}

/// Triggers by number, from 1. A number is not used again.
#[derive(Default)]
pub struct Breakpoints {
    /// Each with its anchor.
    all: BTreeMap<usize, (Trigger, Option<(WarriorId, usize)>)>,
    last_number: usize,
}

impl Breakpoints {
    /// Gives its number. An `anchor` is a warrior and an offset in its code, which it then [follows](Self::follow).
    pub fn add(&mut self, trigger: Trigger, anchor: Option<(WarriorId, usize)>) -> usize {
        self.last_number += 1;
        self.all.insert(self.last_number, (trigger, anchor));
        self.last_number
    }

    /// Removes those that `is_unwanted` picks by number and trigger, and tells whether there were any.
    pub fn remove(&mut self, mut is_unwanted: impl FnMut(usize, &Trigger) -> bool) -> bool {
        let before = self.all.len();
        self.all
            .retain(|&number, (trigger, _)| !is_unwanted(number, trigger));
        self.all.len() < before
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Trigger)> {
        self.all
            .iter()
            .map(|(&number, (trigger, _))| (number, trigger))
    }

    /// The first that `event` sets off. `holds` tests a condition for the warrior that has just moved.
    pub fn hit(
        &self,
        event: &Event,
        mut holds: impl FnMut(&Expression) -> bool,
    ) -> Option<Hit<'_>> {
        self.iter().find_map(|(number, trigger)| {
            let bytes = trigger.bytes_hit(event, &mut holds)?;
            Some(Hit {
                number,
                trigger,
                bytes,
            })
        })
    }

    /// Gives each anchor the offset that its code has in a new version of its warrior.
    pub fn move_anchors(&mut self, new_offset: impl Fn(WarriorId, usize) -> usize) {
        for (owner, offset) in self
            .all
            .values_mut()
            .filter_map(|(_, anchor)| anchor.as_mut())
        {
            *offset = new_offset(*owner, *offset);
        }
    }

    /// Moves those with an anchor to where another round has that code.
    pub fn follow(&mut self, placement: &Placement) {
        for (trigger, anchor) in self.all.values_mut() {
            if let Some((owner, offset)) = *anchor {
                trigger.move_to(placement.addresses[owner.0].plus(offset));
            }
        }
    }
}
