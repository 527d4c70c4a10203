//! The order in which pairs are played, such that a slow warrior delays only its own.
//!
//! Estimates go first. A pair that does not finish in its turn waits until no quick one is left,
//! and so do all pairs of a warrior that has mostly been in such pairs.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use esilwars_battle::Warrior;
use esilwars_odds::Steps;

use super::CodeHash;

/// Warriors fall into so many groups by their hash. One group meets all its opponents before the next
/// does, so that its solo runs stay in the cache.
const GROUPS: u8 = 16;
/// By how many a warrior's unfinished pairs must outnumber its finished ones for it to count as slow.
const SLOW_AT: i32 = 3;

pub struct Job {
    pub codes: [CodeHash; 2],
    pub is_estimate: bool,
    /// How far it has come.
    pub begun: Option<Box<Steps<Arc<Warrior>>>>,
    turns: u64,
}

/// The second warrior's group, and the pair.
type Place = (u8, [CodeHash; 2]);

#[derive(Default)]
pub struct Schedule {
    unestimated: VecDeque<[CodeHash; 2]>,
    quick: BTreeSet<Place>,
    /// It goes round, so that new pairs cannot keep old ones waiting.
    last_taken: Option<Place>,
    /// By the turns that they have had, and then in the order that they came.
    slow: BTreeMap<(u64, u64), Job>,
    slowness: HashMap<CodeHash, i32>,
    counter: u64,
}

impl Schedule {
    pub fn add(&mut self, code: CodeHash, opponents: Vec<CodeHash>) {
        self.unestimated
            .extend(opponents.iter().map(|&other| [code, other]));
        let group = |code: CodeHash| code.0[0] % GROUPS;
        for other in opponents {
            let mut codes = [code, other];
            codes.sort_by_key(|&code| group(code));
            self.quick.insert((group(codes[1]), codes));
        }
    }

    pub fn remove(&mut self, code: CodeHash) {
        self.unestimated.retain(|codes| !codes.contains(&code));
        self.quick.retain(|place| !place.1.contains(&code));
        self.slow.retain(|_, job| !job.codes.contains(&code));
        self.slowness.remove(&code);
    }

    pub fn take(&mut self) -> Option<Job> {
        let job = |codes, is_estimate| Job {
            codes,
            is_estimate,
            begun: None,
            turns: 0,
        };
        while let Some(codes) = self.unestimated.pop_front() {
            if !self.is_slow(codes) {
                return Some(job(codes, true));
            }
        }
        while let Some(&first) = self.quick.first() {
            let mut later = self.quick.range(self.last_taken.unwrap_or(first)..);
            let place = *later.next().unwrap_or(&first);
            self.quick.remove(&place);
            self.last_taken = Some(place);
            let job = job(place.1, false);
            match self.is_slow(job.codes) {
                true => self.defer(job),
                false => return Some(job),
            }
        }
        self.slow.pop_first().map(|entry| entry.1)
    }

    fn is_slow(&self, codes: [CodeHash; 2]) -> bool {
        codes
            .iter()
            .any(|code| self.slowness.get(code) >= Some(&SLOW_AT))
    }

    fn defer(&mut self, job: Job) {
        self.counter += 1;
        self.slow.insert((job.turns, self.counter), job);
    }

    /// Takes note of a job's turn, and takes the job back if it is unfinished. An estimate has one short turn.
    pub fn end_turn(&mut self, mut job: Job, is_finished: bool) {
        if job.is_estimate {
            return;
        }
        for code in job.codes.into_iter().filter(|_| job.turns == 0) {
            let slowness = self.slowness.entry(code).or_default();
            *slowness = (*slowness + if is_finished { -1 } else { 1 }).max(-SLOW_AT);
        }
        job.turns += 1;
        if !is_finished {
            self.defer(job);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warrior_whose_pairs_never_end_gets_few_turns_before_all_others_are_ranked() {
        let codes = Vec::from_iter((0..40).map(|number| CodeHash([number; 16])));
        for hostile in [codes[0], codes[17], codes[39]] {
            let mut schedule = Schedule::default();
            (0..40).for_each(|new| schedule.add(codes[new], codes[..new].to_vec()));
            let (mut finished, mut wasted) = (0, 0);
            while finished < 39 * 38 / 2 {
                let job = schedule.take().unwrap();
                if job.is_estimate {
                    continue;
                }
                let is_finished = !job.codes.contains(&hostile);
                *(if is_finished {
                    &mut finished
                } else {
                    &mut wasted
                }) += 1;
                schedule.end_turn(job, is_finished);
            }
            assert_eq!(wasted, SLOW_AT);
            assert!(schedule.take().unwrap().codes.contains(&hostile));
            assert_eq!(schedule.slow.len(), 38);
        }
    }
}
