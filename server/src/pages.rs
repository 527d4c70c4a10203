//! The pages, which are built in. They hold no users' text: their scripts fetch it from the API.

use axum::Router;
use axum::http::header;
use axum::routing::get;

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// One document serves these, and its script shows what the path asks for.
const PAGES: [&str; 7] = [
    "/",
    "/standings",
    "/stages/{number}",
    "/warriors/{id}",
    "/pairs/{a}/{b}",
    "/projector",
    "/organiser",
];

macro_rules! file {
    ($name:literal, $kind:expr) => {
        (
            concat!("/", $name),
            $kind,
            include_str!(concat!("../pages/", $name)),
        )
    };
}

const FILES: &[(&str, &str, &str)] = &[
    ("/player.css", CSS, esilwars_assets::player::STYLE),
    ("/player.js", SCRIPT, esilwars_assets::player::SCRIPT),
    file!("icon.svg", "image/svg+xml"),
    file!("projector.css", CSS),
    file!("style.css", CSS),
    file!("api.js", SCRIPT),
    file!("autosave.js", SCRIPT),
    file!("dom.js", SCRIPT),
    file!("draft.js", SCRIPT),
    file!("editor.js", SCRIPT),
    file!("join.js", SCRIPT),
    file!("main.js", SCRIPT),
    file!("organiser-players.js", SCRIPT),
    file!("organiser-stage.js", SCRIPT),
    file!("organiser.js", SCRIPT),
    file!("projector.js", SCRIPT),
    file!("session.js", SCRIPT),
    file!("standings.js", SCRIPT),
    file!("time.js", SCRIPT),
    file!("trial.js", SCRIPT),
    file!("warrior.js", SCRIPT),
    file!("write.js", SCRIPT),
];

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let pages = PAGES.map(|path| (path, HTML, include_str!("../pages/index.html")));
    pages
        .iter()
        .chain(FILES)
        .fold(Router::new(), |router, &(path, kind, text)| {
            router.route(
                path,
                get(async move || ([(header::CONTENT_TYPE, kind)], text)),
            )
        })
}
