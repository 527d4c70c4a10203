//! An exact round-robin in parts, which other machines can play.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::formats::round_robin::schedule;
use crate::pairs::{Pair, tiled};

/// Part K of N, counted from 1. It displays and parses as `K/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub(crate) number: usize,
    pub(crate) count: usize,
}

impl Shard {
    const MAX_COUNT: usize = 10_000;

    /// What its files are called, without their endings. Shards can so share a folder.
    pub(crate) fn stem(self) -> String {
        format!("shard-{}-of-{}", self.number, self.count)
    }

    /// Neighbours in the order of play, which have most of their warriors in common.
    pub(crate) fn pairs(self, entrants: usize) -> Vec<Pair> {
        let all = schedule(entrants);
        let bound = |number: usize| (all.len() as u64 * number as u64 / self.count as u64) as usize;
        let own = &tiled(&all)[bound(self.number - 1)..bound(self.number)];
        own.iter().map(|&index| all[index]).collect()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/');
        let numbers = parts.and_then(|(k, n)| k.trim().parse().ok().zip(n.trim().parse().ok()));
        match numbers {
            Some((number, count)) if (1..=count).contains(&number) && count <= Self::MAX_COUNT => {
                Ok(Shard { number, count })
            }
            _ => Err(format!(
                "a shard is K/N, such as 1/8, with K from 1 to N and N at most {}",
                Self::MAX_COUNT
            )),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> String {
        shard.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pair_is_in_one_shard_and_their_sizes_are_even() {
        for (entrants, count) in [(2, 1), (2, 5), (7, 4), (30, 7)] {
            let shards = (1..=count).map(|number| Shard { number, count }.pairs(entrants));
            let (shards, mut all) = (Vec::from_iter(shards), schedule(entrants));
            assert!(
                shards
                    .iter()
                    .all(|pairs| pairs.len() <= all.len().div_ceil(count))
            );
            let mut joined = shards.concat();
            joined.sort();
            all.sort();
            assert_eq!(joined, all);
        }
    }
}
