//! The deaths of a few sampled rounds, kept one by one. Following the warrior alone from every load
//! address, as [`MovedCode`](super::MovedCode) does, would take many times as long as those rounds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use esilwars_battle::{Address, Death, Engine, Tick, Warrior};

use super::copies::CopyFinder;
use super::{Deaths, MovedInRun, Site};

/// A warrior that runs no moved code from this many load addresses is taken to have none.
const PROBES: usize = 3;
/// A solo run is followed this far past a death, so that it reaches the fatal instruction.
const SPARE_TICKS: u64 = 32;

/// A warrior's deaths against one opponent, each with its load address and its weight.
pub(crate) type DeathList = Vec<(Death, Address, u64)>;

/// The warrior's solo runs, from the load addresses at which it died.
pub(crate) struct RunsToDeaths {
    runs: BTreeMap<Address, MovedInRun>,
    size: usize,
    arena_size: usize,
}

fn own_ticks(death: &Death) -> Tick {
    Tick(death.tick.0.div_ceil(2))
}

impl RunsToDeaths {
    pub fn trace<'a>(
        engine: &mut Engine,
        warrior: &Warrior,
        lists: impl Iterator<Item = &'a DeathList>,
        is_stopped: impl Fn() -> bool,
    ) -> Self {
        let (size, arena_size) = (warrior.bytes.len(), engine.rules().arena_size);
        // By load address: whether it died away from its own bytes, and its latest death.
        let mut starts: BTreeMap<Address, (bool, Tick)> = BTreeMap::new();
        for (death, start, _) in lists.flatten() {
            let (is_away, latest) = starts.entry(*start).or_default();
            *is_away |= matches!(Site::of(death, *start, size, arena_size), Site::Arena(_));
            *latest = own_ticks(death).max(*latest);
        }
        // The likeliest to show moved code come first.
        let mut starts = Vec::from_iter(starts);
        starts.sort_by_key(|&(_, signs)| Reverse(signs));
        let (mut copies, mut runs) = (CopyFinder::new(&warrior.bytes), BTreeMap::new());
        for (tried, (start, (_, latest))) in starts.into_iter().enumerate() {
            if (tried == PROBES && runs.is_empty()) || is_stopped() {
                break;
            }
            let ticks = Tick(latest.0 + SPARE_TICKS);
            let run = MovedInRun::trace_with(&mut copies, engine, warrior, start, ticks);
            if !run.is_empty() {
                runs.insert(start, run);
            }
        }
        RunsToDeaths {
            runs,
            size,
            arena_size,
        }
    }

    /// `whole` is the weight of all the rounds.
    pub fn count(&self, list: &DeathList, whole: u64) -> Deaths {
        let mut deaths = Deaths {
            whole: whole.into(),
            ..Deaths::default()
        };
        for &(ref death, start, weight) in list {
            match self
                .runs
                .get(&start)
                .and_then(|run| run.offset(death.address, own_ticks(death)))
            {
                Some(offset) => deaths.add_moved(offset, death.cause, weight.into()),
                None => deaths.add(
                    Site::of(death, start, self.size, self.arena_size),
                    death.cause,
                    weight.into(),
                ),
            }
        }
        deaths
    }
}
