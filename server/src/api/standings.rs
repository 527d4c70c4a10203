//! The standings that everyone may see.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::Shared;
use super::extract::PathParams;
use crate::app::lock;
use crate::contest::Caller;
use crate::refusal::{Answer, Refusal};
use crate::stage::Stage;
use crate::standings::{Line, Progress};

#[derive(Serialize)]
struct Current {
    #[serde(flatten)]
    progress: Progress,
    standings: Vec<Line>,
    #[serde(flatten)]
    stage: Stage,
    rounds_shown: bool,
    /// Tells a page that the server has started again, perhaps with other settings.
    run: String,
}

#[derive(Serialize)]
pub struct Finished {
    stage: u32,
    standings: Vec<Line>,
}

/// A whole room polls this, so it is made once for each change.
pub async fn current(State(app): Shared, headers: HeaderMap) -> Answer<Response> {
    let (contest, mut sent) = (lock(&app.contest), lock(&app.standings));
    let (stage, run) = (contest.stage, format!("{:x}", app.run));
    let ranked = if stage.frozen {
        0
    } else {
        contest.ranking.version
    };
    let tag = format!("\"{run}-{}-{ranked}\"", contest.version);
    if sent.0 != tag {
        let standings = contest.standings(Caller::Anyone);
        let body = Current {
            progress: Progress::of(&standings),
            standings,
            stage,
            rounds_shown: stage.open_rounds || stage.open_sources,
            run,
        };
        let body = serde_json::to_vec(&body).map_err(Refusal::failed)?;
        *sent = (tag.clone(), body.into());
    }
    let is_known = headers
        .get(header::IF_NONE_MATCH)
        .is_some_and(|known| *known == tag);
    let headers = [
        (header::ETAG, &*tag),
        (header::CACHE_CONTROL, "no-cache"),
        (header::CONTENT_TYPE, "application/json"),
    ];
    Ok(match is_known {
        true => (StatusCode::NOT_MODIFIED, headers).into_response(),
        false => (headers, sent.1.clone()).into_response(),
    })
}

pub async fn finished(
    State(app): Shared,
    PathParams(stage): PathParams<u32>,
) -> Answer<Json<Finished>> {
    let standings = lock(&app.contest).final_standings(stage)?.into();
    Ok(Json(Finished { stage, standings }))
}
