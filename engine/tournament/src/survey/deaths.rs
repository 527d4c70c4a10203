//! The deaths in a tournament's seeded matches.

use std::sync::{Mutex, PoisonError};

use esilwars_battle::SetupError;
use esilwars_odds::LocatedDeath;

use super::{Survey, Surveyor};
use crate::Format;
use crate::sides::eliminated;

impl Surveyor<'_, '_> {
    pub(super) fn add_seeded_deaths(&self, survey: &mut Survey<'_>) -> Result<(), SetupError> {
        let (count, bouts) = (survey.deaths.len(), Vec::from_iter(self.outcome.counted()));
        let is_melee = self.tournament.format() == Format::Melee;
        if is_melee {
            survey.outlived = vec![vec![[0; 2]; count]; count];
        }
        // The sums are of integers, so the order in which threads add to them does not matter.
        let totals = Mutex::new((&mut survey.deaths, &mut survey.outlived));
        self.watcher.begin("deaths", bouts.len() as u64);
        let add_match = |index: usize| {
            let (ids, lineup) = (
                bouts[index].entrants(),
                self.tournament.lineup(bouts[index]),
            );
            let places = self.tournament.places(&ids);
            for round in &self.replay(bouts[index])?.rounds {
                let located = self
                    .workers
                    .with_engine(|engine| LocatedDeath::all(engine, &lineup, round));
                let (deaths, outlived) =
                    &mut *totals.lock().unwrap_or_else(PoisonError::into_inner);
                let mut located = located.into_iter();
                for id in &ids {
                    deaths[id.0]
                        .iter_mut()
                        .zip(&mut located)
                        .for_each(|(own, death)| own.add_round(death));
                }
                if is_melee {
                    let mut alive = ids.clone();
                    ids.iter().for_each(|own| {
                        ids.iter()
                            .for_each(|other| outlived[own.0][other.0][1] += 1)
                    });
                    for dead in eliminated(&places, round).into_iter().map(|seat| ids[seat]) {
                        alive.retain(|&id| id != dead);
                        alive.iter().for_each(|id| outlived[id.0][dead.0][0] += 1);
                    }
                }
            }
            self.watcher.advance(1);
            Ok(())
        };
        self.workers.map(bouts.len(), add_match).map(drop)
    }
}
