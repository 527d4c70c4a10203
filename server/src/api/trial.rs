//! Trying a draft against the house warriors, and against a lesson's goal.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::Json;
use axum::extract::State;
use esilwars_api::workbench::{LessonAnswer, TryAnswer};
use esilwars_odds::Workers;
use serde::Deserialize;

use super::Shared;
use super::extract::Body;
use super::rounds::DRAFT;
use crate::contest::PlayerId;
use crate::draft::Draft;
use crate::limits::TRY_TIME;
use crate::refusal::{Answer, Refusal};

pub async fn try_draft(
    State(app): Shared,
    player: PlayerId,
    Body(draft): Body<Draft>,
) -> Answer<Json<TryAnswer>> {
    app.limits.tries.take(player)?;
    let (own, runtime) = (app.clone(), tokio::runtime::Handle::current());
    // Time spent waiting in the queue does not count, or a busy server would play no rounds.
    let work = move || {
        let (stop, rules) = (Arc::new(AtomicBool::new(false)), &own.settings.rules);
        let timer = stop.clone();
        runtime.spawn(async move {
            tokio::time::sleep(TRY_TIME).await;
            timer.store(true, Ordering::Relaxed);
        });
        let warrior = draft.assemble(DRAFT, &own.settings)?.warrior;
        let workers = Workers::new(&TryAnswer::rules(rules), Some(NonZeroUsize::MIN))
            .map_err(|error| Refusal::invalid(error.to_string()))?
            .stopping_on(stop);
        Ok(Json(TryAnswer::play(
            &warrior,
            &own.house,
            rules,
            &workers,
            &(),
            true,
        )?))
    };
    app.limits.playing.run_for(player, work).await
}

#[derive(Deserialize)]
pub struct LessonRequest {
    #[serde(flatten)]
    draft: Draft,
    lesson: String,
}

pub async fn try_lesson(
    State(app): Shared,
    player: PlayerId,
    Body(LessonRequest { draft, lesson }): Body<LessonRequest>,
) -> Answer<Json<LessonAnswer>> {
    app.limits.tries.take(player)?;
    let warrior = draft.request(DRAFT, &app.settings)?;
    let work = move || Ok(Json(LessonAnswer::check(&lesson, &warrior)?));
    app.limits.playing.run_for(player, work).await
}
