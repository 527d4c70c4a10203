//! Both rounds of a placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, it runs just as it would alone. A round
//! that ends before such a contact is looked up, as is one that twins of its runs have played.

use rustc_hash::FxHashMap;

use super::contact::Overlay;
use super::library::Run;
use super::outcome::Outcome;
use super::reads::Reads;
use super::region::Patches;
use super::sequel::Sequel;
use super::turn::Turn;
use super::twins::FamilyId;
use crate::memory::Memory;
use crate::{Engine, Placement, Warrior, WarriorId};

pub(super) struct Shortcut<'w> {
    warriors: [&'w Warrior; 2],
    /// Lent to each [`Sequel`].
    memory: Memory,
    precedents: FxHashMap<[(FamilyId, Turn); 2], Precedent>,
}

/// Two rounds that hold for all twins that leave nothing behind in `reads`.
struct Precedent {
    outcomes: [Outcome; 2],
    reads: Patches,
}

impl<'w> Shortcut<'w> {
    pub fn new(warriors: [&'w Warrior; 2], arena_size: usize) -> Self {
        Shortcut {
            warriors,
            memory: Memory::new(arena_size),
            precedents: FxHashMap::default(),
        }
    }

    /// The outcomes when each warrior moves first.
    #[inline]
    pub fn play(
        &mut self,
        engine: &mut Engine,
        placement: &Placement,
        runs: [Run<'_>; 2],
    ) -> [Outcome; 2] {
        let (solos, [a, b]) = (runs.map(|run| run.solo), runs.map(|run| run.kinship));
        let (departure, left_behind) =
            (a.departure.max(b.departure), a.left_behind | b.left_behind);
        let mut overlay = Overlay::new(solos);
        // Twins are alike only from their departure on, so both runs must hold until then.
        let recorded = solos[0].last_turn.min(solos[1].last_turn);
        let families = (1..recorded).contains(&departure).then(|| {
            overlay.extend(departure);
            [(a.family, a.departure), (b.family, b.departure)]
        });
        let families = families.filter(|_| !overlay.is_harmed);
        let precedent = families.and_then(|families| self.precedents.get(&families));
        if let Some(precedent) = precedent.filter(|precedent| !precedent.reads.meets(left_behind)) {
            return precedent.outcomes;
        }
        let max_ticks = engine.rules.max_ticks;
        let end = solos[0].end(max_ticks).min(solos[1].end(max_ticks));
        overlay.extend(end);
        let mut reads = Reads::default();
        let outcomes = if overlay.until[0].min(overlay.until[1]) > end {
            let deaths = solos.map(|solo| solo.death.as_ref());
            let look_up = |first| {
                Outcome::of_courses(WarriorId(first), max_ticks, deaths, |warrior, turn| {
                    solos[warrior.0].instructions(turn)
                })
            };
            [look_up(0), look_up(1)]
        } else {
            engine
                .scratch
                .reset(&engine.rules, &self.warriors, placement);
            let (memory, until) = (&mut self.memory, overlay.until);
            match families {
                Some(_) => Sequel::new(engine, memory, solos, until, &mut reads).play(),
                None => Sequel::new(engine, memory, solos, until, &mut ()).play(),
            }
        };
        let Reads(reads) = reads;
        if let Some(families) = families.filter(|_| !reads.meets(left_behind)) {
            self.precedents
                .insert(families, Precedent { outcomes, reads });
        }
        outcomes
    }
}
