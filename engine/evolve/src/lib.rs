//! Tuning and evolving warriors, for any architecture.
//!
//! [`Tune`] searches the numbers that an author has marked. [`Evolve`] changes the code itself.
//! With a seed and [`Budget::Candidates`], neither result depends on the number of threads.

mod code;
mod control;
mod evolve;
mod opponents;
mod saved;
mod tune;

pub use control::{Budget, Monitor, Status};
pub use evolve::{Counter, Evolve, Evolved, Strategy};
pub use opponents::{Opponents, Scores};
pub use tune::{Effect, Tune, Tuned, is_tuning_of};

/// A generator for one purpose, which `words` name.
fn random(words: &[u64]) -> fastrand::Rng {
    fastrand::Rng::with_seed(esilwars_odds::derive_seed(words))
}

/// One of `items`, which must not be empty.
fn pick<'a, T>(random: &mut fastrand::Rng, items: &'a [T]) -> &'a T {
    &items[random.usize(..items.len())]
}

/// A place among `weights`, each as likely as its weight says. They must not all be 0.
fn pick_weighted(random: &mut fastrand::Rng, weights: &[u64]) -> usize {
    let (ticket, mut sum) = (random.u64(..weights.iter().sum::<u64>()), 0);
    let is_drawn = |weight: &u64| {
        sum += weight;
        sum > ticket
    };
    weights.iter().position(is_drawn).unwrap_or(0)
}
