//! Trying a draft against the house warriors.

use std::time::Instant;

use axum::Json;
use axum::extract::State;
use esilwars_battle::{Arch, Warrior, WarriorId};
use serde::Serialize;

use super::Shared;
use super::extract::Body;
use super::rounds::{DRAFT, engine, placement};
use crate::contest::PlayerId;
use crate::draft::Draft;
use crate::limits::TRY_TIME;
use crate::refusal::Answer;

/// Against each house warrior.
const ROUNDS: u64 = 100;

#[derive(Serialize)]
pub struct Trial {
    opponents: Vec<Opponent>,
}

/// A house warrior, with the seeds of the rounds that the draft played against it.
#[derive(Serialize)]
struct Opponent {
    name: String,
    arch: Arch,
    won: Vec<u64>,
    lost: Vec<u64>,
    timeouts: Vec<u64>,
}

impl Opponent {
    fn new(warrior: &Warrior) -> Self {
        Opponent {
            name: warrior.name.clone(),
            arch: warrior.arch,
            won: Vec::new(),
            lost: Vec::new(),
            timeouts: Vec::new(),
        }
    }
}

pub async fn try_draft(
    State(app): Shared,
    player: PlayerId,
    Body(draft): Body<Draft>,
) -> Answer<Json<Trial>> {
    app.limits.tries.take(player)?;
    let own = app.clone();
    let work = move || {
        let (started, rules) = (Instant::now(), &own.settings.rules);
        let warrior = draft.assemble(DRAFT, &own.settings)?.warrior;
        let mut engine = engine(rules)?;
        let mut opponents = Vec::from_iter(own.house.iter().map(Opponent::new));
        let rounds =
            (0..ROUNDS).flat_map(|seed| (0..own.house.len()).map(move |index| (seed, index)));
        for (seed, index) in rounds.take_while(|_| started.elapsed() < TRY_TIME) {
            let (pair, opponent) = ([&warrior, &own.house[index]], &mut opponents[index]);
            match engine.play(&pair, &placement(rules, pair, seed)?)?.winner {
                Some(WarriorId(0)) => opponent.won.push(seed),
                Some(_) => opponent.lost.push(seed),
                None => opponent.timeouts.push(seed),
            }
        }
        Ok(Json(Trial { opponents }))
    };
    app.limits.playing.run_for(player, work).await
}
