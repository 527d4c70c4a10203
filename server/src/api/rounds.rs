//! Rounds to watch.

use std::time::Instant;

use axum::extract::State;
use axum::{Extension, Json};
use esilwars_api::workbench::{TryAnswer, seeded_placement};
use esilwars_battle::{Engine, Placement, Round, Rules, SetupError, Tick, Warrior};
use esilwars_inspect::DebugLog;
use serde::Deserialize;

use super::extract::{Body, PathParams};
use super::{Peer, Shared};
use crate::app::lock;
use crate::contest::{Caller, EntryId, PlayerId};
use crate::draft::Draft;
use crate::limits::TRY_TIME;
use crate::refusal::{Answer, Refusal};

/// How many ticks are played between two looks at the clock.
const TICKS_A_SLICE: u64 = 64;
pub const DRAFT: &str = "your draft";

#[derive(Deserialize)]
pub struct RoundRequest {
    #[serde(flatten)]
    draft: Draft,
    /// A house warrior's name.
    opponent: String,
    /// Without it, the seed names one of a try's rounds.
    at: Option<Placement>,
    #[serde(default)]
    seed: u64,
}

/// The finished round, or `None` if it is still going at `end`.
fn play_until(
    engine: &mut Engine,
    pair: [&Warrior; 2],
    placement: &Placement,
    end: Instant,
) -> Result<Option<Round>, SetupError> {
    let mut round = engine.start(&pair, placement)?;
    let mut until = Tick(0);
    while Instant::now() < end {
        until.0 += TICKS_A_SLICE;
        engine.advance(&mut round, until, &mut ());
        if round.is_over() {
            return Ok(Some(round));
        }
    }
    Ok(None)
}

fn log(rules: &Rules, warriors: &[Warrior; 2], placement: &Placement) -> Answer<Json<DebugLog>> {
    let (mut engine, pair) = (
        Engine::new(rules.clone()).map_err(SetupError::from)?,
        warriors.each_ref(),
    );
    // Recording cannot be interrupted, so the round is timed first.
    if play_until(&mut engine, pair, placement, Instant::now() + TRY_TIME)?.is_none() {
        return Err(Refusal::invalid(
            "this round takes too long to play, so it cannot be shown",
        ));
    }
    Ok(Json(DebugLog::record(engine, warriors, placement)?))
}

pub async fn of_draft(
    State(app): Shared,
    player: PlayerId,
    Body(request): Body<RoundRequest>,
) -> Answer<Json<DebugLog>> {
    app.limits.tries.take(player)?;
    let own = app.clone();
    let work = move || {
        let other = own
            .house
            .iter()
            .find(|warrior| warrior.name == request.opponent);
        let other = other.ok_or_else(|| Refusal::missing("house warrior"))?;
        let warrior = request.draft.assemble(DRAFT, &own.settings)?.warrior;
        let rules = &own.settings.rules;
        let of_seed = || TryAnswer::placement(rules, [&warrior, other], request.seed);
        let at = request.at.map_or_else(of_seed, Ok)?;
        log(rules, &[warrior, other.clone()], &at)
    };
    app.limits.playing.run_for(player, work).await
}

pub async fn of_pair(
    State(app): Shared,
    Extension(peer): Peer,
    caller: Caller,
    PathParams((a, b, seed)): PathParams<(EntryId, EntryId, u64)>,
) -> Answer<Json<DebugLog>> {
    let stage = app.stage();
    let shown = |id| {
        let entry = lock(&app.contest).entry(id)?.clone();
        if !stage.shows_rounds(caller, entry.owner) {
            return Err(Refusal::forbidden(
                "rounds show a warrior's bytes, so they are secret until the organiser shows them",
            ));
        }
        let mut warrior = Warrior::clone(&entry.warrior);
        warrior
            .source
            .take_if(|_| !stage.shows_source(caller, entry.owner));
        Ok(warrior)
    };
    let (warriors, rules) = ([shown(a)?, shown(b)?], app.settings.rules.clone());
    app.limits.rounds.take(peer)?;
    app.limits
        .playing
        .run(move || {
            log(
                &rules,
                &warriors,
                &seeded_placement(&rules, warriors.each_ref(), seed)?,
            )
        })
        .await
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use esilwars_battle::Arch;

    use super::*;

    #[test]
    fn a_round_in_slices_ends_as_a_whole_one_does_unless_the_time_is_up() {
        let rules = Rules::default();
        let (house, mut engine) = (
            esilwars_api::workbench::house(&rules),
            Engine::new(rules.clone()).unwrap(),
        );
        let sitter = Warrior::new("sitter", Arch::default(), vec![0xeb, 0xfe]);
        let later = Instant::now() + Duration::from_secs(3600);
        for (seed, other) in (0..).zip(&house) {
            let pair = [&sitter, other];
            let at = seeded_placement(&rules, pair, seed).unwrap();
            let sliced = play_until(&mut engine, pair, &at, later).unwrap().unwrap();
            let whole = engine.play(&pair, &at);
            assert_eq!(sliced.result(), whole.unwrap());
            let stopped = play_until(&mut engine, pair, &at, Instant::now());
            assert!(stopped.unwrap().is_none());
        }
    }
}
