//! The routes. `docs/server.md` lists them.

mod about;
mod assemble;
mod drafts;
mod extract;
mod organiser;
mod players;
mod qr;
mod rounds;
mod standings;
mod submissions;
mod trial;
mod warriors;

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Extension, Router};

use crate::app::App;
use crate::connections::Activity;
use crate::pages;
use crate::refusal::{Answer, Refusal};

type Shared = State<Arc<App>>;
type Peer = Extension<IpAddr>;

/// No inline script or style, nothing from elsewhere, and no way for a script to turn text into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

pub fn router(app: Arc<App>) -> Router {
    pages::router()
        .route("/api/contest", get(about::about))
        .route("/api/guide", get(about::guide))
        .route("/api/standings", get(standings::current))
        .route("/api/stages/{number}", get(standings::finished))
        .route("/api/qr", post(qr::encode))
        .route("/api/players", post(players::join))
        .route("/api/me", get(players::me))
        .route("/api/me/drafts", get(drafts::list).post(drafts::save))
        .route("/api/me/submissions", get(submissions::list))
        .route("/api/me/replaces", post(submissions::preview))
        .route("/api/assemble", post(assemble::assemble))
        .route("/api/explain", post(assemble::explain))
        .route("/api/try/lesson", post(trial::try_lesson))
        .route("/api/try", post(trial::try_draft))
        .route("/api/try/round", post(rounds::of_draft))
        .route("/api/warriors", post(submissions::enter))
        .route(
            "/api/warriors/{id}",
            get(warriors::warrior).delete(submissions::remove),
        )
        .route("/api/pairs/{a}/{b}", get(warriors::pair))
        .route("/api/pairs/{a}/{b}/rounds/{seed}", get(rounds::of_pair))
        .nest("/api/organiser", organiser::router())
        .fallback(async || Refusal::missing("page"))
        .method_not_allowed_fallback(async || {
            Refusal::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "this route takes another method",
            )
        })
        .layer(middleware::from_fn_with_state(app.clone(), guard))
        .with_state(app)
}

/// Runs work that writes to the disk.
async fn storing<T: Send + 'static>(
    app: &Arc<App>,
    work: impl FnOnce(&App) -> Answer<T> + Send + 'static,
) -> Answer<T> {
    let own = app.clone();
    app.limits.storing.run(move || work(&own)).await
}

async fn guard(
    State(app): Shared,
    Extension(peer): Peer,
    Extension(activity): Extension<Arc<Activity>>,
    request: Request,
    next: Next,
) -> Response {
    let mut response = match app.limits.requests.take(peer) {
        Ok(()) => match extract::buffer_body(request).await {
            Ok(request) => {
                let _busy = activity.busy();
                next.run(request).await
            }
            Err(refusal) => refusal.into_response(),
        },
        Err(refusal) => refusal.into_response(),
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response
            .headers_mut()
            .entry(name)
            .or_insert(HeaderValue::from_static(value));
    }
    response
}
