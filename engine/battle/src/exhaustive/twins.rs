//! Solo runs that become the same.
//!
//! A warrior that moves to a fixed address soon has the same registers wherever it was loaded. Such
//! twins differ only in the bytes that they leave behind.

use rustc_hash::FxHashMap;

use super::image::Image;
use super::sets::{Grid, Set};
use super::solo::{SoloRun, State};
use super::turn::Stride;

/// A later merge is not looked for: few rounds would be undisturbed for so long.
const LATEST_MERGE: Stride = Stride::of(128);

/// The runs that are in each state after `stride`, by their numbers.
fn by_state(runs: &[SoloRun], stride: Stride) -> FxHashMap<State<'_>, Vec<usize>> {
    let mut groups = FxHashMap::<_, Vec<_>>::default();
    for (number, run) in runs.iter().enumerate().filter(|(_, run)| run.end > stride) {
        groups
            .entry(run.state_after(stride))
            .or_default()
            .push(number);
    }
    groups
}

/// The first stride after which its runs are nearly as alike as they get, if they get alike.
pub(super) fn merge_stride(runs: &[SoloRun]) -> Option<Stride> {
    let strides = (1..=LATEST_MERGE.0).map(Stride);
    let saved = Vec::from_iter(strides.clone().map(|stride| {
        let groups = by_state(runs, stride);
        groups.values().map(|group| group.len() - 1).sum::<usize>()
    }));
    let most = saved
        .iter()
        .copied()
        .max()
        .filter(|&most| 2 * most > runs.len())?;
    let is_near = |saved: usize| 16 * saved >= 15 * most;
    strides
        .zip(saved)
        .find_map(|(stride, saved)| is_near(saved).then_some(stride))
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

/// One warrior's runs, in groups that are in one state after some stride.
pub(super) struct Twins {
    pub groups: Vec<Group>,
    /// For each run.
    pub members: Vec<Member>,
}

impl Twins {
    pub fn after(stride: Stride, runs: &[SoloRun], grid: Grid) -> Self {
        let (mut groups, mut members) = (Vec::new(), vec![Member::default(); runs.len()]);
        let image = |number: usize| Image::of(&runs[number], stride, grid.arena_size);
        for numbers in by_state(runs, stride)
            .into_values()
            .filter(|all| all.len() > 1)
        {
            let mut common = image(numbers[0]);
            numbers[1..]
                .iter()
                .for_each(|&number| common.keep_common(&image(number)));
            for &number in &numbers {
                let writes = runs[number].writes.until(stride.last_turn());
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
        Twins { groups, members }
    }
}
