//! Both rounds of a placement, from its two solo runs.
//!
//! Until a warrior reads a byte that the other has written, it runs just as it would alone. A round
//! that ends before such a contact is looked up, as is one that twins or neighbours of its runs have played.

use rustc_hash::FxHashMap;

use super::after_contact::{AfterContact, first_disturbed};
use super::contact::Overlay;
use super::ending::{Ending, opponent};
use super::footprint::Footprint;
use super::neighbours::KnownCourse;
use super::region::Patches;
use super::solo_cache::Run;
use super::turn::{Turn, stride_of};
use super::twins::TwinGroupId;
use crate::memory::Memory;
use crate::{Engine, Placement, Warrior, WarriorId};

#[cfg(test)]
thread_local!(pub(super) static CONTACTS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

pub(super) struct PlacementPlayer<'w> {
    warriors: [&'w Warrior; 2],
    runs: [&'w [Run]; 2],
    /// Lent to each [`AfterContact`].
    memory: Memory,
    shared: FxHashMap<[(TwinGroupId, Turn); 2], SharedEndings>,
    /// The latest of each run.
    courses: [Vec<Option<KnownCourse>>; 2],
}

/// Two rounds that hold for all twins that leave nothing behind in `reads`.
struct SharedEndings {
    endings: [Ending; 2],
    reads: Patches,
}

impl<'w> PlacementPlayer<'w> {
    pub fn new(warriors: [&'w Warrior; 2], runs: [&'w [Run]; 2], arena_size: usize) -> Self {
        PlacementPlayer {
            warriors,
            runs,
            memory: Memory::new(arena_size),
            shared: FxHashMap::default(),
            courses: runs.map(|runs| vec![None; runs.len()]),
        }
    }

    /// The endings when each warrior moves first. `places` are those of the placement's runs.
    #[inline]
    pub fn play(
        &mut self,
        engine: &mut Engine,
        placement: &Placement,
        places: [usize; 2],
    ) -> [Ending; 2] {
        let runs = [0, 1].map(|side| &self.runs[side][places[side]]);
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
        let (endings, reads) = if overlay.until[0].min(overlay.until[1]) > end {
            let deaths = solos.map(|solo| solo.death.as_ref());
            let look_up = |first| {
                Ending::of_courses(WarriorId(first), max_ticks, deaths, |warrior, turn| {
                    solos[warrior.0].instructions(turn)
                })
            };
            ([look_up(0), look_up(1)], Patches::default())
        } else {
            self.after_contact(engine, placement, places, overlay.until, groups.is_some())
        };
        if let Some(groups) = groups.filter(|_| !reads.meets(left_behind)) {
            self.shared.insert(groups, SharedEndings { endings, reads });
        }
        endings
    }

    /// Also gives what was read from the contact on, at least if `wants_reads`.
    fn after_contact(
        &mut self,
        engine: &mut Engine,
        placement: &Placement,
        places: [usize; 2],
        until: [Turn; 2],
        wants_reads: bool,
    ) -> ([Ending; 2], Patches) {
        let (runs, max_ticks) = (
            [0, 1].map(|side| &self.runs[side][places[side]]),
            engine.rules.max_ticks,
        );
        #[cfg(test)]
        CONTACTS.set(CONTACTS.get() + 1);
        let (live, start) = first_disturbed(until);
        let (WarriorId(other), solos) = (opponent(live), runs.map(|run| &run.solo));
        let latest = &mut self.courses[live.0][places[live.0]];
        if let Some(course) = latest
            && course.start == start
            && course.carries_over(self.runs[other], places[other], until[other], max_ticks)
        {
            let ending = |first: usize| {
                course.endings[first].beside(live, solos[other], WarriorId(first), max_ticks)
            };
            return ([0, 1].map(ending), course.footprint.reads);
        }
        engine
            .scratch
            .reset(&engine.rules, &self.warriors, placement);
        // A footprint takes time, which is lost if the next address of the opponent disturbs otherwise.
        let needed = solos[live.0]
            .strides
            .get(stride_of(start + 1))
            .map(|stride| stride.needed);
        let may_carry_over =
            needed.is_none_or(|needed| !runs[other].from_previous.by(start + 1).meets(needed));
        if !(may_carry_over || wants_reads) {
            return (
                AfterContact::new(engine, &mut self.memory, solos, until, &mut ())
                    .play()
                    .0,
                Patches::default(),
            );
        }
        let mut footprint = Footprint::default();
        let (endings, own) =
            AfterContact::new(engine, &mut self.memory, solos, until, &mut footprint).play();
        if let Some(endings) = own {
            *latest = Some(KnownCourse {
                start,
                endings,
                footprint,
                opponent: places[other],
                opponent_end: solos[other].end(max_ticks),
            });
        }
        (endings, footprint.reads)
    }
}
