//! The rounds that the report can play.

use esilwars_battle::{Engine, Warrior};
use esilwars_inspect::EventLog;
use serde_json::json;

use super::Results;
use crate::{Bout, Error, Workers};

const MATCHES: usize = 3;
const ROUNDS_OF_EACH: usize = 3;
/// No round is added once the page has so many bytes of them.
const MOST_BYTES: usize = 1 << 20;

impl Results<'_> {
    /// The first rounds of the matches between the best ranked, as JSON that cannot end its `script` element.
    pub(super) fn watched_json(&self, workers: &Workers) -> Result<String, Error> {
        let mut places = vec![0; self.warriors.len()];
        for (place, line) in self.standings.iter().enumerate() {
            places[line.entrant.0] = place;
        }
        let mut bouts: Vec<&Bout> = self.outcome.counted().collect();
        bouts.sort_by_cached_key(|bout| {
            bout.seats
                .iter()
                .map(|seat| places[seat.entrant.0])
                .sum::<usize>()
        });
        let (engine, mut rounds) = (
            || Engine::new(workers.rules().clone()),
            Vec::<String>::new(),
        );
        for (number, bout) in (1..).zip(bouts).take(MATCHES) {
            let named = |seat: &crate::Seat| {
                let mut warrior = Warrior::clone(&self.warriors[seat.entrant.0]);
                warrior.name = self.short_name(seat.entrant).into();
                warrior
            };
            let warriors = Vec::from_iter(bout.seats.iter().map(named));
            let who = match &warriors[..] {
                [a, b] => format!("{} against {}", a.name, b.name),
                _ => format!("Match {number}"),
            };
            let played = engine()?.play_match(&Vec::from_iter(&warriors), bout.seed)?;
            for (round, result) in (1..).zip(&played.rounds).take(ROUNDS_OF_EACH) {
                if rounds.iter().map(String::len).sum::<usize>() < MOST_BYTES {
                    let log = EventLog::record(engine()?, &warriors, &result.placement)?;
                    rounds.push(
                        json!({"title": format!("{who}, round {round}"), "log": log}).to_string(),
                    );
                }
            }
        }
        Ok(format!("[{}]", rounds.join(",\n")).replace('<', "\\u003c"))
    }
}
