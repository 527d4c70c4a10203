//! Joining, and entering a warrior.

use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::{Deserialize, Serialize};

use super::extract::{Body, PathParams};
use super::views::Brief;
use super::{Peer, Shared};
use crate::app::lock;
use crate::contest::{Caller, EntryId, PlayerId};
use crate::draft::Draft;
use crate::refusal::{Answer, Refusal};

#[derive(Deserialize)]
pub struct JoinRequest {
    name: String,
    #[serde(default, alias = "join_code")]
    code: String,
}

#[derive(Deserialize)]
pub struct SubmitRequest {
    name: String,
    #[serde(flatten)]
    draft: Draft,
}

#[derive(Serialize)]
pub struct Key {
    token: String,
}

#[derive(Serialize)]
pub struct Me {
    organiser: bool,
    name: Option<String>,
    warriors: Vec<Brief>,
}

#[derive(Serialize)]
pub struct Submitted {
    id: EntryId,
}

#[derive(Serialize)]
pub struct Removed {
    removed: EntryId,
}

pub async fn join(
    State(app): Shared,
    Extension(peer): Peer,
    Body(request): Body<JoinRequest>,
) -> Answer<(StatusCode, Json<Key>)> {
    app.limits.joins.take(peer)?;
    let own = app.clone();
    let token = app
        .limits
        .storing
        .run(move || own.join(&request.name, &request.code))
        .await?;
    Ok((
        StatusCode::CREATED,
        Json(Key {
            token: token.reveal().into(),
        }),
    ))
}

pub async fn me(State(app): Shared, caller: Caller) -> Json<Me> {
    let mut me = Me {
        organiser: caller == Caller::Organiser,
        name: None,
        warriors: Vec::new(),
    };
    if let Caller::Player(player) = caller {
        let contest = lock(&app.contest);
        me.name = contest.player_name(player).map(String::from);
        let own = contest.entries_of(player).into_iter();
        me.warriors = own.map(|(id, warrior)| Brief::new(id, warrior)).collect();
    }
    Json(me)
}

pub async fn enter(
    State(app): Shared,
    player: PlayerId,
    Body(request): Body<SubmitRequest>,
) -> Answer<(StatusCode, Json<Submitted>)> {
    app.limits.entries.take(player)?;
    let own = app.clone();
    let id = app
        .limits
        .storing
        .run_for(player, move || {
            own.enter(player, &request.name, &request.draft)
        })
        .await?;
    Ok((StatusCode::ACCEPTED, Json(Submitted { id })))
}

pub async fn remove(
    State(app): Shared,
    caller: Caller,
    PathParams(id): PathParams<EntryId>,
) -> Answer<Json<Removed>> {
    if caller == Caller::Anyone {
        return Err(Refusal::new(StatusCode::UNAUTHORIZED, "this needs a token"));
    }
    let own = app.clone();
    app.limits
        .storing
        .run(move || own.remove(caller, id))
        .await?;
    Ok(Json(Removed { removed: id }))
}
