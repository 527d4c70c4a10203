//! The best warrior of each kind, and the step that tries to better them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use esilwars_battle::Warrior;
use esilwars_odds::Workers;
use esilwars_tournament::Error;
use fastrand::Rng;

use super::mutate::{Mutator, Parent};
use super::solo::{HeldCode, Kind};
use super::trials::{Lead, Marks, Trials};
use super::vocabulary::Vocabulary;
use crate::code::Language;

/// A kind that scores under this percentage of the best is not kept.
const LEAST_PERCENT: u64 = 60;

pub(super) struct Member {
    pub warrior: Warrior,
    pub kind: Kind,
    pub marks: Marks,
    total: u64,
    parent: OnceLock<Parent>,
}

impl Member {
    /// Of equals, the shorter is better.
    fn merit(&self) -> (u64, std::cmp::Reverse<usize>) {
        (self.total, std::cmp::Reverse(self.warrior.bytes.len()))
    }
}

/// Warriors that have all played the same trials.
pub(super) struct Population<'a> {
    workers: &'a Workers,
    language: Language,
    trials: Trials,
    members: BTreeMap<Kind, Member>,
}

impl<'a> Population<'a> {
    pub fn new(
        workers: &'a Workers,
        language: Language,
        trials: Trials,
        warriors: &[&Warrior],
    ) -> Result<Self, Error> {
        let marks = trials.play(workers, warriors)?;
        let mut population = Population {
            workers,
            language,
            trials,
            members: BTreeMap::new(),
        };
        let kinds = population.kinds(warriors)?;
        for ((&warrior, kind), marks) in warriors.iter().zip(kinds).zip(marks) {
            population.admit(warrior, kind, marks);
        }
        Ok(population)
    }

    fn kinds(&self, warriors: &[&Warrior]) -> Result<Vec<Kind>, Error> {
        let kind = |index: usize| {
            self.workers
                .with_engine(|engine| Kind::of(engine, warriors[index]))
        };
        self.workers.map(warriors.len(), |index| Ok(kind(index)))
    }

    fn admit(&mut self, warrior: &Warrior, kind: Kind, marks: Marks) {
        let new = Member {
            warrior: warrior.clone(),
            kind,
            total: marks.total(),
            marks,
            parent: OnceLock::new(),
        };
        if self
            .members
            .get(&kind)
            .is_none_or(|old| new.merit() > old.merit())
        {
            self.members.insert(kind, new);
        }
    }

    /// The best first.
    pub fn ranked(&self) -> Vec<&Member> {
        let mut ranked = Vec::from_iter(self.members.values());
        ranked.sort_by_key(|member| std::cmp::Reverse(member.merit()));
        ranked
    }

    fn least_total(&self) -> u64 {
        let best = self.members.values().map(|member| member.total).max();
        best.unwrap_or(0) * LEAST_PERCENT / 100
    }

    /// Those that are still near enough to the best, the best first.
    pub fn survivors(&self) -> Vec<&Warrior> {
        let (ranked, least) = (self.ranked().into_iter(), self.least_total());
        let kept = ranked.filter(|member| member.total >= least);
        kept.map(|member| &member.warrior).collect()
    }

    /// A candidate for each generator. `invents` is the chance that it has no parent.
    pub fn breed(
        &self,
        vocabulary: &Vocabulary,
        generators: &[Rng],
        invents: f64,
    ) -> Result<Vec<Warrior>, Error> {
        let (ranked, rules) = (self.ranked(), self.workers.rules());
        let parent = |place: f64| {
            let member = ranked[(place * ranked.len() as f64) as usize];
            member.parent.get_or_init(|| Parent {
                code: self.language.read_all(&member.warrior.bytes),
                held: (self.workers).with_engine(|engine| HeldCode::of(engine, &member.warrior)),
            })
        };
        let mut children = self.workers.map(generators.len(), |index| {
            let mut mutator = Mutator {
                language: self.language,
                vocabulary,
                arena_size: rules.arena_size,
                random: generators[index].clone(),
            };
            let [chance, place, donor] = std::array::from_fn(|_| mutator.random.f64());
            let mut bytes = match ranked.is_empty() || chance < invents {
                true => mutator.invent(),
                // The better a member, the more children it has.
                false => mutator.child(parent(place * place * place), parent(donor)),
            };
            bytes.truncate(rules.max_warrior_size);
            Ok::<_, Error>(bytes)
        })?;
        let mut seen = BTreeSet::from_iter(ranked.iter().map(|old| old.warrior.bytes.clone()));
        children.retain(|bytes| !bytes.is_empty() && seen.insert(bytes.clone()));
        let warrior = |bytes| Warrior::new("best", self.language.arch, bytes);
        Ok(children.into_iter().map(warrior).collect())
    }

    /// Races each candidate against the member of its kind, and keeps the better.
    pub fn challenge(&mut self, candidates: &[Warrior]) -> Result<(), Error> {
        let kinds = self.kinds(&Vec::from_iter(candidates))?;
        let count = self.trials.len();
        let least = Marks(vec![(self.least_total() / count as u64) as u8; count]);
        let rival = |index: usize| self.members.get(&kinds[index]);
        let entries = Vec::from_iter(candidates.iter().enumerate().map(|(index, candidate)| {
            (
                candidate,
                rival(index).map_or(&least, |member| &member.marks),
            )
        }));
        let winners = self.trials.race(self.workers, &entries, |index, lead| {
            let size = candidates[index].bytes.len();
            is_promising(
                &lead,
                rival(index).is_none_or(|old| size < old.warrior.bytes.len()),
            )
        })?;
        for (index, marks) in winners {
            self.admit(&candidates[index], kinds[index], marks);
        }
        Ok(())
    }
}

/// Most changes are for the worse, so it pays to drop some good ones with them.
fn is_promising(lead: &Lead, wins_ties: bool) -> bool {
    let doubt = match lead.trials {
        ..=32 => 1.0,
        33..=256 => 0.5,
        _ => 0.0,
    };
    let is_same = lead.noise == 0.0 && lead.trials >= 64;
    lead.sum >= -doubt * lead.noise && (wins_ties || !is_same)
}
