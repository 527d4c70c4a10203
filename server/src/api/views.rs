//! The contest, its standings, its warriors and its pairs.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use esilwars_battle::Warrior;
use serde::Serialize;
use serde_json::{Value, json};

use super::Shared;
use super::extract::PathParams;
use crate::app::{App, lock};
use crate::contest::{Caller, Contest, EntryId};
use crate::ranking::Total;
use crate::refusal::{Answer, Refusal};
use crate::token::TokenHash;
use crate::{house, limits};

pub async fn contest(State(app): Shared) -> Json<Value> {
    let (settings, switches) = (&app.settings, app.switches());
    let architectures = settings
        .architectures
        .iter()
        .map(|&arch| json!({"name": arch, "starter": house::starter(&app.house, arch)}));
    Json(json!({
        "title": settings.title, "rules": settings.rules, "architectures": Vec::from_iter(architectures),
        "deadline": settings.deadline.map(|time| time.to_rfc3339()), "needs_code": settings.needs_code(),
        "warriors_per_player": settings.warriors_per_player, "name_characters": limits::NAME_CHARACTERS,
        "closed": switches.closed, "open_rounds": switches.open_rounds, "open_sources": switches.open_sources,
    }))
}

#[derive(Serialize)]
struct Line<'a> {
    rank: usize,
    id: EntryId,
    name: &'a str,
    player: Option<&'a str>,
    arch: &'static str,
    size: usize,
    points: f64,
    rounds_won: f64,
    played: usize,
}

fn lines(contest: &Contest) -> Vec<Line<'_>> {
    let line = |(rank, id, total): (usize, EntryId, Total)| {
        let warrior = &contest.entries()[&id].warrior;
        Line {
            rank,
            id,
            name: &warrior.name,
            player: warrior.player.as_deref(),
            arch: warrior.arch.name(),
            size: warrior.bytes.len(),
            points: total.figures.points(),
            rounds_won: total.figures.rounds_won(),
            played: total.played,
        }
    };
    contest.ranking.standings().into_iter().map(line).collect()
}

#[derive(Serialize)]
struct Standings<'a> {
    standings: Vec<Line<'a>>,
    pairs: usize,
    pairs_played: usize,
    closed: bool,
    rounds_shown: bool,
}

/// A whole room polls this, so it is made once for each change.
pub async fn standings(State(app): Shared, headers: HeaderMap) -> Answer<Response> {
    let switches = app.switches();
    let (closed, rounds_shown) = (
        switches.closed,
        switches.closed || switches.open_rounds || switches.open_sources,
    );
    let (contest, mut sent) = (lock(&app.contest), lock(&app.standings));
    let tag = format!(
        "\"{}-{}-{closed}-{rounds_shown}\"",
        run_tag(&app),
        contest.ranking.version
    );
    if sent.0 != tag {
        let standings = lines(&contest);
        let body = Standings {
            pairs: standings.len() * standings.len().saturating_sub(1) / 2,
            pairs_played: standings.iter().map(|line| line.played).sum::<usize>() / 2,
            standings,
            closed,
            rounds_shown,
        };
        *sent = (
            tag.clone(),
            serde_json::to_vec(&body).map_err(Refusal::failed)?.into(),
        );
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

/// Differs each time that the server starts, since versions then count from 0 again.
fn run_tag(app: &App) -> String {
    hex::encode(&TokenHash::of(&hex::encode(app.organiser.0)).0[..4])
}

fn brief(id: EntryId, warrior: &Warrior) -> Value {
    json!({"id": id, "name": warrior.name, "player": warrior.player, "arch": warrior.arch, "size": warrior.bytes.len()})
}

pub async fn warrior(
    State(app): Shared,
    caller: Caller,
    PathParams(id): PathParams<EntryId>,
) -> Answer {
    let (switches, contest) = (app.switches(), lock(&app.contest));
    let entry = contest.entry(id)?;
    let (mut own, mut others): (Vec<_>, Vec<_>) =
        lines(&contest).into_iter().partition(|line| line.id == id);
    let against = |line: &Line| {
        contest
            .ranking
            .pair([id, line.id])
            .map(|figures| figures[0])
    };
    others.sort_by_cached_key(|line| (against(line).is_none(), against(line)));
    let opponent = |line: &Line| json!({"id": line.id, "rank": line.rank, "name": line.name, "player": line.player, "points": against(line).map(|own| own.points())});
    let mut answer = json!(own.pop());
    let source = entry
        .warrior
        .source
        .as_ref()
        .filter(|_| switches.shows_source(caller, entry.owner));
    answer["source"] = json!(source.map(|source| &source.text));
    answer["opponents"] = others.iter().map(opponent).collect();
    Ok(Json(answer))
}

pub async fn pair(
    State(app): Shared,
    caller: Caller,
    PathParams((a, b)): PathParams<(EntryId, EntryId)>,
) -> Answer {
    let (switches, contest) = (app.switches(), lock(&app.contest));
    let (entries, figures) = (
        [contest.entry(a)?, contest.entry(b)?],
        contest.ranking.pair([a, b]),
    );
    Ok(Json(json!({
        "warriors": [brief(a, &entries[0].warrior), brief(b, &entries[1].warrior)],
        "points": figures.map(|both| both.map(|own| own.points())),
        "rounds_won": figures.map(|both| both.map(|own| own.rounds_won())),
        "rounds_shown": entries.iter().all(|entry| switches.shows_rounds(caller, entry.owner)),
    })))
}
