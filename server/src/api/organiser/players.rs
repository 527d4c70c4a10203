//! Renaming and banning players, and replacing keys.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};

use crate::api::extract::{Body, Organiser, PathParams};
use crate::api::players::Key;
use crate::api::{Shared, storing};
use crate::app::App;
use crate::contest::{Player, PlayerId};
use crate::refusal::Answer;

type Id = PathParams<PlayerId>;

#[derive(Serialize)]
pub struct PlayerView {
    id: PlayerId,
    name: String,
    banned: bool,
}

impl PlayerView {
    pub fn new(id: PlayerId, player: &Player) -> Self {
        PlayerView {
            id,
            name: player.name.clone(),
            banned: player.banned,
        }
    }
}

#[derive(Deserialize)]
pub struct RenameRequest {
    name: String,
}

pub async fn rename(
    State(app): Shared,
    _: Organiser,
    PathParams(id): Id,
    Body(request): Body<RenameRequest>,
) -> Answer<Json<PlayerView>> {
    let player = storing(&app, move |app| app.rename(id, &request.name)).await?;
    Ok(Json(PlayerView::new(id, &player)))
}

pub async fn ban(State(app): Shared, _: Organiser, PathParams(id): Id) -> Answer<Json<PlayerView>> {
    let player = storing(&app, move |app| app.ban(id, true)).await?;
    Ok(Json(PlayerView::new(id, &player)))
}

pub async fn unban(
    State(app): Shared,
    _: Organiser,
    PathParams(id): Id,
) -> Answer<Json<PlayerView>> {
    let player = storing(&app, move |app| app.ban(id, false)).await?;
    Ok(Json(PlayerView::new(id, &player)))
}

pub async fn replace_key(
    State(app): Shared,
    _: Organiser,
    PathParams(id): Id,
) -> Answer<Json<Key>> {
    let token = storing(&app, move |app| app.replace_key(id)).await?;
    Ok(Json(token.into()))
}

pub async fn replace_secret(State(app): Shared, _: Organiser) -> Answer<Json<Key>> {
    Ok(Json(storing(&app, App::replace_secret).await?.into()))
}
