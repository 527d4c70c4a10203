//! Gives the results of a duel's placements, from solo runs if there are any.

use std::ops::Range;

use super::placement_player::PlacementPlayer;
use super::solo_cache::PinnedRuns;
use crate::{Address, Engine, Placement, RoundResult, SetupError, Warrior, WarriorId};

pub(super) struct Rounds<'a> {
    engine: &'a mut Engine,
    warriors: [&'a Warrior; 2],
    player: Option<PlacementPlayer<'a>>,
    result: RoundResult,
}

impl<'a> Rounds<'a> {
    /// The first warrior's addresses will all be in `firsts`.
    pub fn new(
        engine: &'a mut Engine,
        warriors: [&'a Warrior; 2],
        pinned: Option<&'a PinnedRuns>,
        firsts: Range<Address>,
    ) -> Self {
        Rounds {
            player: pinned
                .map(|pinned| PlacementPlayer::new(engine, warriors, pinned.runs(), firsts)),
            engine,
            warriors,
            result: RoundResult {
                placement: Placement::at(vec![Address(0); 2]),
                ..RoundResult::default()
            },
        }
    }

    /// See [`play`](Self::play).
    pub fn quickest_to_fix(&self) -> WarriorId {
        (self.player.as_ref()).map_or(WarriorId(0), PlacementPlayer::busier_writer)
    }

    /// Shows `visit` each place in `placements`, and the round with each first mover there. The
    /// `fixed` warrior must have one address in all of them.
    #[inline]
    pub fn play(
        &mut self,
        fixed: WarriorId,
        placements: &[[Address; 2]],
        mut visit: impl FnMut(usize, &RoundResult),
    ) -> Result<(), SetupError> {
        let result = &mut self.result;
        let endings =
            (self.player.as_mut()).map(|player| player.play(self.engine, fixed, placements));
        for (place, addresses) in placements.iter().enumerate() {
            result.placement.addresses[..2].copy_from_slice(addresses);
            for mover in [0, 1] {
                result.placement.first = WarriorId(mover);
                let round = match endings {
                    Some(endings) => {
                        endings[place][mover].fill_in(result);
                        &*result
                    }
                    None => self.engine.play(&self.warriors, &result.placement)?,
                };
                visit(place, round);
            }
        }
        Ok(())
    }
}
