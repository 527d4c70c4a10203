//! How fast a show plays each part of a round, so that an audience can follow it.

use std::ops::Range;

use esilwars_battle::{RoundResult, Tick};

use crate::clock::Speed;
use crate::playback::Sample;

/// Rounds of these lengths get these seconds. Those between get seconds between, by their logarithm.
const SHORT_ROUND: (f64, f64) = (50.0, 8.0);
const LONG_ROUND: (f64, f64) = (2000.0, 15.0);
const STALEMATE_SECONDS: f64 = 6.0;
/// The ticks before the deciding write, and before the death, that play slowly.
const SLOW_TICKS: u64 = 6;
const SLOW_SPEED: f64 = 4.0;
/// A stretch in which no territory changes hands plays this many times as fast.
const HURRY: f64 = 6.0;
/// It must be this long to count as one.
const QUIET_TICKS: u64 = 60;

/// About how long a round plays.
pub(crate) fn seconds(result: &RoundResult) -> f64 {
    let length = result.ticks.0 as f64;
    let share = (length / SHORT_ROUND.0).ln() / (LONG_ROUND.0 / SHORT_ROUND.0).ln();
    let seconds = match result.winner {
        Some(_) => SHORT_ROUND.1 + (LONG_ROUND.1 - SHORT_ROUND.1) * share.clamp(0.0, 1.0),
        None => STALEMATE_SECONDS,
    };
    seconds.min(length / 2.0)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain,
    Quiet,
    Deciding,
}

/// Stretches of a round, each with the tick at which it ends.
pub(crate) struct Pace(Vec<(Tick, Speed)>);

impl Pace {
    /// `blow` is when the bytes that ended the round were written.
    pub fn new(result: &RoundResult, samples: &[Sample], blow: Option<Tick>) -> Self {
        let moments = [blow, result.winner.map(|_| result.ticks)]
            .into_iter()
            .flatten();
        let slow = Vec::from_iter(moments.map(|tick| tick.0.saturating_sub(SLOW_TICKS)..tick.0));
        let unchanged = samples.chunk_by(|a, b| a.territory == b.territory);
        let quiet = unchanged.map(|run| run[0].tick.0..run[run.len() - 1].tick.0);
        let quiet = Vec::from_iter(quiet.filter(|ticks| ticks.end - ticks.start >= QUIET_TICKS));
        let borders = slow
            .iter()
            .chain(&quiet)
            .flat_map(|ticks| [ticks.start, ticks.end]);
        let mut borders = Vec::from_iter(borders.chain([0, result.ticks.0]));
        borders.sort_unstable();
        borders.dedup();
        let is_in = |all: &[Range<u64>], tick| all.iter().any(|ticks| ticks.contains(&tick));
        let stretches = Vec::from_iter(borders.windows(2).map(|pair| match pair[0] {
            start if is_in(&slow, start) => (start..pair[1], Kind::Deciding),
            start if is_in(&quiet, start) => (start..pair[1], Kind::Quiet),
            start => (start..pair[1], Kind::Plain),
        }));
        let ticks_of = |kind| {
            let own = stretches.iter().filter(|stretch| stretch.1 == kind);
            own.map(|(ticks, _)| (ticks.end - ticks.start) as f64)
                .sum::<f64>()
        };
        let left = (seconds(result) - ticks_of(Kind::Deciding) / SLOW_SPEED).max(1.0);
        let plain = ((ticks_of(Kind::Plain) + ticks_of(Kind::Quiet) / HURRY) / left).max(2.0);
        let speed = |kind| match kind {
            Kind::Plain => plain,
            Kind::Quiet => plain * HURRY,
            Kind::Deciding => SLOW_SPEED.min(plain),
        };
        let paced = stretches.iter().map(|(ticks, kind)| {
            (
                Tick(ticks.end),
                Speed::TicksPerSecond(speed(*kind).round() as u32),
            )
        });
        Pace(paced.collect())
    }

    /// The speed after `tick`, and the tick up to which it holds.
    pub fn after(&self, tick: Tick) -> Option<(Tick, Speed)> {
        self.0.iter().copied().find(|(end, _)| tick < *end)
    }
}
