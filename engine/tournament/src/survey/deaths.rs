//! The deaths in a tournament's seeded matches.

use std::sync::{Mutex, PoisonError};

use esilwars_battle::SetupError;
use esilwars_odds::LocatedDeath;

use super::{Survey, Surveyor};
use crate::Format;

impl Surveyor<'_, '_> {
    pub(super) fn add_seeded_deaths(&self, survey: &mut Survey<'_>) -> Result<(), SetupError> {
        let (count, bouts) = (survey.deaths.len(), Vec::from_iter(self.outcome.counted()));
        let is_melee = self.tournament.format() == Format::Melee;
        if is_melee {
            survey.outlived = vec![vec![0; count]; count];
        }
        // The sums are of integers, so the order in which threads add to them does not matter.
        let totals = Mutex::new((&mut survey.deaths, &mut survey.outlived));
        self.watcher.begin("deaths", bouts.len() as u64);
        let add_match = |index: usize| {
            let (seats, lineup) = (&bouts[index].seats, self.tournament.lineup(bouts[index]));
            for round in &self.replay(bouts[index])?.rounds {
                let located = self
                    .workers
                    .with_engine(|engine| LocatedDeath::all(engine, &lineup, round));
                let (deaths, outlived) =
                    &mut *totals.lock().unwrap_or_else(PoisonError::into_inner);
                for (seat, death) in seats.iter().zip(located) {
                    deaths[seat.entrant.0].add_round(death);
                }
                let mut alive = Vec::from_iter(seats.iter().map(|seat| seat.entrant));
                for death in round.deaths.iter().filter(|_| is_melee) {
                    let dead = seats[death.warrior.0].entrant;
                    alive.retain(|&id| id != dead);
                    alive.iter().for_each(|id| outlived[id.0][dead.0] += 1);
                }
            }
            self.watcher.advance(1);
            Ok(())
        };
        self.workers.map(bouts.len(), add_match).map(drop)
    }
}
