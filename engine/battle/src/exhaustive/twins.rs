//! Solo runs that become the same, and the results that they can share.
//!
//! A warrior that moves to a fixed address soon runs alike wherever it was loaded. Such twins differ
//! only in the bytes that they leave behind, so a round that reads none of those ends the same for all.

use rustc_hash::FxHashMap;

use super::region::Patches;
use super::solo::Solo;
use super::turn::{STRIDE, Turn, stride_of};

/// A later departure is not looked for: few rounds would be undisturbed for so long.
const LATEST_DEPARTURE: Turn = 128;

/// The same for one warrior's runs only if they are twins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FamilyId(usize);

#[derive(Clone, Copy)]
pub(super) struct Kinship {
    pub family: FamilyId,
    /// From the end of this turn, the family runs as one.
    pub departure: Turn,
    /// What this run wrote by then, and the others may not have.
    pub left_behind: Patches,
}

/// All that decides a run after its departure.
#[derive(PartialEq, Eq, Hash)]
struct Luggage {
    departure: Turn,
    /// Twins must know of the same needs, so their records must be as long.
    last_turn: Turn,
    due: Turn,
    instructions: u64,
    registers: Vec<u64>,
    needed: Patches,
    /// Its writes to those patches: turn, address and bytes.
    writes: Vec<(Turn, u64, Vec<u8>)>,
}

impl Luggage {
    fn size(&self) -> usize {
        let bytes: usize = self.writes.iter().map(|(.., bytes)| bytes.len()).sum();
        size_of::<Self>() + size_of_val(&self.registers[..]) + size_of_val(&self.writes[..]) + bytes
    }
}

/// One warrior's runs, sorted into families.
#[derive(Default)]
pub(super) struct Families {
    by_luggage: FxHashMap<Luggage, FamilyId>,
    sizes: Vec<usize>,
    pub heap_bytes: usize,
}

impl Families {
    pub fn join(&mut self, solo: &Solo) -> Kinship {
        let new = FamilyId(self.sizes.len());
        let kinship = match departure(solo) {
            None => Kinship::only_child(new),
            Some(departure) => {
                let (luggage, left_behind) = pack(solo, departure);
                let family = *self
                    .by_luggage
                    .entry(luggage)
                    .or_insert_with_key(|luggage| {
                        self.heap_bytes += luggage.size();
                        new
                    });
                Kinship {
                    family,
                    departure,
                    left_behind,
                }
            }
        };
        if kinship.family == new {
            self.sizes.push(0);
        }
        self.sizes[kinship.family.0] += 1;
        kinship
    }

    /// A run that has no twin yet counts as an only child.
    #[inline]
    pub fn so_far(&self, kinship: Kinship) -> Kinship {
        match self.sizes[kinship.family.0] {
            1 => Kinship::only_child(kinship.family),
            _ => kinship,
        }
    }
}

impl Kinship {
    fn only_child(family: FamilyId) -> Self {
        Kinship {
            family,
            departure: 0,
            left_behind: Patches::default(),
        }
    }
}

/// The first checkpoint after which it needs nothing where it was loaded, nor in the stack.
fn departure(solo: &Solo) -> Option<Turn> {
    let home = solo.log.writes[0].patches();
    (STRIDE..solo.last_turn.min(LATEST_DEPARTURE + 1))
        .step_by(STRIDE.into())
        .find(|&turn| turn >= solo.needs.last_in_stack && !needed_after(solo, turn).meets(home))
}

fn needed_after(solo: &Solo, checkpoint: Turn) -> Patches {
    solo.strides[stride_of(checkpoint + 1)].needed
}

/// Splits what a run has done by `departure` into what it takes along and what it leaves behind.
fn pack(solo: &Solo, departure: Turn) -> (Luggage, Patches) {
    let ((due, registers), needed) = (solo.state(departure), needed_after(solo, departure));
    let mut luggage = Luggage {
        departure,
        last_turn: solo.last_turn,
        due,
        instructions: solo.instructions(departure),
        registers: registers.to_vec(),
        needed,
        writes: Vec::new(),
    };
    let mut left_behind = Patches::default();
    for write in solo
        .log
        .writes
        .iter()
        .take_while(|write| write.turn <= departure)
    {
        if write.is_in_arena() && write.patches().meets(needed) {
            luggage.writes.push((
                write.turn,
                write.range().start,
                solo.log.bytes(write).to_vec(),
            ));
        } else {
            left_behind |= write.patches();
        }
    }
    (luggage, left_behind)
}
