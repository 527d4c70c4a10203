//! The contest's settings.

use axum::Json;
use axum::extract::State;
use esilwars_battle::{Arch, Rules};
use serde::Serialize;

use super::Shared;
use crate::stage::Stage;
use crate::{house, limits};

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
    let architecture = |&name| Architecture {
        name,
        starter: house::starter(&app.house, name).into(),
    };
    Json(About {
        id: app.id.clone(),
        title: settings.title.clone(),
        rules: settings.rules.clone(),
        architectures: settings.architectures.iter().map(architecture).collect(),
        address: app.address.clone(),
        needs_code: app.join_code.is_some(),
        warriors_per_player: settings.warriors_per_player,
        name_characters: limits::NAME_CHARACTERS,
        stage: app.stage(),
    })
}
