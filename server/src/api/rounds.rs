//! Trying a draft against the house warriors, and rounds to watch.

use std::time::Instant;

use axum::extract::State;
use axum::{Extension, Json};
use esilwars_battle::{Engine, Placement, Placer, Rules, SetupError, Warrior, WarriorId};
use esilwars_inspect::EventLog;
use serde::Deserialize;
use serde_json::json;

use super::extract::{Body, PathParams};
use super::{Peer, Shared};
use crate::app::lock;
use crate::contest::{Caller, EntryId, PlayerId};
use crate::draft::Draft;
use crate::limits::TRY_TIME;
use crate::refusal::{Answer, Refusal};

/// Against each house warrior.
const TRY_ROUNDS: u64 = 100;
const DRAFT: &str = "your draft";

#[derive(Deserialize)]
pub struct RoundRequest {
    #[serde(flatten)]
    draft: Draft,
    /// A house warrior's name.
    opponent: String,
    #[serde(default)]
    seed: u64,
}

fn engine(rules: &Rules) -> Result<Engine, SetupError> {
    Ok(Engine::new(rules.clone())?)
}

/// The seed's lowest bits choose who has the first seat and who moves first. The placement numbers
/// the warriors as given.
fn placement(rules: &Rules, mut pair: [&Warrior; 2], seed: u64) -> Result<Placement, SetupError> {
    let turn = (seed % 2) as usize;
    pair.rotate_left(turn);
    let mut addresses = Placer::new(rules, &pair, seed)?.draw().addresses;
    addresses.rotate_left(turn);
    Ok(Placement {
        addresses,
        first: WarriorId((seed / 2 % 2) as usize),
    })
}

fn log(rules: &Rules, warriors: &[Warrior; 2], seed: u64) -> Answer<Json<EventLog>> {
    let placement = placement(rules, warriors.each_ref(), seed)?;
    Ok(Json(EventLog::record(
        engine(rules)?,
        warriors,
        &placement,
    )?))
}

pub async fn try_draft(State(app): Shared, player: PlayerId, Body(draft): Body<Draft>) -> Answer {
    app.limits.tries.take(player)?;
    let own = app.clone();
    let work = move || {
        let (started, rules) = (Instant::now(), &own.settings.rules);
        let (warrior, mut engine) = (
            draft.assemble(DRAFT, &own.settings)?.warrior,
            engine(rules)?,
        );
        // For each opponent, the seeds of the rounds won, lost and timed out.
        let mut seeds = vec![[Vec::new(), Vec::new(), Vec::new()]; own.house.len()];
        let rounds =
            (0..TRY_ROUNDS).flat_map(|seed| (0..own.house.len()).map(move |index| (seed, index)));
        for (seed, index) in rounds.take_while(|_| started.elapsed() < TRY_TIME) {
            let pair = [&warrior, &own.house[index]];
            let winner = engine.play(&pair, &placement(rules, pair, seed)?)?.winner;
            seeds[index][winner.map_or(2, |winner| winner.0)].push(seed);
        }
        let line = |(other, [won, lost, timeouts]): (&Warrior, [Vec<u64>; 3])| json!({"name": other.name, "arch": other.arch, "won": won, "lost": lost, "timeouts": timeouts});
        Ok(Json(
            json!({"opponents": Vec::from_iter(own.house.iter().zip(seeds).map(line))}),
        ))
    };
    app.limits.playing.run_for(player, work).await
}

pub async fn of_draft(
    State(app): Shared,
    player: PlayerId,
    Body(request): Body<RoundRequest>,
) -> Answer<Json<EventLog>> {
    app.limits.tries.take(player)?;
    let own = app.clone();
    let work = move || {
        let other = own
            .house
            .iter()
            .find(|warrior| warrior.name == request.opponent);
        let other = other.ok_or_else(|| Refusal::missing("house warrior"))?;
        let warrior = request.draft.assemble(DRAFT, &own.settings)?.warrior;
        log(&own.settings.rules, &[warrior, other.clone()], request.seed)
    };
    app.limits.playing.run_for(player, work).await
}

pub async fn of_pair(
    State(app): Shared,
    Extension(peer): Peer,
    caller: Caller,
    PathParams((a, b, seed)): PathParams<(EntryId, EntryId, u64)>,
) -> Answer<Json<EventLog>> {
    let switches = app.switches();
    let shown = |id| {
        let entry = lock(&app.contest).entry(id)?.clone();
        if !switches.shows_rounds(caller, entry.owner) {
            return Err(Refusal::forbidden(
                "rounds show a warrior's bytes, so they are secret until the contest closes",
            ));
        }
        let mut warrior = Warrior::clone(&entry.warrior);
        warrior
            .source
            .take_if(|_| !switches.shows_source(caller, entry.owner));
        Ok(warrior)
    };
    let (warriors, rules) = ([shown(a)?, shown(b)?], app.settings.rules.clone());
    app.limits.rounds.take(peer)?;
    app.limits
        .playing
        .run(move || log(&rules, &warriors, seed))
        .await
}
