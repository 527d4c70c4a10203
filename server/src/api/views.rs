//! The contest, its standings, its warriors and its pairs.

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use esilwars_battle::{Arch, Rules, Warrior};
use serde::Serialize;

use super::Shared;
use super::extract::PathParams;
use crate::app::{App, lock};
use crate::contest::{Caller, Contest, EntryId};
use crate::ranking::Total;
use crate::refusal::{Answer, Refusal};
use crate::token::TokenHash;
use crate::{house, limits};

#[derive(Serialize)]
pub struct About {
    title: String,
    rules: Rules,
    architectures: Vec<Architecture>,
    deadline: Option<String>,
    needs_code: bool,
    warriors_per_player: usize,
    name_characters: usize,
    closed: bool,
    open_rounds: bool,
    open_sources: bool,
}

#[derive(Serialize)]
struct Architecture {
    name: Arch,
    starter: String,
}

pub async fn contest(State(app): Shared) -> Json<About> {
    let (settings, switches) = (&app.settings, app.switches());
    let architecture = |&name| Architecture {
        name,
        starter: house::starter(&app.house, name).into(),
    };
    Json(About {
        title: settings.title.clone(),
        rules: settings.rules.clone(),
        architectures: settings.architectures.iter().map(architecture).collect(),
        deadline: settings.deadline.map(|time| time.to_rfc3339()),
        needs_code: settings.needs_code(),
        warriors_per_player: settings.warriors_per_player,
        name_characters: limits::NAME_CHARACTERS,
        closed: switches.closed,
        open_rounds: switches.open_rounds,
        open_sources: switches.open_sources,
    })
}

#[derive(Serialize)]
pub struct Brief {
    id: EntryId,
    name: String,
    player: Option<String>,
    arch: Arch,
    size: usize,
}

impl Brief {
    pub fn new(id: EntryId, warrior: &Warrior) -> Self {
        Brief {
            id,
            name: warrior.name.clone(),
            player: warrior.player.clone(),
            arch: warrior.arch,
            size: warrior.bytes.len(),
        }
    }
}

#[derive(Serialize)]
struct Line {
    rank: usize,
    #[serde(flatten)]
    entry: Brief,
    points: f64,
    rounds_won: f64,
    played: usize,
}

fn lines(contest: &Contest) -> Vec<Line> {
    let line = |(rank, id, total): (usize, EntryId, Total)| Line {
        rank,
        entry: Brief::new(id, &contest.entries()[&id].warrior),
        points: total.figures.points(),
        rounds_won: total.figures.rounds_won(),
        played: total.played,
    };
    contest.ranking.standings().into_iter().map(line).collect()
}

#[derive(Serialize)]
struct Standings {
    standings: Vec<Line>,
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

#[derive(Serialize)]
pub struct WarriorPage {
    #[serde(flatten)]
    line: Option<Line>,
    source: Option<String>,
    opponents: Vec<Opponent>,
}

#[derive(Serialize)]
struct Opponent {
    #[serde(flatten)]
    entry: Brief,
    rank: usize,
    points: Option<f64>,
}

pub async fn warrior(
    State(app): Shared,
    caller: Caller,
    PathParams(id): PathParams<EntryId>,
) -> Answer<Json<WarriorPage>> {
    let (switches, contest) = (app.switches(), lock(&app.contest));
    let entry = contest.entry(id)?;
    let (mut own, mut others): (Vec<_>, Vec<_>) = lines(&contest)
        .into_iter()
        .partition(|line| line.entry.id == id);
    let against = |line: &Line| Some(contest.ranking.pair([id, line.entry.id])?[0]);
    others.sort_by_cached_key(|line| (against(line).is_none(), against(line)));
    let opponent = |line: Line| Opponent {
        points: against(&line).map(|own| own.points()),
        rank: line.rank,
        entry: line.entry,
    };
    let source = entry.warrior.source.as_ref();
    let source = source.filter(|_| switches.shows_source(caller, entry.owner));
    Ok(Json(WarriorPage {
        line: own.pop(),
        source: source.map(|source| source.text.to_string()),
        opponents: others.into_iter().map(opponent).collect(),
    }))
}

#[derive(Serialize)]
pub struct PairPage {
    warriors: [Brief; 2],
    points: Option<[f64; 2]>,
    rounds_won: Option<[f64; 2]>,
    rounds_shown: bool,
}

pub async fn pair(
    State(app): Shared,
    caller: Caller,
    PathParams((a, b)): PathParams<(EntryId, EntryId)>,
) -> Answer<Json<PairPage>> {
    let (switches, contest) = (app.switches(), lock(&app.contest));
    let entries = [contest.entry(a)?, contest.entry(b)?];
    let figures = contest.ranking.pair([a, b]);
    Ok(Json(PairPage {
        warriors: [
            Brief::new(a, &entries[0].warrior),
            Brief::new(b, &entries[1].warrior),
        ],
        points: figures.map(|both| both.map(|own| own.points())),
        rounds_won: figures.map(|both| both.map(|own| own.rounds_won())),
        rounds_shown: entries
            .iter()
            .all(|entry| switches.shows_rounds(caller, entry.owner)),
    }))
}
