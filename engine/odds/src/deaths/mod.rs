//! Where and why a warrior dies.

mod copies;
mod counter;
mod listed;
mod located;
mod moved_code;
mod moved_index;
mod site;
mod stored;

use std::collections::BTreeMap;

use esilwars_battle::{Cause, Cpu, Warrior};
use serde::{Deserialize, Serialize};

pub(crate) use counter::DeathCounter;
pub(crate) use listed::{DeathList, RunsToDeaths};
pub use located::LocatedDeath;
pub use moved_code::{MovedCode, MovedInRun};
pub use site::Site;
pub(crate) use stored::StoredDeaths;

/// One warrior's deaths, as shares of the rounds that it played.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deaths {
    #[serde(with = "as_list")]
    weights: BTreeMap<(Site, Cause), u128>,
    /// The part of those that was in moved code.
    #[serde(with = "as_list")]
    moved: BTreeMap<(Site, Cause), u128>,
    /// Of all its rounds.
    whole: u128,
}

/// The keys of a JSON object can only be strings.
mod as_list {
    use serde::{Deserializer, Serializer};

    use super::*;

    type Weights = BTreeMap<(Site, Cause), u128>;

    pub fn serialize<S: Serializer>(weights: &Weights, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(weights)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Weights, D::Error> {
        Vec::deserialize(from).map(Weights::from_iter)
    }
}

impl Deaths {
    fn add(&mut self, site: Site, cause: Cause, weight: u128) {
        *self.weights.entry((site, cause)).or_default() += weight;
    }

    /// A death in code that was moved from the line at `offset`.
    fn add_moved(&mut self, offset: usize, cause: Cause, weight: u128) {
        self.add(Site::Own(offset), cause, weight);
        *self.moved.entry((Site::Own(offset), cause)).or_default() += weight;
    }

    /// [`Site::describe`], which also says if most of these deaths were in moved code.
    pub fn describe(&self, (site, cause): (Site, Cause), warrior: &Warrior, cpu: Cpu) -> String {
        let [all, moved] = [&self.weights, &self.moved].map(|sums| sums.get(&(site, cause)));
        let is_moved = moved.is_some_and(|moved| Some(&(2 * moved)) > all);
        site.describe(warrior, cpu) + if is_moved { ", in moved code" } else { "" }
    }

    /// Adds the rounds of `other`.
    pub fn merge(&mut self, other: &Deaths) {
        for (&key, weight) in &other.moved {
            *self.moved.entry(key).or_default() += weight;
        }
        self.whole += other.whole;
        for (&(site, cause), &weight) in &other.weights {
            self.add(site, cause, weight);
        }
    }

    /// The likeliest first.
    pub fn causes(&self) -> Vec<(Cause, f64)> {
        self.ranked(|_, cause| cause)
    }

    /// The likeliest first.
    pub fn sites(&self) -> Vec<((Site, Cause), f64)> {
        self.ranked(|site, cause| (site, cause))
    }

    fn ranked<K: Ord>(&self, key: impl Fn(Site, Cause) -> K) -> Vec<(K, f64)> {
        let mut sums: BTreeMap<K, u128> = BTreeMap::new();
        for (&(site, cause), weight) in &self.weights {
            *sums.entry(key(site, cause)).or_default() += weight;
        }
        let mut shares: Vec<(K, f64)> = sums
            .into_iter()
            .map(|(key, sum)| (key, sum as f64 / self.whole as f64))
            .collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }
}
