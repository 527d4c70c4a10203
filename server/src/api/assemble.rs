//! A draft's size, and each line's bytes, cost and meaning.

use axum::Json;
use axum::extract::State;
use esilwars_api::AssembleAnswer;
use esilwars_api::workbench::ExplainAnswer;
use serde::Deserialize;

use super::Shared;
use super::extract::Body;
use crate::contest::PlayerId;
use crate::draft::Draft;
use crate::refusal::Answer;

pub async fn assemble(
    State(app): Shared,
    player: PlayerId,
    Body(draft): Body<Draft>,
) -> Answer<Json<AssembleAnswer>> {
    app.limits.checks.take(player)?;
    let own = app.clone();
    let work = move || {
        let made = draft.assemble("the draft", &own.settings)?;
        Ok(Json(AssembleAnswer::new(
            &made,
            "the draft",
            &own.settings.rules,
        )))
    };
    app.limits.checking.run_for(player, work).await
}

#[derive(Deserialize)]
pub struct ExplainRequest {
    #[serde(flatten)]
    draft: Draft,
    line: usize,
}

pub async fn explain(
    State(app): Shared,
    player: PlayerId,
    Body(ExplainRequest { draft, line }): Body<ExplainRequest>,
) -> Answer<Json<ExplainAnswer>> {
    app.limits.checks.take(player)?;
    let own = app.clone();
    let work = move || {
        let made = draft.assemble("the draft", &own.settings)?;
        Ok(Json(ExplainAnswer::new(&made, line, &own.settings.rules)))
    };
    app.limits.checking.run_for(player, work).await
}
