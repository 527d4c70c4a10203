//! The contest's settings.

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use esilwars_battle::{Arch, Rules};
use serde::Serialize;

use super::Shared;
use crate::limits;
use crate::stage::Stage;

#[derive(Serialize)]
pub struct About {
    id: String,
    title: String,
    rules: Rules,
    architectures: Vec<Architecture>,
    address: Option<String>,
    needs_code: bool,
    warriors_per_player: usize,
    name_characters: usize,
    #[serde(flatten)]
    stage: Stage,
}

#[derive(Serialize)]
struct Architecture {
    name: Arch,
    starter: String,
}

pub async fn about(State(app): Shared) -> Json<About> {
    let settings = &app.settings;
    let architectures = app.guide.architectures.iter().map(|one| Architecture {
        name: one.name,
        starter: one.starter.clone(),
    });
    Json(About {
        id: app.id.clone(),
        title: settings.title.clone(),
        rules: settings.rules.clone(),
        architectures: architectures.collect(),
        address: app.address.clone(),
        needs_code: app.join_code.is_some(),
        warriors_per_player: settings.warriors_per_player,
        name_characters: limits::NAME_CHARACTERS,
        stage: app.stage(),
    })
}

pub async fn guide(State(app): Shared) -> Response {
    Json(&app.guide).into_response()
}
