//! The best warrior of each kind, and the step that tries to better them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use esilwars_battle::{Arch, Warrior};
use esilwars_odds::Workers;
use esilwars_tournament::Error;
use fastrand::Rng;

use super::mutate::{Mutator, Parent};
use super::solo::{HeldCode, Kind, used_length};
use super::trials::{Lead, Marks, Trials};
use super::vocabulary::Vocabulary;
use crate::code::Language;

/// A kind that scores under this percentage of the best is not kept.
const LEAST_PERCENT: u64 = 60;
/// At most so many kinds go on to the next period.
const MOST_SURVIVORS: usize = 24;
/// So many bytes past those that a parent is seen to use are changed too.
const SLACK: usize = 4;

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
    arch: Arch,
    trials: Trials,
    members: BTreeMap<Kind, Member>,
}

impl<'a> Population<'a> {
    pub fn empty(workers: &'a Workers, arch: Arch) -> Self {
        Population {
            workers,
            arch,
            trials: Trials::default(),
            members: BTreeMap::new(),
        }
    }

    pub fn new(
        workers: &'a Workers,
        arch: Arch,
        trials: Trials,
        warriors: &[Warrior],
    ) -> Result<Self, Error> {
        let warriors = Vec::from_iter(warriors);
        let marks = trials.play(workers, &warriors)?;
        let mut population = Population {
            trials,
            ..Self::empty(workers, arch)
        };
        let kinds = population.kinds(&warriors)?;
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

    /// How many of the best go on to the next period.
    pub fn survivors(&self) -> usize {
        let least = self.least_total();
        self.members
            .values()
            .filter(|member| member.total >= least)
            .count()
            .min(MOST_SURVIVORS)
    }

    /// Races each candidate against the member of its kind, and keeps the better.
    pub fn challenge(&mut self, candidates: &[Warrior]) -> Result<(), Error> {
        let kinds = self.kinds(&Vec::from_iter(candidates))?;
        // Where only those that write have lasted, one that does not is broken.
        let ranked = self.ranked();
        let must_write = ranked[..self.survivors()]
            .iter()
            .all(|member| member.kind.writes())
            && !ranked.is_empty();
        let all = candidates.iter().zip(kinds);
        let (candidates, kinds): (Vec<_>, Vec<_>) =
            all.filter(|(_, kind)| kind.writes() || !must_write).unzip();
        let count = self.trials.len();
        let least = Marks(vec![(self.least_total() / count as u64) as u8; count]);
        let rival = |index: usize| self.members.get(&kinds[index]);
        let entries = Vec::from_iter(candidates.iter().enumerate().map(|(index, &candidate)| {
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
            self.admit(candidates[index], kinds[index], marks);
        }
        Ok(())
    }
}

/// Makes candidates, for any architecture.
pub(super) struct Breeder<'a> {
    workers: &'a Workers,
    /// By architecture. Each takes a while to find.
    vocabularies: Vec<OnceLock<Vocabulary>>,
}

impl<'a> Breeder<'a> {
    pub fn new(workers: &'a Workers) -> Self {
        let vocabularies = Arch::ALL.iter().map(|_| OnceLock::new()).collect();
        Breeder {
            workers,
            vocabularies,
        }
    }

    /// New programs, at most one for each generator.
    pub fn invent(&self, arch: Arch, generators: &[Rng]) -> Result<Vec<Warrior>, Error> {
        self.breed(&Population::empty(self.workers, arch), generators, 1.0)
    }

    /// At most one candidate for each generator. `invents` is the chance that it has no parent.
    pub fn breed(
        &self,
        population: &Population<'_>,
        generators: &[Rng],
        invents: f64,
    ) -> Result<Vec<Warrior>, Error> {
        let (ranked, rules) = (population.ranked(), self.workers.rules());
        let language = Language::new(population.arch, rules.cpu);
        let vocabulary =
            self.vocabularies[language.arch as usize].get_or_init(|| Vocabulary::new(language));
        let parent = |place: f64| {
            let member = ranked[(place * ranked.len() as f64) as usize];
            member.parent.get_or_init(|| {
                let warrior = &member.warrior;
                let (used, held) = (self.workers).with_engine(|engine| {
                    (used_length(engine, warrior), HeldCode::of(engine, warrior))
                });
                let mut code = language.read_all(&warrior.bytes);
                // From other addresses it may run a little further.
                let rest = code.split_off(code.partition_point(|one| one.offset < used + SLACK));
                let tail = rest.into_iter().flat_map(|one| one.bytes).collect();
                Parent { code, tail, held }
            })
        };
        let mut children = self.workers.map(generators.len(), |index| {
            let mut mutator = Mutator {
                language,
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
        let warrior = |bytes| Warrior::new("best", language.arch, bytes);
        Ok(children.into_iter().map(warrior).collect())
    }
}

/// Most changes are for the worse, so it pays to drop some good ones with them.
fn is_promising(lead: &Lead, wins_ties: bool) -> bool {
    // The lead that it needs, in standard deviations. Rounds are best spent on clear gains.
    let needed = match lead.trials {
        ..=8 => -0.8,
        9..=16 => -0.5,
        17..=32 => -0.3,
        33..=64 => 0.0,
        65..=256 => 0.3,
        _ => 0.5,
    };
    let is_same = lead.noise == 0.0 && lead.trials >= 32;
    lead.sum >= needed * lead.noise && (wins_ties || !is_same)
}
