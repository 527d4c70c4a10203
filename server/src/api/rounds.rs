//! Rounds to watch.

use axum::extract::State;
use axum::{Extension, Json};
use esilwars_battle::{Engine, Placement, Placer, Rules, SetupError, Warrior, WarriorId};
use esilwars_inspect::EventLog;
use serde::Deserialize;

use super::extract::{Body, PathParams};
use super::{Peer, Shared};
use crate::app::lock;
use crate::contest::{Caller, EntryId, PlayerId};
use crate::draft::Draft;
use crate::refusal::{Answer, Refusal};

pub const DRAFT: &str = "your draft";

#[derive(Deserialize)]
pub struct RoundRequest {
    #[serde(flatten)]
    draft: Draft,
    /// A house warrior's name.
    opponent: String,
    #[serde(default)]
    seed: u64,
}

pub fn engine(rules: &Rules) -> Result<Engine, SetupError> {
    Ok(Engine::new(rules.clone())?)
}

/// The seed's lowest bits choose who has the first seat and who moves first. The placement numbers
/// the warriors as given.
pub fn placement(
    rules: &Rules,
    mut pair: [&Warrior; 2],
    seed: u64,
) -> Result<Placement, SetupError> {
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
