//! The field, split into those that a search plays and those that only judge its result.

use esilwars_battle::Warrior;
use esilwars_odds::{Score, ScoreQuery, Watcher, Workers, code_hash, derive_seed, rounded};
use esilwars_tournament::Error;

/// The opponents of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Opponents {
    /// Those that candidates are compared against.
    pub training: Vec<Warrior>,
    /// Those that no choice depends on.
    pub held_out: Vec<Warrior>,
}

/// A warrior's results against both parts of the field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scores {
    pub training: Score,
    /// `None` if nobody was held out.
    pub held_out: Option<Score>,
}

impl Scores {
    /// Against the whole field.
    pub(crate) fn points(&self) -> f64 {
        let parts = self.held_out.iter().chain([&self.training]);
        rounded(parts.map(|part| part.points().value).sum())
    }
}

impl Opponents {
    /// Holds out about `percent` of the field, and always leaves one to train against. The seed and
    /// the warriors' bytes choose them, and those with equal bytes stay together.
    pub fn split(field: &[&Warrior], percent: u8, seed: u64) -> Self {
        let draw = |warrior: &Warrior| derive_seed(&[seed, code_hash(warrior)]);
        let mut field = field.to_vec();
        field.sort_by_cached_key(|warrior| draw(warrior));
        let groups = Vec::from_iter(field.chunk_by(|a, b| draw(a) == draw(b)));
        let held = (groups.len() * usize::from(percent)).div_ceil(100);
        let (held_out, training) = groups.split_at(held.min(groups.len().saturating_sub(1)));
        let owned = |groups: &[&[&Warrior]]| groups.concat().into_iter().cloned().collect();
        Opponents {
            training: owned(training),
            held_out: owned(held_out),
        }
    }

    /// At every placement, where the rules allow that.
    pub(crate) fn score(
        &self,
        warrior: &Warrior,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<Scores, Error> {
        let query = ScoreQuery::default();
        let count = self.training.len() + self.held_out.len();
        watcher.begin("opponents", count as u64);
        let play =
            |field: &[Warrior]| query.play(warrior, &Vec::from_iter(field), workers, watcher);
        let has_held_out = !self.held_out.is_empty();
        Ok(Scores {
            training: play(&self.training)?,
            held_out: has_held_out.then(|| play(&self.held_out)).transpose()?,
        })
    }

    /// Equal only for the same bytes in the same parts.
    pub(crate) fn fingerprint(&self) -> u64 {
        let codes = self.training.iter().chain(&self.held_out).map(code_hash);
        derive_seed(&Vec::from_iter(codes.chain([self.training.len() as u64])))
    }
}
