//! An exact round-robin in parts, which other machines can play.

mod file;
mod merge;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::formats::round_robin::schedule;
use crate::pairs::{Pair, tiled};
use crate::{Error, Format, Results, Tournament, Watcher, Workers};
use file::{Contest, ShardFile};

/// Part K of N, counted from 1. It displays and parses as `K/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    const MAX_COUNT: usize = 10_000;

    /// What its files are called, without their endings. Shards can so share a folder.
    fn stem(self) -> String {
        format!("shard-{}-of-{}", self.number, self.count)
    }

    /// Neighbours in the order of play, which have most of their warriors in common.
    fn pairs(self, entrants: usize) -> Vec<Pair> {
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

impl Tournament {
    /// Plays one shard's pairs, and writes them to a file in `folder` with all that
    /// [`merge`](Self::merge) needs. It goes on from what an earlier run left there. Gives the file.
    pub fn play_shard(
        mut self,
        shard: Shard,
        folder: &Path,
        with_sources: bool,
        workers: &Workers,
        watcher: &dyn Watcher,
    ) -> Result<PathBuf, Error> {
        if self.format() != Format::Exact {
            let cause = "only an exact round-robin has shards: give --exact, and no other format";
            return Err(Error::refused(&self.plan.path, cause));
        }
        Results::prepare(folder)?;
        let [path, progress] =
            ["json", "progress"].map(|ending| folder.join(format!("{}.{ending}", shard.stem())));
        self.keep_progress(progress);
        self.prepare_report();
        let contest = Contest::of(&self, with_sources);
        if let Ok(earlier) = ShardFile::read(&path)
            && earlier.contest.difference(&contest).is_none()
        {
            self.merged = earlier.pairs;
        }
        let (pairs, player) = (
            shard.pairs(self.entrants().len()),
            self.player(workers, watcher),
        );
        watcher.begin("matches", pairs.len() as u64);
        ShardFile::new(shard, contest, player.tallies(&pairs)?).write(&path)?;
        if let Some(progress) = &player.progress.path {
            // One that stays behind only makes the next run quicker.
            let _ = std::fs::remove_file(progress);
        }
        Ok(path)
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
