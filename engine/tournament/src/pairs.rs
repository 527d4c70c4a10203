//! Plays the duels of a tournament on all threads.

use esilwars_battle::{DuelPlacements, Placer, Warrior};

use crate::digest::derive_seed;
use crate::progress::Progress;
use crate::tally::{split, weigh_rows};
use crate::{Bout, EntrantId, Error, Tally, Tournament, Watcher, Workers};

/// How many entrants meet one opponent after another, so that an engine still has their work cached.
const TILE: usize = 4;

pub(crate) type Pair = [EntrantId; 2];

pub(crate) struct Referee<'a> {
    pub tournament: &'a Tournament,
    pub workers: &'a Workers,
    pub watcher: &'a dyn Watcher,
    pub progress: Progress,
}

/// The indexes of `pairs`, in the order that is quickest to play.
pub(crate) fn tiled(pairs: &[Pair]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..pairs.len()).collect();
    order.sort_unstable_by_key(|&index| {
        let [a, b] = pairs[index];
        (a.min(b).0 / TILE, a.max(b), a.min(b))
    });
    order
}

impl Referee<'_> {
    /// A bout for each pair, in order. `rematch` counts the matches that these pairs have had.
    pub fn play(&self, pairs: &[Pair], rematch: u64) -> Result<Vec<Bout>, Error> {
        let order = tiled(pairs);
        // With few pairs, threads share each pair's rows.
        let threads = self.workers.threads();
        let parts = if threads == 1 {
            1
        } else {
            (16 * threads).div_ceil(pairs.len().max(1)).min(4 * threads)
        };
        let mut bouts = self.workers.map(order.len(), |job| {
            let bout = self.bout(pairs[order[job]], rematch, parts)?;
            self.watcher.advance(1);
            Ok(Bout {
                stage: order[job],
                ..bout
            })
        })?;
        bouts.sort_unstable_by_key(|bout| bout.stage);
        Ok(bouts)
    }

    fn bout(&self, mut pair: Pair, rematch: u64, parts: usize) -> Result<Bout, Error> {
        let (tournament, rules) = (self.tournament, self.workers.rules());
        pair.sort_by_key(|&id| tournament.entrant(id).order());
        let [a, b] = pair.map(|id| tournament.entrant(id));
        let warriors = [&a.warrior, &b.warrior];
        let seed = derive_seed(&[tournament.seed(), a.identity, b.identity, rematch]);
        if !tournament.is_exact() {
            let result = self
                .workers
                .with_engine(|engine| engine.play_match(&warriors, seed))?;
            return Ok(Bout::played(&pair, seed, &result));
        }
        let placements = DuelPlacements::new(rules, warriors)?;
        let is_sampled = placements.rounds() > Tally::MAX_EXACT_ROUNDS;
        let key = (a.identity, b.identity, is_sampled.then_some(seed));
        let tally = match self.progress.get(key) {
            Some(tally) => tally,
            None => {
                let tally = if is_sampled {
                    self.sample(warriors, seed)?
                } else {
                    self.exhaust(warriors, placements.rows(), parts)?
                };
                self.progress.keep(key, &tally, self.watcher);
                tally
            }
        };
        Ok(Bout::expected(pair, seed, &tally, rules, is_sampled))
    }

    fn exhaust(&self, warriors: [&Warrior; 2], rows: usize, parts: usize) -> Result<Tally, Error> {
        let parts = split(rows, parts);
        let tallies = self.workers.map(parts.len(), |part| {
            let (rows, mut tally) = (parts[part].clone(), Tally::default());
            self.workers.with_engine(|engine| {
                weigh_rows(engine, warriors, rows, |round, weight| {
                    tally.add(round, weight)
                })
            })?;
            Ok(tally)
        })?;
        Ok(tallies.into_iter().fold(Tally::default(), Tally::merged))
    }

    fn sample(&self, warriors: [&Warrior; 2], seed: u64) -> Result<Tally, Error> {
        let (mut placer, mut tally) = (
            Placer::new(self.workers.rules(), &warriors, seed)?,
            Tally::default(),
        );
        self.workers.with_engine(|engine| {
            for _ in 0..Tally::DEFAULT_SAMPLES {
                tally.add(engine.play(&warriors, &placer.draw())?, 1);
            }
            Ok(tally)
        })
    }
}
