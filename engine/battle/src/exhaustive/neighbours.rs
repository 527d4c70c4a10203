//! Results that carry over from one address of the recorded opponent to the next.
//!
//! Many warriors make much the same writes wherever they are loaded. A live warrior that reads
//! none of the others fares the same against each address, as long as it leaves the opponent alone.

use super::ending::LiveEnding;
use super::footprint::Footprint;
use super::region::Patches;
use super::solo::SoloRun;
use super::solo_cache::Run;
use super::turn::{Turn, stride_of};
use crate::Tick;

/// To look across more addresses would cost more than to play.
const WIDEST_GAP: usize = 24;

/// Where two runs have written differently, by the end of each stride.
pub(super) struct Differences(Box<[Patches]>);

impl Differences {
    pub fn between(a: &SoloRun, b: &SoloRun) -> Self {
        let mut by_stride = vec![Patches::default(); a.strides.len().max(b.strides.len())];
        let [mut of_a, mut of_b] = [a, b].map(|run| run.log.writes.iter().peekable());
        loop {
            let odd = match (of_a.peek(), of_b.peek()) {
                (Some(x), Some(y))
                    if (x.turn, x.range()) == (y.turn, y.range())
                        && a.log.bytes(x) == b.log.bytes(y) =>
                {
                    of_a.next();
                    of_b.next();
                    continue;
                }
                (Some(x), Some(y)) if x.turn <= y.turn => of_a.next(),
                _ => of_b.next().or_else(|| of_a.next()),
            };
            let Some(write) = odd else { break };
            by_stride[stride_of(write.turn)] |= write.patches();
        }
        let so_far = |sum: &mut Patches, patches| {
            *sum |= patches;
            Some(*sum)
        };
        Differences(
            by_stride
                .into_iter()
                .scan(Patches::default(), so_far)
                .collect(),
        )
    }

    #[inline]
    pub fn by(&self, turn: Turn) -> Patches {
        self.0[stride_of(turn).min(self.0.len() - 1)]
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

/// How a live warrior fared from a checkpoint on, against an opponent whose run held.
#[derive(Clone, Copy)]
pub(super) struct KnownCourse {
    pub start: Turn,
    /// When each warrior moves first.
    pub endings: [LiveEnding; 2],
    pub footprint: Footprint,
    /// The opponent's run, as a place among its runs, and the turn on which that ends a round.
    pub opponent: usize,
    pub opponent_end: Turn,
}

impl KnownCourse {
    /// Moves on to a later run of the opponent, which holds before `until`, and tells whether the
    /// course is the same against that.
    #[inline]
    pub fn carries_over(
        &mut self,
        runs: &[Run],
        opponent: usize,
        until: Turn,
        max_ticks: Tick,
    ) -> bool {
        let (run, Footprint { reads, writes }) = (&runs[opponent].solo, self.footprint);
        let ends_on =
            |ending: &LiveEnding| ending.death.map_or(self.opponent_end, |_| ending.last_turn);
        let last = ends_on(&self.endings[0]).max(ends_on(&self.endings[1]));
        let passed = runs
            .get(self.opponent + 1..=opponent)
            .filter(|passed| (1..=WIDEST_GAP).contains(&passed.len()));
        if passed.is_none_or(|passed| {
            passed
                .iter()
                .any(|run| run.from_previous.by(last).meets(reads))
        }) {
            return false;
        }
        self.opponent = opponent;
        let lasts_as_long = match self.endings.iter().all(|ending| ending.death.is_some()) {
            true => run.end(max_ticks) >= last,
            false => run.end(max_ticks) == self.opponent_end,
        };
        lasts_as_long && until > last && !run.may_need(writes, self.start..last)
    }
}
