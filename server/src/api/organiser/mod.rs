//! What only the organiser can do.

mod files;
mod overview;
mod players;
mod stage;

use std::sync::Arc;

use axum::Router;
use axum::routing::{get, post};

use crate::app::App;

pub fn router() -> Router<Arc<App>> {
    Router::new()
        .route("/", get(overview::overview))
        .route("/open", post(stage::open))
        .route("/close", post(stage::close))
        .route("/reopen", post(stage::reopen))
        .route("/deadline", post(stage::move_deadline))
        .route("/freeze", post(stage::freeze))
        .route("/next", post(stage::next))
        .route("/players/{id}/rename", post(players::rename))
        .route("/players/{id}/ban", post(players::ban))
        .route("/players/{id}/unban", post(players::unban))
        .route("/players/{id}/key", post(players::replace_key))
        .route("/secret", post(players::replace_secret))
        .route("/export", post(files::export))
        .route("/backup", get(files::backup))
}
