//! Where and why a warrior dies.

use std::collections::BTreeMap;

use esilwars_battle::{Address, Cause, Cpu, Death, Warrior};
use serde::{Deserialize, Serialize};

use super::MovedCode;

/// Room for each [`Cause`].
const CAUSES: usize = 8;
/// In a large arena, a table for every address would take longer to clear than the rounds to play.
const MOST_SLOTS: usize = 8192;

/// A source line's code, and the comment after it. A `#` before a digit or a name is an operand's.
pub(crate) fn split_comment(line: &str) -> (&str, &str) {
    let is_comment = |&(at, mark): &(usize, &str)| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        match mark {
            ";" => true,
            "/" => after.starts_with('/'),
            _ => before.trim().is_empty() || after.starts_with(char::is_whitespace),
        }
    };
    let start = line.match_indices([';', '/', '#', '@']).find(is_comment);
    line.split_at(start.map_or(line.len(), |start| start.0))
}

/// Where a fatal instruction was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Site {
    /// At this offset from where the warrior was loaded, whatever bytes were there by then, or in
    /// code that it had moved elsewhere from the line at this offset.
    Own(usize),
    /// Elsewhere in the arena, as after running an enemy's bytes.
    Arena(Address),
    Outside,
}

/// Stands for all of the arena's addresses, where their deaths are added up.
const ELSEWHERE: Site = Site::Arena(Address(u64::MAX));

impl Site {
    #[inline]
    pub(crate) fn of(death: &Death, start: Address, size: usize, arena_size: usize) -> Site {
        match death.address.index().wrapping_sub(start.index()) {
            offset if offset < size => Site::Own(offset),
            _ if death.address.index() < arena_size => Site::Arena(death.address),
            _ => Site::Outside,
        }
    }

    /// In words. It quotes the source, so it is users' text.
    pub fn describe(self, warrior: &Warrior, cpu: Cpu) -> String {
        match self {
            Site::Own(offset) => match warrior.line_at(offset) {
                Some((number, text)) => {
                    let code = split_comment(text)
                        .0
                        .split_whitespace()
                        .collect::<Vec<_>>()
                        .join(" ");
                    format!("line {number}: {code:.60}")
                }
                None => {
                    let bytes = warrior.bytes.get(offset..).unwrap_or_default();
                    format!(
                        "offset {offset}: {}",
                        warrior
                            .arch
                            .instruction(cpu, bytes, Address(offset as u64))
                            .text
                    )
                }
            },
            ELSEWHERE => "elsewhere in the arena, away from its own code".into(),
            Site::Arena(address) => format!("{address}, in bytes that trace to none of its lines"),
            Site::Outside => "outside the arena".into(),
        }
    }
}

/// One warrior's deaths, as shares of the rounds that it played.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Deaths {
    weights: BTreeMap<(Site, Cause), u128>,
    /// The part of those that was in moved code.
    moved: BTreeMap<(Site, Cause), u128>,
    /// Of all its rounds.
    pub(crate) whole: u128,
}

impl Deaths {
    pub(crate) fn add(&mut self, site: Site, cause: Cause, weight: u128) {
        *self.weights.entry((site, cause)).or_default() += weight;
    }

    /// A death in code that was moved from the line at `offset`.
    pub(crate) fn add_moved(&mut self, offset: usize, cause: Cause, weight: u128) {
        self.add(Site::Own(offset), cause, weight);
        *self.moved.entry((Site::Own(offset), cause)).or_default() += weight;
    }

    /// [`Site::describe`], which also says if most of these deaths were in moved code.
    pub fn describe(&self, (site, cause): (Site, Cause), warrior: &Warrior, cpu: Cpu) -> String {
        let [all, moved] = [&self.weights, &self.moved].map(|sums| sums.get(&(site, cause)));
        let is_moved = moved.is_some_and(|moved| Some(&(2 * moved)) > all);
        site.describe(warrior, cpu) + if is_moved { ", in moved code" } else { "" }
    }

    pub(crate) fn merge(&mut self, other: &Deaths) {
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

/// [`Deaths`] as a flat table, which costs a round next to nothing.
pub(crate) struct DeathCounter<'a> {
    moved: &'a MovedCode,
    /// By offset in the warrior.
    moved_weights: Vec<[u64; CAUSES]>,
    size: usize,
    arena_size: usize,
    /// By offset in the warrior, then by address in the arena, then one for outside it.
    weights: Vec<[u64; CAUSES]>,
    causes: [Option<Cause>; CAUSES],
    /// Those that the table has no room for.
    rest: Deaths,
}

impl<'a> DeathCounter<'a> {
    pub fn new(size: usize, arena_size: usize, moved: &'a MovedCode) -> Self {
        DeathCounter {
            moved,
            moved_weights: vec![[0; CAUSES]; size],
            size,
            arena_size,
            weights: vec![[0; CAUSES]; MOST_SLOTS.min(size + arena_size + 1)],
            causes: [None; CAUSES],
            rest: Deaths::default(),
        }
    }

    #[inline]
    pub fn add(&mut self, death: &Death, start: Address, weight: u64) {
        self.causes[death.cause as usize] = Some(death.cause);
        if let Some(offset) = self.moved.offset(death, start) {
            self.moved_weights[offset][death.cause as usize] += weight;
            return;
        }
        let site = Site::of(death, start, self.size, self.arena_size);
        let slot = match site {
            Site::Own(offset) => offset,
            Site::Arena(address) => self.size + address.index(),
            Site::Outside => self.size + self.arena_size,
        };
        match self.weights.get_mut(slot) {
            Some(weights) => weights[death.cause as usize] += weight,
            None => self.rest.add(site, death.cause, weight.into()),
        }
    }

    /// `whole` is the weight of all the rounds.
    pub fn finish(self, whole: u64) -> Deaths {
        let mut deaths = Deaths {
            whole: whole.into(),
            ..self.rest
        };
        for cause in self.causes.into_iter().flatten() {
            let moved = self
                .moved_weights
                .iter()
                .map(|weights| weights[cause as usize]);
            for (offset, weight) in moved.enumerate().filter(|&(_, weight)| weight > 0) {
                deaths.add_moved(offset, cause, weight.into());
            }
            let weights = self.weights.iter().map(|weights| weights[cause as usize]);
            for (slot, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0) {
                let site = match slot.checked_sub(self.size) {
                    None => Site::Own(slot),
                    Some(address) if address < self.arena_size => {
                        Site::Arena(Address(address as u64))
                    }
                    Some(_) => Site::Outside,
                };
                deaths.add(site, cause, weight.into());
            }
        }
        deaths
    }
}
