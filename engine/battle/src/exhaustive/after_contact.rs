//! What follows a contact.
//!
//! The warrior that is disturbed first plays live against the [`RecordedOpponent`] of the other, for as long as
//! that one's run holds. After that, both play.

use super::ending::{Ending, LiveEnding, opponent};
use super::recorded_opponent::RecordedOpponent;
use super::region::{Patches, overlap};
use super::solo::SoloRun;
use super::turn::{STRIDE, Turn, checkpoint_before, tick};
use super::writes::{WriteCursor, write_both};
use crate::code::CodeCaches;
use crate::memory::Memory;
use crate::round::WarriorState;
use crate::scheduler::{self, AccessListener};
use crate::{Engine, Tick, WarriorId};

pub(super) struct AfterContact<'a, R> {
    engine: &'a mut Engine,
    live: WarriorId,
    own_run: &'a SoloRun,
    recorded_run: &'a SoloRun,
    /// The checkpoint before the contact.
    start: Turn,
    /// The memory then, and the recorded opponent's writes from then on.
    memory: &'a mut Memory,
    cursor: WriteCursor<'a>,
    /// The recorded opponent's run holds before this turn, if the live warrior does it no more harm.
    recorded_until: Turn,
    /// Hears of what is read and written beyond the runs that hold.
    listener: &'a mut R,
}

/// The live warrior, and the checkpoint before the contact.
#[inline]
pub(super) fn first_disturbed(until: [Turn; 2]) -> (WarriorId, Turn) {
    let live = usize::from(until[1] < until[0]);
    (WarriorId(live), checkpoint_before(until[live]))
}

impl<'a, R: AccessListener> AfterContact<'a, R> {
    /// Each run holds before its turn of `until`. The engine's round must have the two warriors.
    #[inline]
    pub fn new(
        engine: &'a mut Engine,
        memory: &'a mut Memory,
        solos: [&'a SoloRun; 2],
        until: [Turn; 2],
        listener: &'a mut R,
    ) -> Self {
        let (WarriorId(live), start) = first_disturbed(until);
        AfterContact {
            engine,
            live: WarriorId(live),
            own_run: solos[live],
            recorded_run: solos[1 - live],
            start,
            memory,
            cursor: solos[1 - live].log.cursor(),
            recorded_until: until[1 - live],
            listener,
        }
    }

    /// The endings when each warrior moves first; and the live warrior's, if only it had to play.
    #[inline]
    pub fn play(mut self) -> ([Ending; 2], Option<[LiveEnding; 2]>) {
        let (live, recorded) = (self.live, opponent(self.live));
        // The recorded opponent moves first to begin with, since only then does it see whether that matters.
        let is_start_contested = self.rebuild(recorded);
        let mut own = [self.resume(recorded); 2];
        let mut endings = [self.ending(recorded, own[0]); 2];
        if is_start_contested {
            self.rebuild(live);
        }
        if is_start_contested || own[0].is_none_or(|ending| ending.is_contested) {
            own[live.0] = self.resume(live);
        }
        endings[live.0] = self.ending(live, own[live.0]);
        (endings, own[0].zip(own[1]).map(Into::into))
    }

    /// Sets the memory at the start. Tells whether the other order might leave other bytes.
    fn rebuild(&mut self, first: WarriorId) -> bool {
        let runs = [self.own_run, self.recorded_run];
        let mut cursors = runs.map(|run| run.log.cursor());
        let write_in_order = |[own, recorded]: &mut [WriteCursor; 2], last, memory: &mut Memory| {
            write_both(
                if first == self.live {
                    [own, recorded]
                } else {
                    [recorded, own]
                },
                last,
                memory,
            )
        };
        let write_apart = |cursors: &mut [WriteCursor; 2], last, memory: &mut Memory| {
            cursors
                .iter_mut()
                .for_each(|cursor| cursor.write_through(last, memory));
        };
        self.memory.clear();
        let mut is_contested = false;
        if overlap(&runs[0].stack_written, &runs[1].stack_written) {
            is_contested = write_in_order(&mut cursors, self.start, self.memory);
        }
        // The order of the two runs' writes matters only where they meet, so until then they are put off.
        let mut put_off = [Patches::default(); 2];
        let strides = runs[0].strides.iter().zip(&runs[1].strides);
        for (end, (a, b)) in (0..=self.start).step_by(STRIDE.into()).zip(strides) {
            put_off = [put_off[0] | a.written, put_off[1] | b.written];
            if put_off[0].meets(put_off[1]) {
                if let Some(before) = end.checked_sub(STRIDE) {
                    write_apart(&mut cursors, before, self.memory);
                }
                put_off = [a.written, b.written];
                if a.written.meets(b.written) {
                    is_contested |= write_in_order(&mut cursors, end, self.memory);
                    put_off = Default::default();
                }
            }
        }
        write_apart(&mut cursors, self.start, self.memory);
        [_, self.cursor] = cursors;
        is_contested
    }

    /// Plays from the start. `None` if both warriors had to play: then the engine's round has the result.
    fn resume(&mut self, first: WarriorId) -> Option<LiveEnding> {
        let Engine {
            rules,
            cache,
            scratch: round,
            ..
        } = self.engine;
        let end = self.recorded_run.end(rules.max_ticks);
        loop {
            let (memory, state) = (&mut round.memory, &mut round.states[self.live.0]);
            let mut recorded = RecordedOpponent::new(
                self.recorded_run,
                self.cursor.clone(),
                first != self.live,
                self.recorded_until,
                end,
                self.listener,
            );
            memory.copy_from(self.memory);
            restore_at(
                state,
                self.own_run,
                self.start,
                cache,
                memory,
                &mut recorded,
            );
            let (count, death) = match recorded.last > self.start || recorded.until > end {
                true => scheduler::play_alone(cache, memory, self.live, state, &mut recorded),
                false => (0, None),
            };
            let instructions = self.own_run.instructions(self.start) + count;
            let ends_on = death.map_or(end, |_| recorded.now());
            if recorded.until > ends_on {
                return Some(LiveEnding {
                    death,
                    instructions,
                    last_turn: recorded.now(),
                    is_contested: recorded.is_contested,
                });
            }
            self.recorded_until = recorded.until;
            // If the harm came after the recorded opponent's last checkpoint, play again and stop there.
            if recorded.now() <= recorded.last {
                recorded.cursor.write_through(recorded.last, memory);
                let checkpoint = recorded.last;
                self.play_both(first, checkpoint, instructions);
                return None;
            }
        }
    }

    /// Runs the recorded opponent too, from a checkpoint, up to which the live warrior has run `instructions`.
    fn play_both(&mut self, first: WarriorId, checkpoint: Turn, instructions: u64) {
        let Engine {
            rules,
            cache,
            scratch: round,
            ..
        } = self.engine;
        let recorded = opponent(self.live);
        round.reopen(rules, first);
        round.result.instructions = instructions + self.recorded_run.instructions(checkpoint);
        let state = &mut round.states[recorded.0];
        restore_at(
            state,
            self.recorded_run,
            checkpoint,
            cache,
            &round.memory,
            self.listener,
        );
        for (index, state) in round.states.iter_mut().enumerate() {
            state.due = tick(state.due.0 as Turn, WarriorId(index) == first);
        }
        scheduler::play_until(cache, round, Tick::NEVER, self.listener);
    }

    #[inline(always)]
    fn ending(&self, first: WarriorId, live_ending: Option<LiveEnding>) -> Ending {
        match live_ending {
            Some(own) => own.beside(
                self.live,
                self.recorded_run,
                first,
                self.engine.rules.max_ticks,
            ),
            None => Ending::of(&self.engine.scratch.result),
        }
    }
}

/// Puts a warrior at a checkpoint of its run. It is due on a turn, not a tick.
#[inline(always)]
fn restore_at(
    state: &mut WarriorState,
    run: &SoloRun,
    checkpoint: Turn,
    cache: &mut CodeCaches,
    memory: &Memory,
    listener: &mut impl AccessListener,
) {
    state.due = Tick(run.restore(checkpoint, state).into());
    // Even the first wait may hang on the other's bytes.
    if checkpoint == 0 {
        state.due = Tick(0);
        state.wait(cache, memory, 1, listener);
    }
}
