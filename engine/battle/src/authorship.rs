//! Who last wrote each byte of the arena.

use crate::{Address, Observer, Round, Step, Tick, Warrior, WarriorId};

/// The last write of a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Author {
    pub warrior: WarriorId,
    /// 0 if the byte is as it was loaded.
    pub tick: Tick,
    /// The instruction that wrote it; `None` if it is as it was loaded.
    pub instruction: Option<Address>,
}

/// An observer that keeps each byte's [`Author`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Authorship {
    authors: Vec<Option<Author>>,
    territory: Vec<usize>,
}

impl Authorship {
    /// For a round at tick 0, started with `warriors`.
    pub fn new(round: &Round, warriors: &[&Warrior]) -> Self {
        let mut authorship = Authorship {
            authors: vec![None; round.arena().len()],
            territory: vec![0; warriors.len()],
        };
        for ((id, warrior), &address) in round
            .warriors()
            .zip(warriors)
            .zip(&round.result().placement.addresses)
        {
            authorship.claim(
                address,
                warrior.bytes.len(),
                Author {
                    warrior: id,
                    tick: Tick(0),
                    instruction: None,
                },
            );
        }
        authorship
    }

    /// `None` for a byte that nobody has written, or that is outside the arena.
    pub fn of(&self, address: Address) -> Option<Author> {
        self.authors.get(address.index()).copied().flatten()
    }

    /// The latest write to any of `length` bytes.
    pub fn latest(&self, address: Address, length: usize) -> Option<Author> {
        (0..length)
            .filter_map(|offset| self.of(address.plus(offset)))
            .max_by_key(|author| author.tick)
    }

    /// How many bytes a warrior wrote last.
    pub fn territory(&self, warrior: WarriorId) -> usize {
        self.territory.get(warrior.0).copied().unwrap_or(0)
    }

    fn claim(&mut self, address: Address, length: usize, author: Author) {
        for byte in self.authors.iter_mut().skip(address.index()).take(length) {
            if let Some(earlier) = byte.replace(author) {
                self.territory[earlier.warrior.0] -= 1;
            }
            self.territory[author.warrior.0] += 1;
        }
    }
}

impl Observer for Authorship {
    fn write(&mut self, step: &Step, address: Address, bytes: &[u8]) {
        self.claim(
            address,
            bytes.len(),
            Author {
                warrior: step.warrior,
                tick: step.tick,
                instruction: Some(step.address),
            },
        );
    }
}
