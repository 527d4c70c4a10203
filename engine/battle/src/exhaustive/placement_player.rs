//! Both rounds of a placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, it runs just as it would alone. A round
//! that ends before such a contact is looked up, as is one that twins of its runs have played.

use rustc_hash::FxHashMap;

use super::after_contact::AfterContact;
use super::contact::Overlay;
use super::ending::Ending;
use super::reads::Reads;
use super::region::Patches;
use super::solo_cache::Run;
use super::turn::Turn;
use super::twins::TwinGroupId;
use crate::memory::Memory;
use crate::{Engine, Placement, Warrior, WarriorId};

pub(super) struct PlacementPlayer<'w> {
    warriors: [&'w Warrior; 2],
    /// Lent to each [`AfterContact`].
    memory: Memory,
    shared: FxHashMap<[(TwinGroupId, Turn); 2], SharedEndings>,
}

/// Two rounds that hold for all twins that leave nothing behind in `reads`.
struct SharedEndings {
    endings: [Ending; 2],
    reads: Patches,
}

impl<'w> PlacementPlayer<'w> {
    pub fn new(warriors: [&'w Warrior; 2], arena_size: usize) -> Self {
        PlacementPlayer {
            warriors,
            memory: Memory::new(arena_size),
            shared: FxHashMap::default(),
        }
    }

    /// The endings when each warrior moves first.
    #[inline]
    pub fn play(
        &mut self,
        engine: &mut Engine,
        placement: &Placement,
        runs: [&Run; 2],
    ) -> [Ending; 2] {
        let (solos, [a, b]) = (runs.map(|run| &run.solo), runs.map(|run| run.membership));
        let (merge_turn, left_behind) = (
            a.merge_turn.max(b.merge_turn),
            a.left_behind | b.left_behind,
        );
        let mut overlay = Overlay::new(solos);
        // Twins are alike only from their merge turn on, so both runs must hold until then.
        let recorded = solos[0].last_turn.min(solos[1].last_turn);
        let groups = (1..recorded).contains(&merge_turn).then(|| {
            overlay.extend(merge_turn);
            [(a.group, a.merge_turn), (b.group, b.merge_turn)]
        });
        let groups = groups.filter(|_| !overlay.is_harmed);
        let known = groups.and_then(|groups| self.shared.get(&groups));
        if let Some(known) = known.filter(|known| !known.reads.meets(left_behind)) {
            return known.endings;
        }
        let max_ticks = engine.rules.max_ticks;
        let end = solos[0].end(max_ticks).min(solos[1].end(max_ticks));
        overlay.extend(end);
        let mut reads = Reads::default();
        let endings = if overlay.until[0].min(overlay.until[1]) > end {
            let deaths = solos.map(|solo| solo.death.as_ref());
            let look_up = |first| {
                Ending::of_courses(WarriorId(first), max_ticks, deaths, |warrior, turn| {
                    solos[warrior.0].instructions(turn)
                })
            };
            [look_up(0), look_up(1)]
        } else {
            engine
                .scratch
                .reset(&engine.rules, &self.warriors, placement);
            let (memory, until) = (&mut self.memory, overlay.until);
            match groups {
                Some(_) => AfterContact::new(engine, memory, solos, until, &mut reads).play(),
                None => AfterContact::new(engine, memory, solos, until, &mut ()).play(),
            }
        };
        let Reads(reads) = reads;
        if let Some(groups) = groups.filter(|_| !reads.meets(left_behind)) {
            self.shared.insert(groups, SharedEndings { endings, reads });
        }
        endings
    }
}
