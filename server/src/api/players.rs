//! Joining, and entering a warrior.

use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use serde::Deserialize;
use serde_json::{Value, json};

use super::extract::{Body, PathParams};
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

pub async fn join(
    State(app): Shared,
    Extension(peer): Peer,
    Body(request): Body<JoinRequest>,
) -> Answer<(StatusCode, Json<Value>)> {
    app.limits.joins.take(peer)?;
    let own = app.clone();
    let token = app
        .limits
        .storing
        .run(move || own.join(&request.name, &request.code))
        .await?;
    Ok((StatusCode::CREATED, Json(json!({"token": token.reveal()}))))
}

pub async fn me(State(app): Shared, caller: Caller) -> Answer {
    let Caller::Player(player) = caller else {
        return Ok(Json(
            json!({"organiser": caller == Caller::Organiser, "name": null, "warriors": []}),
        ));
    };
    let contest = lock(&app.contest);
    let warriors = contest.entries_of(player).into_iter();
    let warriors = Vec::from_iter(
        warriors.map(|(id, warrior)| json!({"id": id, "name": warrior.name, "arch": warrior.arch})),
    );
    Ok(Json(
        json!({"organiser": false, "name": contest.player_name(player), "warriors": warriors}),
    ))
}

pub async fn enter(
    State(app): Shared,
    player: PlayerId,
    Body(request): Body<SubmitRequest>,
) -> Answer<(StatusCode, Json<Value>)> {
    app.limits.entries.take(player)?;
    let own = app.clone();
    let id = app
        .limits
        .storing
        .run_for(player, move || {
            own.enter(player, &request.name, &request.draft)
        })
        .await?;
    Ok((StatusCode::ACCEPTED, Json(json!({"id": id}))))
}

pub async fn remove(
    State(app): Shared,
    caller: Caller,
    PathParams(id): PathParams<EntryId>,
) -> Answer {
    if caller == Caller::Anyone {
        return Err(Refusal::new(StatusCode::UNAUTHORIZED, "this needs a token"));
    }
    let own = app.clone();
    app.limits
        .storing
        .run(move || own.remove(caller, id))
        .await?;
    Ok(Json(json!({"removed": id})))
}
