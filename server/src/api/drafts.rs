//! A player's saved drafts.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};

use super::Shared;
use super::extract::Body;
use crate::app::{App, lock};
use crate::contest::PlayerId;
use crate::draft::Draft;
use crate::limits::NAME_CHARACTERS;
use crate::refusal::{Answer, Refusal};
use crate::store::SavedDraft;

#[derive(Serialize)]
pub struct Drafts {
    drafts: Vec<SavedDraft>,
}

#[derive(Deserialize)]
pub struct SaveRequest {
    #[serde(default)]
    name: String,
    #[serde(flatten)]
    draft: Draft,
    /// That of the saved draft which this one was edited from, or 0 if there was none.
    #[serde(default)]
    revision: i64,
}

#[derive(Serialize)]
pub struct Saved {
    revision: i64,
}

pub async fn list(State(app): Shared, player: PlayerId) -> Answer<Json<Drafts>> {
    app.limits.history.take(player)?;
    let own = app.clone();
    let work = move || Ok(lock(&own.store).drafts(player)?);
    let drafts = app.limits.drafting.run_for(player, work).await?;
    Ok(Json(Drafts { drafts }))
}

fn store(app: &App, player: PlayerId, request: SaveRequest) -> Answer<i64> {
    let arch = request.draft.check(&app.settings)?.name().into();
    let name = request.name.chars().take(NAME_CHARACTERS).collect();
    let mut store = lock(&app.store);
    let saved = store.drafts(player)?;
    let revision = 1 + saved.first().map_or(0, |latest| latest.revision);
    let new = SavedDraft {
        arch,
        name,
        source: request.draft.source,
        revision,
    };
    match saved.iter().find(|old| old.arch == new.arch) {
        // A request that is sent again, since its answer was lost, is no conflict.
        Some(old) if (&old.name, &old.source) == (&new.name, &new.source) => Ok(old.revision),
        Some(old) if old.revision != request.revision => Err(Refusal::conflict(
            "this draft was changed in another tab or browser",
        )),
        _ => Ok(store.set_draft(player, &new).map(|()| revision)?),
    }
}

pub async fn save(
    State(app): Shared,
    player: PlayerId,
    Body(request): Body<SaveRequest>,
) -> Answer<Json<Saved>> {
    app.limits.history.take(player)?;
    let own = app.clone();
    let work = move || store(&own, player, request);
    let revision = app.limits.drafting.run_for(player, work).await?;
    Ok(Json(Saved { revision }))
}
