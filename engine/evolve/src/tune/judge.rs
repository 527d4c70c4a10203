//! Scoring choices of values, at rising levels of precision.
//!
//! Each figure is remembered, and the search is a function of the figures. So a resumed search
//! runs again from its start, and plays only what is new.

use std::collections::BTreeMap;

use esilwars_battle::Warrior;
use esilwars_odds::{ScoreQuery, UNITS, Workers};
use esilwars_tournament::Error;
use serde::{Deserialize, Serialize};

use super::template::Template;
use crate::control::Clock;
use crate::saved::SaveFile;

/// Past this many samples of each opponent, playing every placement is the better buy.
const MOST_SAMPLES: u64 = 8192;
/// About so many rounds are played between looks at the clock.
const ROUNDS_AT_ONCE: u64 = 200_000;

/// A value for each mark.
pub(super) type Choice = Vec<i128>;
/// Rounds against each opponent, or `None` for every placement.
pub(super) type Level = Option<u64>;

/// In whole [`UNITS`], which a file keeps exactly.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Figure {
    pub points: u64,
    pub error: u64,
    pub won: u64,
}

impl Figure {
    /// Whether it is so many standard errors below `other`.
    pub fn trails(self, other: Figure, errors: f64) -> bool {
        let noise = (self.error as f64).hypot(other.error as f64);
        self.points as f64 + errors * noise < other.points as f64
    }
}

/// By level and values. `None` is a choice that does not assemble.
pub(super) type Memory = BTreeMap<String, Option<Figure>>;

pub(super) struct Judge<'a> {
    pub template: &'a Template<'a>,
    pub field: Vec<&'a Warrior>,
    pub workers: &'a Workers,
    pub seed: u64,
    pub saved: SaveFile<'a>,
    pub memory: Memory,
    pub clock: Clock<'a>,
}

fn key(choice: &Choice, level: Level) -> String {
    format!("{} {choice:?}", level.unwrap_or(0))
}

impl Judge<'_> {
    /// From the coarsest to the finest sample.
    pub fn levels(&self) -> Vec<Level> {
        let first = (512 / self.field.len() as u64).max(32).next_power_of_two();
        let counts = std::iter::successors(Some(first), |count| Some(4 * count));
        counts
            .take_while(|&count| count <= MOST_SAMPLES)
            .map(Some)
            .collect()
    }

    pub fn knows(&self, choice: &Choice, level: Level) -> bool {
        self.memory.contains_key(&key(choice, level))
    }

    /// The choices that assemble with their figures, the best first, and equals as they came. If
    /// `may_stop`, it leaves out those that there was no time for.
    pub fn rank(
        &mut self,
        choices: &[Choice],
        level: Level,
        may_stop: bool,
    ) -> Result<Vec<(Choice, Figure)>, Error> {
        let unknown = Vec::from_iter(choices.iter().filter(|choice| !self.knows(choice, level)));
        let rounds = level.map_or(u64::MAX, |samples| samples * self.field.len() as u64);
        let query = ScoreQuery {
            samples: level,
            seed: self.seed,
            with_deaths: false,
        };
        for chunk in unknown.chunks((ROUNDS_AT_ONCE / rounds).max(1) as usize) {
            if may_stop && self.clock.is_up() {
                break;
            }
            let (template, field, workers) = (self.template, &self.field, self.workers);
            let figures = workers.map(chunk.len(), |index| {
                let Some(warrior) = template.warrior(chunk[index], workers.rules()) else {
                    return Ok::<_, Error>(None);
                };
                let score = query.play(&warrior, field, workers, &())?;
                let whole = |figure: f64| (figure * UNITS).round() as u64;
                Ok(Some(Figure {
                    points: whole(score.points().value),
                    error: whole(score.points().error),
                    won: whole(score.shares()[0].value),
                }))
            })?;
            self.memory
                .extend(chunk.iter().map(|choice| key(choice, level)).zip(figures));
            if self.clock.is_time_to_save() {
                self.saved.write(&self.memory, self.clock.elapsed())?;
            }
        }
        let figured =
            |choice: &Choice| Some((choice.clone(), (*self.memory.get(&key(choice, level))?)?));
        let mut ranked = Vec::from_iter(choices.iter().filter_map(figured));
        ranked.sort_by_key(|entry| std::cmp::Reverse(entry.1.points));
        Ok(ranked)
    }

    /// `None` if it does not assemble.
    pub fn figure(&mut self, choice: &Choice, level: Level) -> Result<Option<Figure>, Error> {
        let ranked = self.rank(std::slice::from_ref(choice), level, false)?;
        Ok(ranked.first().map(|entry| entry.1))
    }
}
