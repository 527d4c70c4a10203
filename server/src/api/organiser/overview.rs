//! All that the organiser's page shows.

use std::collections::HashMap;

use axum::Json;
use axum::extract::State;
use serde::Serialize;

use super::players::PlayerView;
use crate::api::Shared;
use crate::api::extract::Organiser;
use crate::app::lock;
use crate::stage::Stage;
use crate::standings::{Brief, Line, Progress};

#[derive(Serialize)]
pub struct Overview {
    #[serde(flatten)]
    stage: Stage,
    #[serde(flatten)]
    progress: Progress,
    /// Live, even while they are frozen for everyone else.
    standings: Vec<MarkedLine>,
    players: Vec<PlayerView>,
    join_code: Option<String>,
}

#[derive(Serialize)]
struct MarkedLine {
    #[serde(flatten)]
    line: Line,
    /// The oldest other entry with these bytes.
    same_bytes_as: Option<Brief>,
    /// The built-in warrior with these bytes.
    built_in: Option<String>,
}

pub async fn overview(State(app): Shared, _: Organiser) -> Json<Overview> {
    let contest = lock(&app.contest);
    let mut by_bytes: HashMap<&[u8], Vec<_>> = HashMap::new();
    for (&id, entry) in contest.entries() {
        by_bytes
            .entry(&entry.warrior.bytes)
            .or_default()
            .push((id, entry));
    }
    let mark = |line: Line| {
        let bytes = &contest.entries()[&line.entry.id].warrior.bytes;
        let other = by_bytes[&bytes[..]]
            .iter()
            .find(|other| other.0 != line.entry.id);
        let built_in = app.house.iter().find(|warrior| warrior.bytes == *bytes);
        MarkedLine {
            same_bytes_as: other.map(|&(id, entry)| contest.brief(id, entry)),
            built_in: built_in.map(|warrior| warrior.name.clone()),
            line,
        }
    };
    let (lines, players) = (contest.live_standings(), contest.players().iter());
    Json(Overview {
        stage: contest.stage,
        progress: Progress::of(&lines),
        standings: lines.into_iter().map(mark).collect(),
        players: players
            .map(|(&id, player)| PlayerView::new(id, player))
            .collect(),
        join_code: app.join_code.clone(),
    })
}
