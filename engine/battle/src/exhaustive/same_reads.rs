//! Rounds that stand for all the opponent's addresses at which the victim reads the same.
//!
//! Most strong warriors write to the same places at the same times wherever they are loaded. Their
//! victim then cannot tell those runs apart, so its part is played once.

use super::contact::CommonContact;
use super::index::FEWEST_ALIKE;
use super::sets::{Grid, Set};
use super::solo::SoloRun;
use super::solo_cache::SoloRuns;
use super::start::Start;
use super::turn::Interval;
use super::victim::VictimRounds;
use crate::Engine;

/// One attempt that shares too little is allowed for each so many runs, and one besides.
const RUNS_PER_FAILURE: usize = 16;

/// Shows `visit` rounds of the warrior that is fixed in `start`, each with the opponent's runs that
/// it holds for, unless the victim's solo run disturbs them by its end.
pub(super) fn share(
    engine: &mut Engine,
    start: &mut Start<'_>,
    opponent: &SoloRuns,
    contact: &CommonContact<'_>,
    mut visit: impl FnMut(&VictimRounds, Set),
) {
    let (index, interval) = (&opponent.indexes[contact.block], contact.reads[0].interval);
    let runs = &opponent.runs[contact.block * Set::CAPACITY..];
    let (mut left, grid) = (contact.writers, Grid::new(engine.rules.arena_size));
    let mut failures_left = 1 + left.len() / RUNS_PER_FAILURE;
    start.advance(interval);
    while left.len() >= FEWEST_ALIKE && failures_left > 0 {
        let (model, mut alike) = (left.middle(), left);
        for read in contact.reads {
            alike &= index.alike(model, read.cell.into(), read.intervals());
        }
        let played = (alike.len() >= FEWEST_ALIKE)
            .then(|| VictimRounds::play(engine, start, &runs[model]))
            .flatten();

        let Some(rounds) = played.filter(|rounds| are_stacks_apart(rounds, &runs[model])) else {
            left &= !alike;
            continue;
        };
        rounds.read.cells.for_each(|cell| {
            let since = start.image.overwritten_since(grid.bytes(cell));
            alike &= index.alike(model, cell, since..=rounds.last);
        });
        left &= !alike;

        alike &= index.running(Interval(rounds.last.0 + 1));
        (rounds.written.cells)
            .for_each(|cell| alike &= !index.readers(cell, interval..=rounds.last));
        if !rounds.read.stack.is_empty() || !rounds.written.stack.is_empty() {
            alike.retain(|run| are_stacks_apart(&rounds, &runs[run]));
        }

        failures_left -= usize::from(alike.len() < FEWEST_ALIKE);
        visit(&rounds, alike);
    }
}

#[inline]
fn are_stacks_apart(rounds: &VictimRounds, other: &SoloRun) -> bool {
    !rounds.read.stack.meets(other.stack_written) && !rounds.written.stack.meets(other.stack_read)
}
