//! One warrior, and one pair.

use axum::Json;
use axum::extract::State;
use serde::Serialize;

use super::Shared;
use super::extract::PathParams;
use crate::app::lock;
use crate::contest::{Caller, EntryId};
use crate::refusal::Answer;
use crate::standings::{Brief, Line};

/// The figures are `None` for an entry that came after the standings froze.
#[derive(Serialize)]
pub struct WarriorPage {
    #[serde(flatten)]
    entry: Brief,
    rank: Option<usize>,
    points: Option<f64>,
    rounds_won: Option<f64>,
    played: Option<usize>,
    source: Option<String>,
    opponents: Vec<Opponent>,
    frozen: bool,
}

#[derive(Serialize)]
struct Opponent {
    #[serde(flatten)]
    entry: Brief,
    rank: usize,
    /// The warrior's, against this opponent.
    points: Option<f64>,
}

#[derive(Serialize)]
pub struct PairPage {
    warriors: [Brief; 2],
    points: Option<[f64; 2]>,
    rounds_won: Option<[f64; 2]>,
    rounds_shown: bool,
    frozen: bool,
}

pub async fn warrior(
    State(app): Shared,
    caller: Caller,
    PathParams(id): PathParams<EntryId>,
) -> Answer<Json<WarriorPage>> {
    let contest = lock(&app.contest);
    let (entry, frozen) = (contest.entry(id)?, !contest.stage.shows_live_points(caller));
    let lines = contest.standings(caller).into_iter();
    let (own, mut others): (Vec<_>, Vec<_>) = lines.partition(|line| line.entry.id == id);
    let against = |line: &Line| {
        let figures = contest.ranking.pair([id, line.entry.id]);
        figures.filter(|_| !frozen).map(|both| both[0])
    };
    others.sort_by_cached_key(|line| (against(line).is_none(), against(line)));
    let opponent = |line: Line| Opponent {
        points: against(&line).map(|own| own.points()),
        rank: line.rank,
        entry: line.entry,
    };
    let source = entry.warrior.source.as_ref();
    let source = source.filter(|_| contest.stage.shows_source(caller, entry.owner));
    let own = own.first();
    Ok(Json(WarriorPage {
        entry: contest.brief(id, entry),
        rank: own.map(|line| line.rank),
        points: own.map(|line| line.points),
        rounds_won: own.map(|line| line.rounds_won),
        played: own.map(|line| line.played),
        source: source.map(|source| source.text.to_string()),
        opponents: others.into_iter().map(opponent).collect(),
        frozen,
    }))
}

pub async fn pair(
    State(app): Shared,
    caller: Caller,
    PathParams((a, b)): PathParams<(EntryId, EntryId)>,
) -> Answer<Json<PairPage>> {
    let contest = lock(&app.contest);
    let (stage, entries) = (contest.stage, [contest.entry(a)?, contest.entry(b)?]);
    let frozen = !stage.shows_live_points(caller);
    let figures = contest.ranking.pair([a, b]).filter(|_| !frozen);
    Ok(Json(PairPage {
        warriors: [contest.brief(a, entries[0]), contest.brief(b, entries[1])],
        points: figures.map(|both| both.map(|own| own.points())),
        rounds_won: figures.map(|both| both.map(|own| own.rounds_won())),
        rounds_shown: entries
            .iter()
            .all(|entry| stage.shows_rounds(caller, entry.owner)),
        frozen,
    }))
}
