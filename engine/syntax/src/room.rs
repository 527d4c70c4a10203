//! Memory outside the warrior, in which a source only names places.

use std::collections::HashMap;
use std::ops::Range;

use crate::{Checked, Fault, Reader, shown};

/// An address space, or a part of one, that holds variables.
#[derive(Clone, Copy)]
pub struct Room {
    pub name: &'static str,
    /// Where its variables start, unless the source gives an address.
    pub start: i128,
    pub end: i128,
}

#[derive(Default)]
pub(crate) struct Rooms {
    /// The room that is being filled, where this part of it started, and whether the source chose that.
    open: Option<(Room, i128, bool)>,
    /// The next free address of each.
    next: HashMap<&'static str, i128>,
    /// The parts that we chose addresses for.
    chosen: Vec<(&'static str, Range<i128>)>,
}

impl Rooms {
    pub fn current(&self) -> Option<Room> {
        self.open.map(|(room, ..)| room)
    }
}

impl Reader {
    /// Until another section starts, labels are addresses in `room`, and directives only reserve.
    pub fn enter_room(&mut self, room: Room, address: Option<i128>, at: usize) -> Checked<()> {
        self.leave_room(at)?;
        let start = address.unwrap_or(self.room_end(room));
        (self.rooms.open, self.offset) = (Some((room, start, address.is_some())), Some(start));
        Ok(())
    }

    /// The first address of `room` that is above all its variables so far.
    pub fn room_end(&self, room: Room) -> i128 {
        self.rooms
            .next
            .get(room.name)
            .map_or(room.start, |&next| next.max(room.start))
    }

    /// Ends the part of a room or of a structure that is open.
    pub fn leave_room(&mut self, at: usize) -> Checked<()> {
        let (Some((room, start, is_given)), Some(end)) =
            (self.rooms.open.take(), self.offset.take())
        else {
            return Ok(());
        };
        if end == start {
            return Ok(());
        }
        self.rooms
            .next
            .insert(room.name, self.room_end(room).max(end));
        self.count_expansion(self.rooms.chosen.len(), at)?;
        let overlaps = |(name, part): &(&str, Range<i128>)| {
            *name == room.name && part.start < end && start < part.end
        };
        if end > room.end {
            let cause = format!(
                "the variables before this line reach {}, past the end of {}",
                shown(end - 1),
                room.name
            );
            self.refuse(Fault::new(at, cause));
        } else if is_given && self.rooms.chosen.iter().any(overlaps) {
            let fault = Fault::new(
                at,
                "the variables before this line overlap earlier ones that have no address",
            );
            self.refuse(fault.help("put the sections that have addresses first"));
        } else if !is_given {
            self.rooms.chosen.push((room.name, start..end));
        }
        Ok(())
    }
}
