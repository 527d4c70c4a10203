//! Solo runs that become the same, and the results that they can share.
//!
//! A warrior that moves to a fixed address soon runs alike wherever it was loaded. Such twins differ
//! only in the bytes that they leave behind, so a round that reads none of those ends the same for all.

use rustc_hash::FxHashMap;

use super::region::Patches;
use super::solo::SoloRun;
use super::turn::{STRIDE, Turn, stride_of};

/// A later merge turn is not looked for: few rounds would be undisturbed for so long.
const LATEST_MERGE_TURN: Turn = 128;

/// The same for one warrior's runs only if they are twins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TwinGroupId(usize);

#[derive(Clone, Copy)]
pub(super) struct Membership {
    pub group: TwinGroupId,
    /// From the end of this turn, the group runs as one.
    pub merge_turn: Turn,
    /// What this run wrote by then, and the others may not have.
    pub left_behind: Patches,
}

/// All that decides a run after its merge turn.
#[derive(PartialEq, Eq, Hash)]
struct MergeState {
    merge_turn: Turn,
    /// Twins must know of the same needs, so their records must be as long.
    last_turn: Turn,
    due: Turn,
    instructions: u64,
    registers: Vec<u64>,
    needed: Patches,
    /// Its writes to those patches: turn, address and bytes.
    writes: Vec<(Turn, u64, Vec<u8>)>,
}

/// Sorts one warrior's runs into groups of twins.
pub(super) fn memberships(solos: &[SoloRun]) -> Vec<Membership> {
    let (mut by_state, mut sizes) = (FxHashMap::default(), vec![0; solos.len()]);
    let join = |(index, solo)| {
        let Some(merge_turn) = merge_turn(solo) else {
            return Membership::without_twins(TwinGroupId(index));
        };
        let (state, left_behind) = split_at_merge(solo, merge_turn);
        let group = *by_state.entry(state).or_insert(TwinGroupId(index));
        sizes[group.0] += 1;
        Membership {
            group,
            merge_turn,
            left_behind,
        }
    };
    let all: Vec<_> = solos.iter().enumerate().map(join).collect();
    let unless_alone = |member: Membership| match sizes[member.group.0] {
        0 | 1 => Membership::without_twins(member.group),
        _ => member,
    };
    all.into_iter().map(unless_alone).collect()
}

impl Membership {
    fn without_twins(group: TwinGroupId) -> Self {
        Membership {
            group,
            merge_turn: 0,
            left_behind: Patches::default(),
        }
    }
}

/// The first checkpoint after which it needs nothing where it was loaded, nor in the stack.
fn merge_turn(solo: &SoloRun) -> Option<Turn> {
    let home = solo.log.writes[0].patches();
    (STRIDE..solo.last_turn.min(LATEST_MERGE_TURN + 1))
        .step_by(STRIDE.into())
        .find(|&turn| turn >= solo.needs.last_in_stack && !needed_after(solo, turn).meets(home))
}

fn needed_after(solo: &SoloRun, checkpoint: Turn) -> Patches {
    solo.strides[stride_of(checkpoint + 1)].needed
}

/// Splits what a run has done by `merge_turn` into what it still needs and what it leaves behind.
fn split_at_merge(solo: &SoloRun, merge_turn: Turn) -> (MergeState, Patches) {
    let ((due, registers), needed) = (solo.state(merge_turn), needed_after(solo, merge_turn));
    let mut state = MergeState {
        merge_turn,
        last_turn: solo.last_turn,
        due,
        instructions: solo.instructions(merge_turn),
        registers: registers.to_vec(),
        needed,
        writes: Vec::new(),
    };
    let mut left_behind = Patches::default();
    for write in solo
        .log
        .writes
        .iter()
        .take_while(|write| write.turn <= merge_turn)
    {
        if write.is_in_arena() && write.patches().meets(needed) {
            state.writes.push((
                write.turn,
                write.range().start,
                solo.log.bytes(write).to_vec(),
            ));
        } else {
            left_behind |= write.patches();
        }
    }
    (state, left_behind)
}
