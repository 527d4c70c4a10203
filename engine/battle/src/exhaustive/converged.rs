//! Solo runs that become the same.
//!
//! A warrior that moves to a fixed address soon has the same registers wherever it was loaded. Such
//! converged runs differ only in the bytes that they leave behind.

use rustc_hash::FxHashMap;

use super::image::Image;
use super::sets::{Grid, Set};
use super::solo::{SoloRun, State};
use super::turn::Interval;

/// A later convergence is not looked for: few rounds would be undisturbed for so long.
const LATEST_CONVERGENCE: Interval = Interval::of(128);

/// The runs that are in each state after `interval`, by their numbers.
fn by_state(runs: &[SoloRun], interval: Interval) -> FxHashMap<State<'_>, Vec<usize>> {
    let mut groups = FxHashMap::<_, Vec<_>>::default();
    for (number, run) in runs
        .iter()
        .enumerate()
        .filter(|(_, run)| run.end > interval)
    {
        groups
            .entry(run.state_after(interval))
            .or_default()
            .push(number);
    }
    groups
}

/// The first interval after which its runs are nearly as alike as they get, if they get alike.
pub(super) fn convergence(runs: &[SoloRun]) -> Option<Interval> {
    let intervals = (1..=LATEST_CONVERGENCE.0).map(Interval);
    let saved = Vec::from_iter(intervals.clone().map(|interval| {
        let groups = by_state(runs, interval);
        groups.values().map(|group| group.len() - 1).sum::<usize>()
    }));
    let most = saved
        .iter()
        .copied()
        .max()
        .filter(|&most| 2 * most > runs.len())?;
    let is_near = |saved: usize| 16 * saved >= 15 * most;
    intervals
        .zip(saved)
        .find_map(|(interval, saved)| is_near(saved).then_some(interval))
}

pub(super) struct Group {
    pub size: usize,
    /// What all of its runs have written alike.
    pub common: Image,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    /// The cells in which it has written more than its group has.
    pub left_behind: Set,
    pub group: Option<usize>,
}

/// One warrior's runs, in groups that are in one state after some interval.
pub(super) struct ConvergedRuns {
    pub groups: Vec<Group>,
    /// For each run.
    pub members: Vec<Member>,
}

impl ConvergedRuns {
    pub fn after(interval: Interval, runs: &[SoloRun], grid: Grid) -> Self {
        let (mut groups, mut members) = (Vec::new(), vec![Member::default(); runs.len()]);
        let image = |number: usize| Image::of(&runs[number], interval, grid.arena_size);
        for numbers in by_state(runs, interval)
            .into_values()
            .filter(|all| all.len() > 1)
        {
            let mut common = image(numbers[0]);
            numbers[1..]
                .iter()
                .for_each(|&number| common.keep_common(&image(number)));
            for &number in &numbers {
                let writes = runs[number].writes.until(interval.last_turn());
                let bytes = writes.flat_map(|(write, _)| write.range());
                let own = bytes.filter(|&byte| common.ages[byte] == 0);
                members[number] = Member {
                    left_behind: own.map(|byte| grid.cell(byte)).collect(),
                    group: Some(groups.len()),
                };
            }
            let size = numbers.len();
            groups.push(Group { size, common });
        }
        ConvergedRuns { groups, members }
    }
}
