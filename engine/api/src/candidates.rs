//! Scoring warriors against one field.

use esilwars_battle::Warrior;
use esilwars_odds::{ScoreQuery, Workers};
use esilwars_tournament::Entries;
use serde::Serialize;

use crate::cache::Cache;
use crate::{Refusal, ScoreAnswer, WarriorRequest};

/// The most pairs of a candidate and an opponent in one request, which bounds its answer.
const MAX_PAIRS: usize = 200_000;

/// The answer of `score-many`, in the order of the candidates.
#[derive(Debug, Serialize)]
pub struct ScoresAnswer {
    pub scores: Vec<Scored>,
}

/// A candidate that is refused does not stop the others.
#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Scored {
    Score(Box<ScoreAnswer>),
    Refused(Refusal),
}

/// Deaths are counted unless a request says that it has no use for them.
pub(crate) fn query(
    samples: Option<u64>,
    seed: u64,
    deaths: Option<bool>,
) -> Result<ScoreQuery, Refusal> {
    let (least, most) = (ScoreQuery::MIN_SAMPLES, esilwars_odds::MAX_SAMPLES);
    match samples {
        Some(count) if !(least..=most).contains(&count) => Err(Refusal::new(format!(
            "a score takes {least} to {most} samples, not {count}"
        ))),
        _ => Ok(ScoreQuery {
            samples,
            seed,
            with_deaths: deaths.unwrap_or(true),
        }),
    }
}

pub(crate) fn score(
    warrior: &Warrior,
    field: &Entries,
    query: ScoreQuery,
    workers: &Workers,
) -> Result<Box<ScoreAnswer>, Refusal> {
    let score = query.play(warrior, &field.warriors(), workers, &())?;
    Ok(ScoreAnswer::new(&score, warrior, field, workers.rules()).into())
}

impl ScoresAnswer {
    pub(crate) fn play(
        candidates: &[WarriorRequest],
        field: &Entries,
        query: ScoreQuery,
        cache: &Cache,
        workers: &Workers,
    ) -> Result<Self, Refusal> {
        let pairs = candidates.len().saturating_mul(field.entrants.len());
        if pairs > MAX_PAIRS {
            return Err(Refusal::new(format!(
                "this takes at most {MAX_PAIRS} pairs of a candidate and an opponent, not {pairs}"
            )));
        }
        let scores = workers.map(candidates.len(), |index| {
            crate::request::unless_stopped(workers)?;
            let scored = cache
                .load_once(&candidates[index])
                .and_then(|warrior| score(&warrior, field, query, workers));
            Ok::<_, Refusal>(scored.map_or_else(Scored::Refused, Scored::Score))
        })?;
        Ok(ScoresAnswer { scores })
    }
}
