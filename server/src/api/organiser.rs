//! What only the organiser can do.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};

use super::Shared;
use super::extract::{Body, Organiser};
use crate::app::lock;
use crate::refusal::{Answer, Refusal};

/// What is left out stays as it is.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OpenRequest {
    rounds: Option<bool>,
    sources: Option<bool>,
}

#[derive(Serialize)]
pub struct Closed {
    closed: bool,
}

#[derive(Serialize)]
pub struct Opened {
    rounds: bool,
    sources: bool,
}

#[derive(Serialize)]
pub struct Exported {
    folder: String,
    entries: usize,
}

pub async fn close(State(app): Shared, _: Organiser) -> Answer<Json<Closed>> {
    let own = app.clone();
    app.limits
        .storing
        .run(move || own.switch(|switches| switches.closed = true))
        .await?;
    Ok(Json(Closed { closed: true }))
}

pub async fn open(
    State(app): Shared,
    _: Organiser,
    Body(request): Body<OpenRequest>,
) -> Answer<Json<Opened>> {
    let own = app.clone();
    let work = move || {
        own.switch(|switches| {
            switches.open_rounds = request.rounds.unwrap_or(switches.open_rounds);
            switches.open_sources = request.sources.unwrap_or(switches.open_sources);
        })
    };
    app.limits.storing.run(work).await?;
    let switches = app.switches();
    Ok(Json(Opened {
        rounds: switches.open_rounds,
        sources: switches.open_sources,
    }))
}

pub async fn export(State(app): Shared, _: Organiser) -> Answer<Json<Exported>> {
    let own = app.clone();
    let work = move || {
        let _only_export = lock(&own.exporting);
        let entries = Vec::from_iter(lock(&own.contest).entries().values().cloned());
        let name = crate::export::write(&own.folder, &own.settings, &entries).map_err(|error| {
            Refusal::new(StatusCode::INSUFFICIENT_STORAGE, format!("{error:#}"))
        })?;
        Ok(Json(Exported {
            folder: own.folder.join(name).display().to_string(),
            entries: entries.len(),
        }))
    };
    app.limits.storing.run(work).await
}
