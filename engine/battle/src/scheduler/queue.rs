//! Whose turn is next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Tick;
use crate::round::WarriorState;

/// Up to so many warriors, looking at each is quicker than a heap.
const MOST_SCANNED: usize = 4;

/// The warriors by the tick on which they are due. It is empty if they are few.
#[derive(Clone, Debug, Default)]
pub(crate) struct TurnQueue(BinaryHeap<Reverse<(Tick, usize)>>);

impl TurnQueue {
    /// Needed whenever a turn other than the first has moved.
    #[inline]
    pub fn fill(&mut self, states: &[WarriorState]) {
        self.0.clear();
        if states.len() > MOST_SCANNED {
            let turns = states.iter().map(|state| state.due).zip(0..);
            let living = turns.filter(|turn| turn.0 != Tick::NEVER);
            self.0.extend(living.map(Reverse));
        }
    }

    /// Follows a move of the first turn.
    #[inline]
    pub fn update(&mut self, states: &[WarriorState]) {
        if let Some(mut first) = self.0.peek_mut() {
            first.0.0 = states[first.0.1].due;
        }
    }

    #[inline]
    pub fn first(&self, states: &[WarriorState]) -> usize {
        match self.0.peek() {
            Some(&Reverse((_, index))) => index,
            None => (0..states.len())
                .min_by_key(|&index| states[index].due)
                .unwrap_or(0),
        }
    }
}
