//! What follows a contact.
//!
//! The warrior that is disturbed first plays live against the [`Ghost`] of the other, for as long as
//! that one's run holds. After that, both play.

use super::ghost::Ghost;
use super::outcome::{Outcome, opponent};
use super::solo::Solo;
use super::turn::{Turn, checkpoint_before, tick};
use super::writes::{Playback, write_both};
use crate::code_cache::CodeCaches;
use crate::memory::Memory;
use crate::round::Fighter;
use crate::scheduler::{self, Witness};
use crate::{Death, Engine, Tick, WarriorId};

pub(super) struct Sequel<'a, R> {
    engine: &'a mut Engine,
    live: WarriorId,
    own_run: &'a Solo,
    ghost_run: &'a Solo,
    /// The checkpoint before the contact.
    start: Turn,
    /// The memory then, and the ghost's writes from then on.
    memory: &'a mut Memory,
    playback: Playback<'a>,
    /// The ghost's run holds before this turn, if the live warrior does it no more harm.
    ghost_until: Turn,
    /// Hears of what is read beyond the runs that hold.
    reader: &'a mut R,
}

/// How the live warrior fared, in a round that ended while the ghost's run held.
struct Fate {
    /// Its tick is a turn.
    death: Option<Death>,
    instructions: u64,
    /// That of its last instruction.
    last_turn: Turn,
    /// Whether it might fare otherwise if the other moved first.
    is_contested: bool,
}

impl<'a, R: Witness> Sequel<'a, R> {
    /// Each run holds before its turn of `until`. The engine's round must have the two fighters.
    #[inline]
    pub fn new(
        engine: &'a mut Engine,
        memory: &'a mut Memory,
        solos: [&'a Solo; 2],
        until: [Turn; 2],
        reader: &'a mut R,
    ) -> Self {
        let live = usize::from(until[1] < until[0]);
        Sequel {
            engine,
            live: WarriorId(live),
            own_run: solos[live],
            ghost_run: solos[1 - live],
            start: checkpoint_before(until[live]),
            memory,
            playback: solos[1 - live].log.playback(),
            ghost_until: until[1 - live],
            reader,
        }
    }

    /// The outcomes when each warrior moves first.
    #[inline]
    pub fn play(mut self) -> [Outcome; 2] {
        let (live, ghost) = (self.live, opponent(self.live));
        // The ghost moves first to begin with, since only then does it see whether that matters.
        let is_start_contested = self.rebuild(ghost);
        let mut fate = self.resume(ghost);
        let mut outcomes = [self.outcome(ghost, fate.as_ref()); 2];
        if is_start_contested {
            self.rebuild(live);
        }
        if is_start_contested || fate.as_ref().is_none_or(|fate| fate.is_contested) {
            fate = self.resume(live);
        }
        outcomes[live.0] = self.outcome(live, fate.as_ref());
        outcomes
    }

    /// Sets the memory at the start. Tells whether the other order might leave other bytes.
    fn rebuild(&mut self, first: WarriorId) -> bool {
        let (mut own, mut ghost) = (self.own_run.log.playback(), self.ghost_run.log.playback());
        let in_order = if first == self.live {
            [&mut own, &mut ghost]
        } else {
            [&mut ghost, &mut own]
        };
        self.memory.clear();
        let is_contested = write_both(in_order, self.start, self.memory);
        self.playback = ghost;
        is_contested
    }

    /// Plays from the start. `None` if both warriors had to play: then the engine's round has the result.
    fn resume(&mut self, first: WarriorId) -> Option<Fate> {
        let Engine {
            rules,
            cache,
            scratch: round,
            ..
        } = self.engine;
        let end = self.ghost_run.end(rules.max_ticks);
        loop {
            let (memory, fighter) = (&mut round.memory, &mut round.fighters[self.live.0]);
            let mut ghost = Ghost::new(
                self.ghost_run,
                self.playback.clone(),
                first != self.live,
                self.ghost_until,
                end,
                self.reader,
            );
            memory.copy_from(self.memory);
            wake(fighter, self.own_run, self.start, cache, memory, &mut ghost);
            let (count, death) = match ghost.last > self.start || ghost.until > end {
                true => scheduler::play_alone(cache, memory, self.live, fighter, &mut ghost),
                false => (0, None),
            };
            let instructions = self.own_run.instructions(self.start) + count;
            let ends_on = death.map_or(end, |_| ghost.now());
            if ghost.until > ends_on {
                return Some(Fate {
                    death,
                    instructions,
                    last_turn: ghost.now(),
                    is_contested: ghost.is_contested,
                });
            }
            self.ghost_until = ghost.until;
            // If the harm came after the ghost's last checkpoint, play again and stop there.
            if ghost.now() <= ghost.last {
                ghost.playback.write_through(ghost.last, memory);
                let checkpoint = ghost.last;
                self.play_both(first, checkpoint, instructions);
                return None;
            }
        }
    }

    /// Brings the ghost to life at a checkpoint, up to which the live warrior has run `instructions`.
    fn play_both(&mut self, first: WarriorId, checkpoint: Turn, instructions: u64) {
        let Engine {
            rules,
            cache,
            scratch: round,
            ..
        } = self.engine;
        let ghost = opponent(self.live);
        round.reopen(rules, first);
        round.result.instructions = instructions + self.ghost_run.instructions(checkpoint);
        let fighter = &mut round.fighters[ghost.0];
        wake(
            fighter,
            self.ghost_run,
            checkpoint,
            cache,
            &round.memory,
            self.reader,
        );
        for (index, fighter) in round.fighters.iter_mut().enumerate() {
            fighter.due = tick(fighter.due.0 as Turn, WarriorId(index) == first);
        }
        scheduler::play_until(cache, round, Tick::NEVER, self.reader);
    }

    #[inline(always)]
    fn outcome(&self, first: WarriorId, fate: Option<&Fate>) -> Outcome {
        let Some(fate) = fate else {
            return Outcome::of(&self.engine.scratch.result);
        };
        let mut deaths = [self.ghost_run.death.as_ref(); 2];
        deaths[self.live.0] = fate.death.as_ref();
        Outcome::of_courses(
            first,
            self.engine.rules.max_ticks,
            deaths,
            |warrior, turn| match warrior == self.live {
                true => fate.instructions - u64::from(fate.last_turn > turn),
                false => self.ghost_run.instructions(turn),
            },
        )
    }
}

/// Puts a fighter at a checkpoint of its run. It is due on a turn, not a tick.
#[inline(always)]
fn wake(
    fighter: &mut Fighter,
    run: &Solo,
    checkpoint: Turn,
    cache: &mut CodeCaches,
    memory: &Memory,
    witness: &mut impl Witness,
) {
    fighter.due = Tick(run.restore(checkpoint, fighter).into());
    // Even the first wait may hang on the other's bytes.
    if checkpoint == 0 {
        fighter.due = Tick(0);
        fighter.wait(cache, memory, 1, witness);
    }
}
