//! Finding the best choice of values: by trying all, or else by climbing.

use std::collections::BTreeSet;

use esilwars_odds::UNITS;
use esilwars_tournament::Error;
use fastrand::Rng;

use super::judge::{Choice, Figure, Judge, Level};
use super::marks::Mark;
use crate::random;

/// Under a time limit, a space is enumerated if it is no larger than this.
const MOST_ENUMERATED: u64 = 2048;
const BATCH: u64 = 32;
/// A choice this many standard errors behind is not the best: it errs once in millions.
const SURELY: f64 = 5.0;
/// While climbing, it is enough that it is probably not.
const PROBABLY: f64 = 1.0;
/// So many leaders are climbed from, and are scored exactly even after time is up.
const LEADERS: usize = 3;

pub(super) struct Found {
    /// `None` if no choice assembles.
    pub best: Option<Choice>,
    pub candidates: u64,
    /// Every choice was tried, and each was scored exactly or was surely behind.
    pub is_complete: bool,
}

/// How many choices there are.
pub(super) fn space(marks: &[Mark]) -> u64 {
    marks
        .iter()
        .fold(1, |all, mark| all.saturating_mul(mark.count))
}

/// The source's own values are number 0, so they win ties.
fn numbered(marks: &[Mark], mut number: u64) -> Choice {
    let value = |mark: &Mark| {
        let index = (number % mark.count + mark.start()) % mark.count;
        number /= mark.count;
        mark.value(index)
    };
    Vec::from_iter(marks.iter().map(value))
}

fn choices(ranked: Vec<(Choice, Figure)>) -> Vec<Choice> {
    ranked.into_iter().map(|entry| entry.0).collect()
}

pub(super) fn search(judge: &mut Judge) -> Result<Found, Error> {
    let most = Some(judge.clock.room(0)).filter(|&room| room < u64::MAX);
    match space(&judge.template.marks) <= most.unwrap_or(MOST_ENUMERATED).min(1 << 22) {
        true => enumerate(judge),
        false => climb(judge),
    }
}

fn enumerate(judge: &mut Judge) -> Result<Found, Error> {
    let (marks, level) = (&judge.template.marks, judge.levels()[0]);
    let mut all = Vec::from_iter((0..space(marks)).map(|number| numbered(marks, number)));
    // If time runs out, those tried are spread over the space.
    random(&[judge.seed]).shuffle(&mut all[1..]);
    let (mut candidates, mut won) = (0, 0);
    for batch in all.chunks(BATCH as usize) {
        let ranked = judge.rank(batch, level, candidates > 0)?;
        candidates += batch
            .iter()
            .filter(|choice| judge.knows(choice, level))
            .count() as u64;
        won = ranked.first().map_or(won, |leader| leader.1.won.max(won));
        judge.clock.report(candidates, won as f64 / UNITS);
    }
    select(judge, all, candidates)
}

/// Scores the choices ever more finely, and drops those that are surely behind.
fn select(judge: &mut Judge, all: Vec<Choice>, candidates: u64) -> Result<Found, Error> {
    let mut is_complete = candidates == space(&judge.template.marks);
    let (own, mut left) = (all.first().cloned(), all);
    for level in judge.levels().into_iter().chain([None]) {
        if level.is_none() && left.len() == 1 {
            break;
        }
        judge.rank(&left[..left.len().min(LEADERS)], level, false)?;
        let mut ranked = judge.rank(&left, level, true)?;
        is_complete &= left.iter().all(|choice| judge.knows(choice, level));
        ranked.sort_by_key(|entry| {
            (
                std::cmp::Reverse(entry.1.points),
                Some(&entry.0) != own.as_ref(),
            )
        });
        if let Some(&(_, leader)) = ranked.first() {
            ranked.retain(|entry| !entry.1.trails(leader, SURELY));
            judge.clock.report(candidates, leader.won as f64 / UNITS);
        }
        left = choices(ranked);
    }
    Ok(Found {
        best: left.into_iter().next(),
        candidates,
        is_complete,
    })
}

fn climb(judge: &mut Judge) -> Result<Found, Error> {
    let marks = &judge.template.marks;
    let levels: Vec<Level> = judge.levels().into_iter().take(3).collect();
    let (first, last) = (levels[0], levels[levels.len() - 1]);
    let start = numbered(marks, 0);
    let mut untried = (0..space(marks)).map(|number| numbered(marks, number));
    let mut leaders = judge.rank(std::slice::from_ref(&start), last, false)?;
    let (mut seen, mut candidates) = (BTreeSet::from([start.clone()]), 1);
    let mut random = random(&[judge.seed]);
    while judge.clock.room(candidates) > 0 {
        let batch = (0..judge.clock.room(candidates).min(BATCH)).filter_map(|_| {
            let from = random.choice(&leaders).map_or(&start, |leader| &leader.0);
            let close = (0..20)
                .map(|_| near(marks, from, &mut random))
                .find(|new| seen.insert(new.clone()));
            // Once the leaders' surroundings are used up, the search goes on through the rest.
            close.or_else(|| untried.find(|new| seen.insert(new.clone())))
        });
        let mut batch = Vec::from_iter(batch);
        if batch.is_empty() {
            return enumerate(judge);
        } else if judge.clock.is_up() && !judge.knows(&batch[0], first) {
            break;
        }
        candidates += batch.len() as u64;
        for &level in &levels {
            let mut ranked = judge.rank(&batch, level, true)?;
            if let Some(leader) = leaders.first().map(|leader| leader.0.clone())
                && let Some(bar) = judge.figure(&leader, level)?
            {
                ranked.retain(|entry| !entry.1.trails(bar, PROBABLY));
            }
            if level == last {
                leaders.extend(ranked.clone());
            }
            ranked.truncate(ranked.len().div_ceil(2).max(LEADERS));
            batch = choices(ranked);
        }
        leaders.sort_by_key(|entry| std::cmp::Reverse(entry.1.points));
        leaders.truncate(LEADERS);
        let won = leaders.first().map_or(0, |leader| leader.1.won);
        judge.clock.report(candidates, won as f64 / UNITS);
    }
    let found = select(judge, choices(leaders), candidates)?;
    Ok(Found {
        is_complete: false,
        ..found
    })
}

/// `from` with one or more values moved a little, or anywhere.
fn near(marks: &[Mark], from: &Choice, random: &mut Rng) -> Choice {
    let mut new = from.clone();
    loop {
        let which = random.usize(..marks.len());
        let mark = &marks[which];
        let reach = 1i64 << random.u8(..4);
        let index = match random.bool() {
            true => random.u64(..mark.count),
            false => mark
                .nearest(new[which])
                .saturating_add_signed(random.i64(-reach..=reach)),
        };
        new[which] = mark.value(index.min(mark.count - 1));
        if random.u8(..3) > 0 {
            return new;
        }
    }
}
