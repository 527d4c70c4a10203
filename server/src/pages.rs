//! The pages, which are built in. They hold no users' text: their scripts fetch it from the API.

use axum::Router;
use axum::http::header;
use axum::routing::get;

const HTML: &str = "text/html; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// One document serves these, and its script shows what the path asks for.
const PAGES: [&str; 6] = [
    "/",
    "/standings",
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
    file!("style.css", CSS),
    file!("common.js", SCRIPT),
    file!("editor.js", SCRIPT),
    file!("join.js", SCRIPT),
    file!("main.js", SCRIPT),
    file!("organiser.js", SCRIPT),
    file!("projector.js", SCRIPT),
    file!("standings.js", SCRIPT),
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
