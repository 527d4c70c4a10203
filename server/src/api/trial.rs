//! Trying a draft against the house warriors.

use std::time::Instant;

use axum::Json;
use axum::extract::State;
use esilwars_battle::{Arch, Warrior, WarriorId};
use serde::Serialize;

use super::Shared;
use super::extract::Body;
use super::rounds::{DRAFT, engine, play_until};
use crate::contest::PlayerId;
use crate::draft::Draft;
use crate::limits::TRY_TIME;
use crate::refusal::Answer;

/// Against each house warrior.
const ROUNDS: u64 = 100;

#[derive(Serialize)]
pub struct Trial {
    opponents: Vec<Opponent>,
    /// Whether the time ran out before all rounds were played.
    is_cut: bool,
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
    // Time spent waiting in the queue does not count, or a busy server would play no rounds.
    let work = move || {
        let end = Instant::now() + TRY_TIME;
        let warrior = draft.assemble(DRAFT, &own.settings)?.warrior;
        let mut engine = engine(&own.settings.rules)?;
        let mut opponents = Vec::from_iter(own.house.iter().map(Opponent::new));
        for seed in 0..ROUNDS {
            for (other, opponent) in own.house.iter().zip(&mut opponents) {
                let Some(round) = play_until(&mut engine, [&warrior, other], seed, end)? else {
                    return Ok(Json(Trial {
                        opponents,
                        is_cut: true,
                    }));
                };
                match round.result().winner {
                    Some(WarriorId(0)) => opponent.won.push(seed),
                    Some(_) => opponent.lost.push(seed),
                    None => opponent.timeouts.push(seed),
                }
            }
        }
        Ok(Json(Trial {
            opponents,
            is_cut: false,
        }))
    };
    app.limits.playing.run_for(player, work).await
}
