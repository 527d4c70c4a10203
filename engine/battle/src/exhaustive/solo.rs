//! One warrior's run in an empty arena.

use std::ops::Range;

use super::needs::Needs;
use super::region::Patches;
use super::turn::{NEVER, STRIDE, Turn, stride_of, turns};
use super::writes::WriteLog;
use crate::round::WarriorState;
use crate::{Death, Tick};

/// Roughly what a run needs and writes during one stride.
#[derive(Clone, Copy, Default)]
pub(super) struct Stride {
    pub needed: Patches,
    pub written: Patches,
    /// The places in the log of its first and last write to the arena, if it has any.
    pub first_write: u16,
    pub last_write: u16,
}

/// The state at the end of a stride.
#[derive(Clone)]
pub(super) struct Checkpoint {
    pub due: Turn,
    /// Its registers' words, less the zeros at their end.
    pub words: Range<u32>,
}

pub(super) struct SoloRun {
    /// The last turn that is recorded: that of the death, if there is one.
    pub last_turn: Turn,
    /// Its tick is a turn.
    pub death: Option<Death>,
    pub strides: Box<[Stride]>,
    pub needs: Needs,
    /// From its lowest to its highest write in the stack.
    pub stack_written: Range<u64>,
    /// Its first write is the loading.
    pub log: WriteLog,
    /// By the end of each turn.
    pub instructions: Box<[u16]>,
    pub checkpoints: Box<[Checkpoint]>,
    pub words: Box<[u64]>,
}

impl SoloRun {
    /// How many instructions it has run by the end of `turn`.
    pub fn instructions(&self, turn: Turn) -> u64 {
        self.instructions[usize::from(turn)].into()
    }

    /// The turn on which a round ends at the latest, if this run holds.
    #[inline]
    pub fn end(&self, max_ticks: Tick) -> Turn {
        let last = if self.death.is_some() {
            self.last_turn
        } else {
            NEVER - 1
        };
        last.min(turns(max_ticks, true))
    }

    /// Whether it may need any of these patches after one turn, up to and including another.
    #[inline]
    pub fn may_need(&self, patches: Patches, turns: Range<Turn>) -> bool {
        let (stack, during) = (
            &self.needs.stack,
            stride_of(turns.start + 1)..=stride_of(turns.end),
        );
        let in_stack = || Patches::of(stack.start, (stack.end - stack.start) as usize);
        !patches.is_empty()
            && ((!stack.is_empty() && in_stack().meets(patches))
                || during
                    .into_iter()
                    .any(|stride| self.strides[stride].needed.meets(patches)))
    }

    /// After `turn`, which ends a stride: the turn that is due, and the registers' words.
    pub fn state(&self, turn: Turn) -> (Turn, &[u64]) {
        let Checkpoint { due, ref words } = self.checkpoints[usize::from(turn / STRIDE)];
        (due, &self.words[words.start as usize..words.end as usize])
    }

    /// Gives the registers their [`state`](Self::state), and returns the turn that is due.
    pub fn restore(&self, turn: Turn, state: &mut WarriorState) -> Turn {
        let (due, saved) = self.state(turn);
        let (used, rest) = state
            .registers
            .words_mut(state.profile)
            .split_at_mut(saved.len());
        used.copy_from_slice(saved);
        rest.fill(0);
        due
    }

    pub fn heap_bytes(&self) -> usize {
        self.needs.heap_bytes()
            + size_of_val(&*self.strides)
            + self.log.size()
            + size_of_val(&*self.instructions)
            + size_of_val(&*self.checkpoints)
            + size_of_val(&*self.words)
    }
}
