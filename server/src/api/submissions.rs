//! Entering and removing warriors, and all that a player has submitted.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};

use super::extract::{Body, PathParams};
use super::{Shared, storing};
use crate::app::lock;
use crate::contest::{Caller, EntryId, PlayerId, Replaced};
use crate::draft::Draft;
use crate::names;
use crate::refusal::{Answer, Refusal};
use crate::store::Submission;

#[derive(Deserialize)]
pub struct PreviewRequest {
    name: String,
}

#[derive(Serialize)]
pub struct Preview {
    replaces: Vec<Replaced>,
}

#[derive(Deserialize)]
pub struct SubmitRequest {
    name: String,
    #[serde(flatten)]
    draft: Draft,
    /// The entries that the player has agreed to replace.
    replaces: Option<Vec<EntryId>>,
}

#[derive(Serialize)]
pub struct Submitted {
    id: EntryId,
    replaced: Vec<Replaced>,
}

#[derive(Serialize)]
pub struct Removed {
    removed: EntryId,
}

#[derive(Serialize)]
pub struct History {
    submissions: Vec<Submission>,
}

pub async fn preview(
    State(app): Shared,
    player: PlayerId,
    Body(request): Body<PreviewRequest>,
) -> Answer<Json<Preview>> {
    let replaces = app.replaced_by(player, &names::checked(&request.name)?);
    Ok(Json(Preview { replaces }))
}

pub async fn enter(
    State(app): Shared,
    player: PlayerId,
    Body(request): Body<SubmitRequest>,
) -> Answer<(StatusCode, Json<Submitted>)> {
    app.limits.entries.take(player)?;
    let (
        own,
        SubmitRequest {
            name,
            draft,
            replaces,
        },
    ) = (app.clone(), request);
    let work = move || own.enter(player, &name, &draft, replaces.as_deref());
    let (id, replaced) = app.limits.storing.run_for(player, work).await?;
    Ok((StatusCode::ACCEPTED, Json(Submitted { id, replaced })))
}

pub async fn remove(
    State(app): Shared,
    caller: Caller,
    PathParams(id): PathParams<EntryId>,
) -> Answer<Json<Removed>> {
    if caller == Caller::Anyone {
        return Err(Refusal::unauthorised("this needs a token"));
    }
    storing(&app, move |app| app.remove(caller, id)).await?;
    Ok(Json(Removed { removed: id }))
}

pub async fn list(State(app): Shared, player: PlayerId) -> Answer<Json<History>> {
    app.limits.history.take(player)?;
    let own = app.clone();
    let work = move || Ok(lock(&own.store).submissions_of(player)?);
    let submissions = app.limits.drafting.run_for(player, work).await?;
    Ok(Json(History { submissions }))
}
