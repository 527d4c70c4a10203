//! Deaths as progress files and shards keep them.

use std::collections::BTreeMap;

use esilwars_battle::Cause;
use serde::{Deserialize, Serialize};

use super::site::ELSEWHERE;
use super::{Deaths, Site};

/// The [`Deaths`] of one duel, small enough to keep for every pair: it tells no addresses apart outside the
/// warrior's code.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredDeaths {
    whole: u64,
    /// Each has a weight, and the part of that in moved code.
    sites: Vec<(StoredSite, Cause, u64, u64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredSite {
    Elsewhere,
    Outside,
    #[serde(untagged)]
    Own(usize),
}

impl From<&Deaths> for StoredDeaths {
    fn from(deaths: &Deaths) -> Self {
        let mut sums: BTreeMap<(StoredSite, Cause), [u64; 2]> = BTreeMap::new();
        for (column, weights) in [&deaths.weights, &deaths.moved].into_iter().enumerate() {
            for (&(site, cause), &weight) in weights {
                let site = match site {
                    Site::Own(offset) => StoredSite::Own(offset),
                    Site::Arena(_) => StoredSite::Elsewhere,
                    Site::Outside => StoredSite::Outside,
                };
                sums.entry((site, cause)).or_default()[column] += weight as u64;
            }
        }
        let sites = sums
            .into_iter()
            .map(|((site, cause), [all, moved])| (site, cause, all, moved));
        StoredDeaths {
            whole: deaths.whole as u64,
            sites: sites.collect(),
        }
    }
}

impl StoredDeaths {
    pub fn add_to(&self, deaths: &mut Deaths) {
        deaths.whole += u128::from(self.whole);
        for &(site, cause, all, moved) in &self.sites {
            let site = match site {
                StoredSite::Own(offset) => Site::Own(offset),
                StoredSite::Elsewhere => ELSEWHERE,
                StoredSite::Outside => Site::Outside,
            };
            deaths.add(site, cause, all.into());
            *deaths.moved.entry((site, cause)).or_default() += u128::from(moved);
        }
    }
}
