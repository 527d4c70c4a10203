//! Exports and backups.

use std::collections::HashMap;

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};

use crate::api::extract::{Body, Organiser};
use crate::api::{Shared, storing};
use crate::app::{App, lock};
use crate::backup;
use crate::export::Export;
use crate::refusal::{Answer, Refusal};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExportRequest {
    /// The current one by default.
    stage: Option<u32>,
}

#[derive(Serialize)]
pub struct Exported {
    folder: String,
    entries: usize,
}

fn unwritable(error: anyhow::Error) -> Refusal {
    Refusal::new(StatusCode::INSUFFICIENT_STORAGE, format!("{error:#}"))
}

fn gather(app: &App, stage: Option<u32>) -> Answer<Export> {
    let (store, current) = (lock(&app.store), app.stage().number);
    let stage = stage.unwrap_or(current);
    let (mut lines, rules) = if stage == current {
        (
            lock(&app.contest).live_standings(),
            app.settings.rules.clone(),
        )
    } else {
        let lines = lock(&app.contest).final_standings(stage)?.to_vec();
        (lines, store.final_rules(stage)?)
    };
    lines.sort_by_key(|line| line.entry.id);
    let stored = store.entries(stage)?.into_iter();
    let mut sources: HashMap<_, _> = stored.map(|entry| (entry.id, entry.draft.source)).collect();
    let entries = lines.into_iter().filter_map(|line| {
        sources
            .remove(&line.entry.id)
            .map(|source| (line.entry, source))
    });
    let title = match current {
        1 => app.settings.title.clone(),
        _ => format!("{}, stage {stage}", app.settings.title),
    };
    Ok(Export {
        title,
        rules,
        entries: entries.collect(),
    })
}

pub async fn export(
    State(app): Shared,
    _: Organiser,
    Body(request): Body<ExportRequest>,
) -> Answer<Json<Exported>> {
    let work = move |app: &App| {
        let export = gather(app, request.stage)?;
        let entries = export.entries.len();
        let folder = lock(&app.exporter)
            .write(&app.folder, export)
            .map_err(unwritable)?;
        Ok(Json(Exported {
            folder: folder.display().to_string(),
            entries,
        }))
    };
    storing(&app, work).await
}

pub async fn backup(State(app): Shared, _: Organiser) -> Answer<impl IntoResponse> {
    let work = |app: &App| {
        let _no_changes = lock(&app.store);
        let file = backup::make(&app.folder, &app.folder).map_err(Refusal::failed)?;
        std::fs::read(&file).map_err(Refusal::failed)
    };
    let bytes = storing(&app, work).await?;
    Ok(([(header::CONTENT_TYPE, "application/vnd.sqlite3")], bytes))
}
