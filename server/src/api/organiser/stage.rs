//! Running a stage: its deadline, what it shows, and starting the next.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::api::extract::{Body, Organiser};
use crate::api::{Shared, storing};
use crate::app::App;
use crate::deadline;
use crate::refusal::{Answer, Refusal};
use crate::stage::Stage;

/// What is left out stays as it is.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OpenRequest {
    rounds: Option<bool>,
    sources: Option<bool>,
}

#[derive(Serialize)]
pub struct Opened {
    rounds: bool,
    sources: bool,
}

/// What is left out stays as it is.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FreezeRequest {
    frozen: Option<bool>,
    minutes: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeadlineRequest {
    deadline: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NextRequest {
    /// The stage to end, so that a repeated request does not end two.
    stage: u32,
    deadline: Option<String>,
}

fn future_deadline(text: Option<String>) -> Answer<Option<Timestamp>> {
    let time = text
        .as_deref()
        .map(deadline::parse)
        .transpose()
        .map_err(Refusal::invalid)?;
    match time.is_some_and(|time| time <= Timestamp::now()) {
        true => Err(Refusal::invalid("that time has passed")),
        false => Ok(time),
    }
}

async fn change(
    app: &Arc<App>,
    change: impl FnOnce(&mut Stage) -> Answer<()> + Send + 'static,
) -> Answer<Json<Stage>> {
    storing(app, |app| app.change_stage(change)).await.map(Json)
}

pub async fn open(
    State(app): Shared,
    _: Organiser,
    Body(request): Body<OpenRequest>,
) -> Answer<Json<Opened>> {
    let stage = change(&app, move |stage| {
        stage.open_rounds = request.rounds.unwrap_or(stage.open_rounds);
        stage.open_sources = request.sources.unwrap_or(stage.open_sources);
        Ok(())
    })
    .await?;
    Ok(Json(Opened {
        rounds: stage.open_rounds,
        sources: stage.open_sources,
    }))
}

pub async fn close(State(app): Shared, _: Organiser) -> Answer<Json<Stage>> {
    change(&app, |stage| {
        stage.closed = true;
        Ok(())
    })
    .await
}

/// Code is hidden again, so that nobody can copy it from here on. Without a new deadline, the old
/// one stands unless it has passed.
pub async fn reopen(
    State(app): Shared,
    _: Organiser,
    Body(request): Body<DeadlineRequest>,
) -> Answer<Json<Stage>> {
    let deadline = future_deadline(request.deadline)?;
    change(&app, move |stage| {
        (stage.closed, stage.open_rounds, stage.open_sources) = (false, false, false);
        stage.deadline = deadline.or(stage.deadline.filter(|&old| old > Timestamp::now()));
        Ok(())
    })
    .await
}

pub async fn move_deadline(
    State(app): Shared,
    _: Organiser,
    Body(request): Body<DeadlineRequest>,
) -> Answer<Json<Stage>> {
    let deadline = future_deadline(request.deadline)?;
    change(&app, move |stage| {
        if stage.closed {
            return Err(Refusal::conflict(
                "the contest has closed; reopen it to give more time",
            ));
        }
        stage.deadline = deadline;
        Ok(())
    })
    .await
}

pub async fn freeze(
    State(app): Shared,
    _: Organiser,
    Body(request): Body<FreezeRequest>,
) -> Answer<Json<Stage>> {
    change(&app, move |stage| {
        // The planned freeze would otherwise undo this at once.
        if request.frozen == Some(false) {
            stage.freeze_minutes = 0;
        }
        stage.frozen = request.frozen.unwrap_or(stage.frozen);
        stage.freeze_minutes = request.minutes.unwrap_or(stage.freeze_minutes);
        Ok(())
    })
    .await
}

pub async fn next(
    State(app): Shared,
    _: Organiser,
    Body(request): Body<NextRequest>,
) -> Answer<Json<Stage>> {
    let deadline = future_deadline(request.deadline)?;
    let start = move |app: &App| app.start_next_stage(request.stage, deadline);
    storing(&app, start).await.map(Json)
}
