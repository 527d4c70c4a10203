//! Plays the duels of a tournament on all threads.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use esilwars_odds::{Job, MovedCode, PairDetail, Sums, Watcher, Workers, derive_seed};
use serde::{Deserialize, Serialize};

use crate::survey::map_side;
use crate::{Bout, EntrantId, Error, Format, Seating, Tournament};

/// How many entrants meet one opponent after another, so that an engine still has their work cached.
const TILE: usize = 4;

pub(crate) type Pair = [EntrantId; 2];

/// What the warriors are known by, in the order of their seats, and the seed if they were sampled.
pub(crate) type Key = (u64, u64, Option<u64>);

/// What an exact pair has played.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PairTally {
    #[serde(flatten)]
    pub sums: Sums,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<Arc<PairDetail>>,
    /// The standard error of its points, where its sums do not show that.
    #[serde(skip)]
    pub error: Option<f64>,
}

pub(crate) struct PairPlayer<'a> {
    pub tournament: &'a Tournament,
    pub workers: &'a Workers,
    pub watcher: &'a dyn Watcher,
    /// Estimates exact pairs from so many rounds.
    pub samples: Option<u64>,
    /// Pairs that a shard or an interrupted run has played.
    pub finished: Option<&'a HashMap<Key, PairTally>>,
    /// Hears of each bout as it ends.
    pub listen: &'a (dyn Fn(&Bout) + Sync),
    /// For each entrant, if pairs are to gather their detail for a report.
    pub moved: Option<Vec<OnceLock<MovedCode>>>,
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

impl PairPlayer<'_> {
    /// A bout for each pair, in order. `rematch` counts the matches that these pairs have had.
    pub fn play(&self, pairs: &[Pair], rematch: u64) -> Result<Vec<Bout>, Error> {
        self.each(pairs, |pair, parts| self.bout(pair, rematch, parts))
    }

    /// What each pair of an exact tournament adds up to, in order.
    pub fn tallies(&self, pairs: &[Pair]) -> Result<Vec<(Key, PairTally)>, Error> {
        self.each(pairs, |pair, parts| {
            let (pair, seed) = self.seated(pair, 0);
            self.tally(pair, seed, parts)
        })
    }

    /// `job` gets a pair, and the number of parts that threads may share it in.
    fn each<T: Send>(
        &self,
        pairs: &[Pair],
        job: impl Fn(Pair, usize) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let order = tiled(pairs);
        let parts = self.workers.parts_of_each(pairs.len());
        let mut results = self.workers.map(order.len(), |number| {
            let result = job(pairs[order[number]], parts)?;
            self.watcher.advance(1);
            Ok::<_, Error>((order[number], result))
        })?;
        results.sort_unstable_by_key(|result| result.0);
        Ok(results.into_iter().map(|result| result.1).collect())
    }

    /// The pair in the order of its seats, and its match's seed.
    fn seated(&self, mut pair: Pair, rematch: u64) -> (Pair, u64) {
        let tournament = self.tournament;
        let entrants = pair.map(|id| tournament.entrant(id));
        let (is_swapped, seed) =
            tournament
                .settings
                .seating
                .seat(tournament.seed(), entrants, rematch);
        if is_swapped {
            pair.reverse();
        }
        (pair, seed)
    }

    fn bout(&self, pair: Pair, rematch: u64, parts: usize) -> Result<Bout, Error> {
        let (tournament, seating) = (self.tournament, self.tournament.settings.seating);
        let (pair, seed) = self.seated(pair, rematch);
        let [a, b] = pair.map(|id| tournament.entrant(id));
        let mut bout = if tournament.is_exact() {
            let ((.., sampled_by), tally) = self.tally(pair, seed, parts)?;
            Bout::expected(pair, seed, &tally, tournament.rules(), sampled_by.is_some())
        } else {
            let result = self
                .workers
                .with_engine(|engine| engine.play_match(&tournament.lineup_of(&pair), seed))?;
            Bout::played(tournament, &pair, seed, &result)
        };
        // In an elimination one of them must go through.
        let are_duplicates = a.bytes() == b.bytes();
        if are_duplicates && seating == Seating::Fair && tournament.format() != Format::Elimination
        {
            bout.share_among(&pair);
            bout.error = 0.0;
            if !tournament.is_exact() {
                bout.seats.iter_mut().for_each(|seat| seat.won = 0.0);
            }
        }
        (self.listen)(&bout);
        Ok(bout)
    }

    fn tally(&self, pair: Pair, seed: u64, parts: usize) -> Result<(Key, PairTally), Error> {
        let (rules, seating) = (self.workers.rules(), self.tournament.settings.seating);
        let entrants = pair.map(|id| self.tournament.entrant(id));
        let warriors = entrants.map(|entrant| &entrant.warrior);
        let job = match (self.samples, seating) {
            (Some(samples), _) => Job::estimate(warriors, samples, self.tournament.seed())?,
            (None, Seating::Fair) => Job::new(rules, warriors, self.tournament.seed())?,
            (None, Seating::Names) => Job::in_given_seats(rules, warriors, seed)?,
        };
        let key = (
            seating.key(entrants[0]),
            seating.key(entrants[1]),
            job.samples().map(|_| {
                self.samples
                    .map_or(seed, |samples| derive_seed(&[seed, samples]))
            }),
        );
        if let Some(tally) = self.finished.and_then(|all| all.get(&key)) {
            return Ok((key, tally.clone()));
        }
        let (sums, detail, error) = match self.moved.as_ref().filter(|_| job.samples().is_none()) {
            Some(all) => {
                let (sums, detail) = PairDetail::play(
                    &job,
                    pair.map(|id| &all[id.0]),
                    map_side(all.len()),
                    self.workers,
                    parts,
                )?;
                (sums, Some(detail.into()), None)
            }
            None => {
                let (sums, error) = job.play_with_error(self.workers, parts)?;
                (sums, None, error)
            }
        };
        Ok((
            key,
            PairTally {
                sums,
                detail,
                error,
            },
        ))
    }
}
