//! Counts deaths while rounds are played.

use esilwars_battle::{Address, Cause, Death};

use super::{Deaths, MovedCode, Site};

/// Room for each [`Cause`].
const CAUSES: usize = 8;
/// In a large arena, a table for every address would take longer to clear than the rounds to play.
const MOST_SLOTS: usize = 8192;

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
