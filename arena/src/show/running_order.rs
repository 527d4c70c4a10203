//! Which matches a show of a given length has room for.

use std::cmp::Reverse;
use std::time::Duration;

use anyhow::Result;
use esilwars_battle::{Engine, RoundResult};
use esilwars_tournament::{Bout, Format, Outcome, Tournament};

use crate::clock::Speed;
use crate::pace;
use crate::session::{HOLD_ON_DEATH, HOLD_ON_RESULT, HOLD_ON_START};

/// The winner's lead over the next best: in rounds, or in thousandths of an expected point.
fn lead(bout: &Bout, is_exact: bool) -> u64 {
    let figures = bout.seats.iter().map(|seat| {
        if is_exact {
            seat.points * 1000.0
        } else {
            seat.rounds_won
        }
    });
    let mut figures = Vec::from_iter(figures.map(|figure| Reverse(figure as u64)));
    figures.sort_unstable();
    figures[0].0 - figures[1].0
}

fn round_time(round: &RoundResult, speed: Option<Speed>) -> Duration {
    let holds = HOLD_ON_START
        + HOLD_ON_RESULT
        + HOLD_ON_DEATH * round.deaths.len().saturating_sub(1) as u32;
    match speed {
        None => holds + Duration::from_secs_f64(pace::seconds(round)),
        Some(Speed::TicksPerSecond(rate)) => holds + Duration::from_secs(round.ticks.0) / rate,
        Some(Speed::Max) => holds / 10,
    }
}

/// The indexes of the closest matches that fit in `length`, in playing order. It is at least one, and
/// has an elimination's final. Of equally close matches, those of better entrants come first.
pub(super) fn cut(
    tournament: &Tournament,
    outcome: &Outcome,
    length: Duration,
    speed: Option<Speed>,
) -> Result<Vec<usize>> {
    let (bouts, mut ranks) = (
        outcome.matches(),
        vec![usize::MAX; tournament.entrants().len()],
    );
    outcome
        .standings()
        .iter()
        .for_each(|line| ranks[line.entrant.0] = line.rank);
    let mut candidates = Vec::from_iter(0..bouts.len());
    candidates.sort_by_cached_key(|&index| {
        let is_final = tournament.format() == Format::Elimination && index + 1 == bouts.len();
        let rank = bouts[index]
            .seats
            .iter()
            .map(|seat| ranks[seat.entrant.0])
            .max();
        let is_stalemate = bouts[index].seats.iter().all(|seat| seat.rounds_won == 0.0);
        (
            !is_final,
            is_stalemate,
            lead(&bouts[index], tournament.is_exact()),
            rank,
        )
    });
    let card = if speed == Some(Speed::Max) {
        HOLD_ON_RESULT / 10
    } else {
        HOLD_ON_RESULT
    };
    let (mut engine, mut chosen, mut total) =
        (Engine::new(tournament.rules().clone())?, Vec::new(), card);
    for index in candidates {
        let played = engine.play_match(&tournament.lineup(&bouts[index]), bouts[index].seed)?;
        total += 2 * card
            + played
                .rounds
                .iter()
                .map(|round| round_time(round, speed))
                .sum();
        if total > length && !chosen.is_empty() {
            break;
        }
        chosen.push(index);
    }
    chosen.sort_unstable();
    Ok(chosen)
}
