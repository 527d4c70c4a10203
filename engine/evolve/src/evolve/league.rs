//! A run's earlier winners and the warriors that were bred to beat them. They are its opponents.

use esilwars_battle::{Arch, Warrior};
use esilwars_odds::Workers;
use esilwars_tournament::Error;
use serde::{Deserialize, Serialize};

use super::state::Bytes;
use super::trials::{Trials, WIN};

/// Past so many members, the one that has least troubled the winners leaves.
const MOST_MEMBERS: usize = 160;
/// How many rounds show how much a member troubles a winner.
const ROUNDS: usize = 48;
/// A member weighs this much more than its threat.
const LEAST_WEIGHT: f64 = 200.0;

#[derive(Clone, Serialize, Deserialize)]
struct Member {
    arch: Arch,
    bytes: Bytes,
    /// How much of a win the recent winners have dropped against it, in thousandths.
    threat: u32,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct League(Vec<Member>);

impl League {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In the order that they joined.
    pub fn warriors(&self) -> Vec<Warrior> {
        let warrior = |(number, member): (usize, &Member)| {
            let name = format!("league-{number:03}.{}", member.arch);
            Warrior::new(name, member.arch, member.bytes.0.clone())
        };
        (1..).zip(&self.0).map(warrior).collect()
    }

    /// Even a member that is always beaten keeps some weight, so that the weakness which it found cannot
    /// return unseen. The members of a common architecture count for less, since strangers are of any.
    pub fn weighted(&self) -> Vec<(Warrior, f64)> {
        let weight = |member: &Member| {
            let alike = self.0.iter().filter(|other| other.arch == member.arch);
            // Unlike a power, roots are the same on every machine.
            let root = (alike.count() as f64).sqrt();
            (f64::from(member.threat) + LEAST_WEIGHT) / (root * root.sqrt())
        };
        let weights = self.0.iter().map(weight);
        self.warriors().into_iter().zip(weights).collect()
    }

    pub fn join(&mut self, warrior: &Warrior) {
        let (arch, bytes) = (warrior.arch, Bytes(warrior.bytes.clone()));
        if self
            .0
            .iter()
            .any(|old| (old.arch, &old.bytes) == (arch, &bytes))
        {
            return;
        }
        if self.0.len() >= MOST_MEMBERS {
            let weakest = (0..self.0.len()).min_by_key(|&index| self.0[index].threat);
            self.0.remove(weakest.unwrap_or(0));
        }
        self.0.push(Member {
            arch,
            bytes,
            threat: 500,
        });
    }

    /// Moves each member's threat half way to what it is against `winner`.
    pub fn weigh(&mut self, workers: &Workers, winner: &Warrior, seed: u64) -> Result<(), Error> {
        let trials = Trials::evenly(workers, &self.warriors(), ROUNDS * self.0.len(), seed)?;
        let marks = trials.play(workers, &[winner])?;
        for (member, mean) in self.0.iter_mut().zip(trials.means(&marks[0])) {
            let threat = 1000.0 * (1.0 - mean / f64::from(WIN));
            member.threat = member.threat.midpoint(threat as u32);
        }
        Ok(())
    }
}
