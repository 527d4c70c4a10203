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

/// A file that the build script has bundled.
macro_rules! bundled {
    ($name:literal) => {
        include_str!(concat!(env!("OUT_DIR"), $name))
    };
}

const FILES: [(&str, &str, &str); 4] = [
    ("/boot.js", SCRIPT, bundled!("/boot.js")),
    ("/main.js", SCRIPT, bundled!("/main.js")),
    ("/style.css", CSS, bundled!("/style.css")),
    ("/icon.svg", "image/svg+xml", bundled!("/icon.svg")),
];

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let pages = PAGES.map(|path| (path, HTML, bundled!("/index.html")));
    pages
        .iter()
        .chain(&FILES)
        .fold(Router::new(), |router, &(path, kind, text)| {
            router.route(
                path,
                get(async move || ([(header::CONTENT_TYPE, kind)], text)),
            )
        })
}
