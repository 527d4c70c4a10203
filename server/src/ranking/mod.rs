//! Every entry's results against every other, first estimated and then exact, as entries come and go.
//!
//! Results belong to bytes, not to entries, so no pair of codes is played twice.

mod schedule;
mod threads;

use std::collections::{BTreeMap, HashMap};
use std::ops::{AddAssign, SubAssign};
use std::sync::Arc;

use esilwars_battle::Warrior;
use esilwars_odds::UNITS;
use esilwars_tournament::{Merit, rank};
use sha2::{Digest, Sha256};

use crate::contest::EntryId;
use schedule::{Job, Schedule};
pub use threads::{save, start};

/// A hash of a warrior's architecture and bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodeHash(pub [u8; 16]);

impl CodeHash {
    pub fn of(warrior: &Warrior) -> Self {
        let hash = Sha256::digest([warrior.arch.name().as_bytes(), &[0], &warrior.bytes].concat());
        CodeHash(std::array::from_fn(|index| hash[index]))
    }
}

/// Expected values, in whole [`UNITS`] so that sums are exact. The greater is the better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Figures {
    pub points: i64,
    pub rounds_won: i64,
}

impl Figures {
    fn new(points: f64, rounds_won: f64) -> Self {
        let [points, rounds_won] =
            [points, rounds_won].map(|figure| (figure * UNITS).round() as i64);
        Figures { points, rounds_won }
    }

    pub fn points(self) -> f64 {
        self.points as f64 / UNITS
    }

    pub fn rounds_won(self) -> f64 {
        self.rounds_won as f64 / UNITS
    }
}

/// One side of a pair, or an entry's sum of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Total {
    pub figures: Figures,
    /// How many of the pairs are exact. The others are estimates.
    pub played: usize,
}

impl Total {
    fn of(figures: Figures, is_exact: bool) -> Self {
        Total {
            figures,
            played: is_exact.into(),
        }
    }
}

impl AddAssign for Total {
    fn add_assign(&mut self, pair: Total) {
        self.figures.points += pair.figures.points;
        self.figures.rounds_won += pair.figures.rounds_won;
        self.played += pair.played;
    }
}

impl SubAssign for Total {
    fn sub_assign(&mut self, pair: Total) {
        self.figures.points -= pair.figures.points;
        self.figures.rounds_won -= pair.figures.rounds_won;
        self.played -= pair.played;
    }
}

/// Changes that are not in the database yet.
#[derive(Default)]
pub struct Unsaved {
    pub gone: Vec<CodeHash>,
    pub played: Vec<([CodeHash; 2], [Figures; 2])>,
}

/// Under the lesser code first.
#[derive(Default)]
struct Results(HashMap<[CodeHash; 2], [Total; 2]>);

impl Results {
    fn exact(&self, codes: [CodeHash; 2]) -> Option<[Figures; 2]> {
        let sides = self.get(codes).filter(|sides| sides[0].played > 0)?;
        Some(sides.map(|side| side.figures))
    }

    fn get(&self, [a, b]: [CodeHash; 2]) -> Option<[Total; 2]> {
        let &[lesser, greater] = self.0.get(&[a.min(b), a.max(b)])?;
        Some(if a <= b {
            [lesser, greater]
        } else {
            [greater, lesser]
        })
    }
}

#[derive(Default)]
pub struct Ranking {
    entries: BTreeMap<EntryId, (CodeHash, Total)>,
    codes: BTreeMap<CodeHash, (Arc<Warrior>, Vec<EntryId>)>,
    results: Results,
    schedule: Schedule,
    unsaved: Unsaved,
    /// Grows whenever the standings change.
    pub version: u64,
}

impl Ranking {
    /// Takes the results of an earlier run, before any entry is added.
    pub fn load_results(&mut self, results: Vec<([CodeHash; 2], [Figures; 2])>) {
        let exact = |sides: [Figures; 2]| sides.map(|side| Total::of(side, true));
        self.results.0.extend(
            results
                .into_iter()
                .map(|(codes, sides)| (codes, exact(sides))),
        );
    }

    pub fn add(&mut self, id: EntryId, warrior: &Arc<Warrior>) {
        let (code, mut total, mut unplayed) = (CodeHash::of(warrior), Total::default(), Vec::new());
        let is_new = !self.codes.contains_key(&code);
        for (other, theirs) in self.entries.values_mut() {
            if let Some([own, other]) = self.results.get([code, *other]) {
                total += own;
                *theirs += other;
            }
            if (is_new || *other == code) && self.results.exact([code, *other]).is_none() {
                unplayed.push(*other);
            }
        }
        unplayed.sort_unstable();
        unplayed.dedup();
        self.schedule.add(code, unplayed);
        self.entries.insert(id, (code, total));
        self.codes
            .entry(code)
            .or_insert_with(|| (warrior.clone(), Vec::new()))
            .1
            .push(id);
        self.version += 1;
    }

    pub fn remove(&mut self, id: EntryId) {
        let Some((code, _)) = self.entries.remove(&id) else {
            return;
        };
        for (other, theirs) in self.entries.values_mut() {
            if let Some([_, other]) = self.results.get([code, *other]) {
                *theirs -= other;
            }
        }
        let Some((_, owners)) = self.codes.get_mut(&code) else {
            return;
        };
        owners.retain(|&owner| owner != id);
        if owners.is_empty() {
            for &other in self.codes.keys() {
                self.results.0.remove(&[code.min(other), code.max(other)]);
            }
            self.codes.remove(&code);
            self.schedule.remove(code);
            self.unsaved.gone.push(code);
        }
        self.version += 1;
    }

    fn is_wanted(&self, [a, b]: [CodeHash; 2]) -> bool {
        let owners = |code| self.codes.get(&code).map_or(0, |entry| entry.1.len());
        owners(a).min(owners(b)) > usize::from(a == b) && self.results.exact([a, b]).is_none()
    }

    /// The next pair to work on, with its warriors.
    fn take(&mut self) -> Option<(Job, [Arc<Warrior>; 2])> {
        loop {
            let job = self.schedule.take()?;
            if self.is_wanted(job.codes) {
                let warriors = job.codes.map(|code| self.codes[&code].0.clone());
                return Some((job, warriors));
            }
        }
    }

    /// Takes the place of any estimate of the pair.
    fn record(&mut self, mut codes: [CodeHash; 2], mut figures: [Figures; 2], is_exact: bool) {
        if !self.is_wanted(codes) {
            return;
        }
        let estimate = self.results.get(codes).unwrap_or_default();
        let sides = if codes[0] == codes[1] { 1 } else { 2 };
        for (side, gained) in figures.into_iter().enumerate().take(sides) {
            let [own, others] = [side, 1 - side].map(|side| &self.codes[&codes[side]].1);
            for id in own {
                for _ in others.iter().filter(|&other| other != id) {
                    self.entries.entry(*id).and_modify(|entry| {
                        entry.1 += Total::of(gained, is_exact);
                        entry.1 -= estimate[side];
                    });
                }
            }
        }
        if codes[0] > codes[1] {
            codes.reverse();
            figures.reverse();
        }
        self.results
            .0
            .insert(codes, figures.map(|side| Total::of(side, is_exact)));
        self.unsaved
            .played
            .extend(is_exact.then_some((codes, figures)));
        self.version += 1;
    }

    /// `None` until it has been played.
    pub fn pair(&self, [a, b]: [EntryId; 2]) -> Option<[Figures; 2]> {
        self.results
            .exact([self.entries.get(&a)?.0, self.entries.get(&b)?.0])
    }

    /// Ranks, entries and totals, the best first. Equals share a rank.
    pub fn standings(&self) -> Vec<(usize, EntryId, Total)> {
        let totals = self.entries.iter().map(|(&id, entry)| (id, entry.1));
        let ranked = rank(totals, |(_, total)| {
            Merit::new(total.figures.points(), 0.0, total.figures.rounds_won())
        });
        Vec::from_iter(
            ranked
                .into_iter()
                .map(|(rank, (id, total))| (rank, id, total)),
        )
    }
}

#[cfg(test)]
mod tests {
    use esilwars_battle::Arch;

    use super::*;

    /// Made-up figures, in which a warrior's one byte is its strength.
    fn figures(own: &Warrior, other: &Warrior) -> Figures {
        Figures::new(
            f64::from(own.bytes[0]) / f64::from(own.bytes[0] + other.bytes[0]),
            1.0,
        )
    }

    #[test]
    fn a_new_entry_has_a_place_before_any_of_its_pairs_is_exact() {
        let mut ranking = Ranking::default();
        for strength in 1..=5 {
            ranking.add(
                EntryId(strength.into()),
                &Arc::new(Warrior::new("", Arch::default(), vec![strength])),
            );
            while let Some((job, [a, b])) = ranking
                .take()
                .filter(|job| strength < 5 || job.0.is_estimate)
            {
                ranking.record(
                    job.codes,
                    [figures(&a, &b), figures(&b, &a)],
                    !job.is_estimate,
                );
            }
        }
        let (rank, id, total) = ranking.standings()[0];
        assert_eq!((rank, id, total.played), (1, EntryId(5), 0));
        assert_eq!(
            (ranking.pair([id, EntryId(1)]), ranking.unsaved.played.len()),
            (None, 6)
        );
    }

    #[test]
    fn totals_follow_any_coming_and_going_and_only_new_pairs_are_played() {
        let (mut ranking, mut live, mut random) = (Ranking::default(), BTreeMap::new(), 7u32);
        for id in (0..400).map(EntryId) {
            random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let warrior = Arc::new(Warrior::new(
                "",
                Arch::default(),
                vec![1 + (random >> 29) as u8],
            ));
            ranking.add(id, &warrior);
            live.insert(id, warrior);
            if let Some(&old) = live
                .keys()
                .nth((random >> 20) as usize % 24)
                .filter(|_| live.len() > 5)
            {
                ranking.remove(old);
                live.remove(&old);
            }
            let is_checked = id.0 % 5 == 0;
            for _ in 0..if is_checked { usize::MAX } else { 1 } {
                let Some((job, [a, b])) = ranking.take() else {
                    break;
                };
                assert!(ranking.results.exact(job.codes).is_none());
                let sides = match job.is_estimate {
                    true => [Figures::new(0.5, 0.5); 2],
                    false => [figures(&a, &b), figures(&b, &a)],
                };
                ranking.record(job.codes, sides, !job.is_estimate);
            }
            for (_, id, total) in ranking.standings().into_iter().filter(|_| is_checked) {
                let mut expected = Total::default();
                live.iter()
                    .filter(|other| *other.0 != id)
                    .for_each(|other| expected += Total::of(figures(&live[&id], other.1), true));
                assert_eq!(total, expected);
            }
        }
    }
}
