//! The deaths of single rounds, with any number of warriors.

use esilwars_battle::{Cause, Engine, RoundResult, Tick, Warrior};

use super::moved_code::MovedInRun;
use super::{Deaths, Site};

/// An invalid instruction costs nothing, so it can kill this many ticks before the one that it replaced is due.
const SLACK: u64 = u8::MAX as u64;

/// A death, traced to where in the warrior it was.
pub struct LocatedDeath {
    cause: Cause,
    site: Site,
    /// If it was in moved code, the offset of the line that the code came from.
    moved: Option<usize>,
}

impl LocatedDeath {
    /// One for each warrior of the round, if it died.
    pub fn all(engine: &mut Engine, lineup: &[&Warrior], round: &RoundResult) -> Vec<Option<Self>> {
        let mut all = Vec::from_iter(lineup.iter().map(|_| None));
        // Ticks go to the living in turn.
        let (mut own_ticks, mut earlier) = (Tick(0), Tick(0));
        for (death, living) in round.deaths.iter().zip((1..=lineup.len() as u64).rev()) {
            own_ticks.0 += (death.tick.0 - earlier.0).div_ceil(living);
            earlier = death.tick;
            let (warrior, start) = (
                lineup[death.warrior.0],
                round.placement.addresses[death.warrior.0],
            );
            let run = MovedInRun::trace(engine, warrior, start, Tick(own_ticks.0 + SLACK));
            all[death.warrior.0] = Some(LocatedDeath {
                cause: death.cause,
                site: Site::of(death, start, warrior.bytes.len(), engine.rules().arena_size),
                moved: run.offset(death.address, own_ticks),
            });
        }
        all
    }
}

impl Deaths {
    /// Counts one round, with the warrior's death in it if there was one.
    pub fn add_round(&mut self, death: Option<LocatedDeath>) {
        self.whole += 1;
        match death {
            Some(LocatedDeath {
                cause,
                moved: Some(offset),
                ..
            }) => self.add_moved(offset, cause, 1),
            Some(LocatedDeath { cause, site, .. }) => self.add(site, cause, 1),
            None => {}
        }
    }
}
