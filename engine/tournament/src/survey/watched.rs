//! The rounds that the report can play.

use esilwars_battle::{Engine, SetupError};
use esilwars_inspect::EventLog;
use serde::Serialize;

use super::Surveyor;
use crate::EntrantId;

const MATCHES: usize = 3;
const ROUNDS_OF_EACH: usize = 3;
/// No round is added once the page has so many bytes of them.
const MOST_BYTES: usize = 1 << 20;

/// A round for the report's player.
#[derive(Serialize)]
pub struct WatchedRound {
    title: String,
    log: EventLog,
}

impl Surveyor<'_, '_> {
    /// The first rounds of the matches between the best ranked.
    pub(super) fn watched(
        &self,
        ranked: &[EntrantId],
        names: &[String],
    ) -> Result<Vec<WatchedRound>, SetupError> {
        let mut places = vec![0; names.len()];
        for (place, id) in ranked.iter().enumerate() {
            places[id.0] = place;
        }
        let mut bouts = Vec::from_iter(self.outcome.counted());
        bouts.sort_by_cached_key(|bout| {
            bout.seats
                .iter()
                .map(|seat| places[seat.entrant.0])
                .sum::<usize>()
        });
        let (mut rounds, mut bytes) = (Vec::new(), 0);
        for (number, bout) in (1..).zip(bouts).take(MATCHES) {
            let mut warriors = Vec::from_iter(self.tournament.lineup(bout).into_iter().cloned());
            for (warrior, seat) in warriors
                .iter_mut()
                .zip(&bout.seats)
                .filter(|_| !self.tournament.has_sides())
            {
                warrior.name.clone_from(&names[seat.entrant.0]);
            }
            let who = match bout.seats[..] {
                [a, b] => format!("{} against {}", names[a.entrant.0], names[b.entrant.0]),
                _ => format!("Match {number}"),
            };
            for (round, result) in (1..).zip(self.replay(bout)?.rounds).take(ROUNDS_OF_EACH) {
                if bytes >= MOST_BYTES {
                    return Ok(rounds);
                }
                let engine = Engine::new(self.tournament.rules().clone())?;
                let watched = WatchedRound {
                    title: format!("{who}, round {round}"),
                    log: EventLog::record(engine, &warriors, &result.placement)?,
                };
                bytes += serde_json::to_vec(&watched).map_or(0, |json| json.len());
                rounds.push(watched);
            }
        }
        Ok(rounds)
    }
}
