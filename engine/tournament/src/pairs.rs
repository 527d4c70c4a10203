//! Plays the duels of a tournament on all threads.

use esilwars_battle::{DuelPlacements, Placer, Warrior};

use crate::both_seatings::{split_arena, weigh_both_seatings};
use crate::odds::{Details, PairNotes};
use crate::progress::{Key, PairSums, PairTally, Progress};
use crate::tally::{split, weigh_rows};
use crate::{
    BothSeatings, Bout, Deaths, EntrantId, Error, Format, Seating, Tally, Tournament, Watcher,
    Workers,
};

/// How many entrants meet one opponent after another, so that an engine still has their work cached.
const TILE: usize = 4;

pub(crate) type Pair = [EntrantId; 2];

pub(crate) struct PairPlayer<'a> {
    pub tournament: &'a Tournament,
    pub workers: &'a Workers,
    pub watcher: &'a dyn Watcher,
    pub progress: Progress,
    /// If a report will be made.
    pub details: Option<Details<'a>>,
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

fn with_detail<S>(
    sums: PairSums,
    notes: Option<&PairNotes>,
    parts: Vec<(S, Option<[Deaths; 2]>)>,
) -> PairTally {
    let deaths = parts.into_iter().filter_map(|part| part.1);
    PairTally {
        sums,
        detail: notes.map(|notes| notes.finish(deaths).into()),
    }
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
            Ok((order[number], result))
        })?;
        results.sort_unstable_by_key(|result| result.0);
        Ok(results.into_iter().map(|result| result.1).collect())
    }

    /// The pair in the order of its seats, and its match's seed.
    fn seated(&self, mut pair: Pair, rematch: u64) -> (Pair, u64) {
        let tournament = self.tournament;
        let entrants = pair.map(|id| tournament.entrant(id));
        let (is_swapped, seed) = tournament
            .seating()
            .seat(tournament.seed(), entrants, rematch);
        if is_swapped {
            pair.reverse();
        }
        (pair, seed)
    }

    fn bout(&self, pair: Pair, rematch: u64, parts: usize) -> Result<Bout, Error> {
        let (tournament, seating) = (self.tournament, self.tournament.seating());
        let (pair, seed) = self.seated(pair, rematch);
        let [a, b] = pair.map(|id| &tournament.entrant(id).warrior);
        let mut bout = if tournament.is_exact() {
            let ((.., sampled_by), tally) = self.tally(pair, seed, parts)?;
            Bout::expected(pair, seed, &tally, tournament.rules(), sampled_by.is_some())
        } else {
            let result = self
                .workers
                .with_engine(|engine| engine.play_match(&[a, b], seed))?;
            Bout::played(&pair, seed, &result)
        };
        // In an elimination one of them must go through.
        let are_twins = (a.arch, &a.bytes) == (b.arch, &b.bytes);
        if are_twins && seating == Seating::Fair && tournament.format() != Format::Elimination {
            bout.share_among(&pair);
            if !tournament.is_exact() {
                bout.seats.iter_mut().for_each(|seat| seat.won = 0.0);
            }
        }
        Ok(bout)
    }

    fn tally(&self, pair: Pair, seed: u64, parts: usize) -> Result<(Key, PairTally), Error> {
        let (rules, seating) = (self.workers.rules(), self.tournament.seating());
        let entrants = pair.map(|id| self.tournament.entrant(id));
        let [a, b] = entrants.map(|entrant| &entrant.warrior);
        let (given, swapped) = (
            DuelPlacements::new(rules, [a, b])?,
            DuelPlacements::new(rules, [b, a])?,
        );
        let is_too_many =
            |placements: &DuelPlacements| placements.rounds() > Tally::MAX_EXACT_ROUNDS;
        let is_sampled = is_too_many(&given) || (seating == Seating::Fair && is_too_many(&swapped));
        let key = (
            seating.key(entrants[0]),
            seating.key(entrants[1]),
            is_sampled.then_some(seed),
        );
        if let Some(tally) = self.progress.get(key) {
            return Ok((key, tally));
        }
        let tally = if is_sampled {
            let samples = Tally::DEFAULT_SAMPLES;
            let sums = match seating {
                Seating::Names => PairSums::OneSeating(self.sample([a, b], seed, samples)?),
                Seating::Fair => PairSums::Both(BothSeatings::of(
                    self.sample([a, b], seed, samples / 2)?,
                    self.sample([b, a], seed, samples / 2)?,
                )),
            };
            PairTally { sums, detail: None }
        } else {
            let notes = self.details.as_ref().map(|details| details.begin(pair));
            match seating {
                Seating::Names => self.exhaust([a, b], given.rows(), parts, notes.as_ref())?,
                Seating::Fair => self.exhaust_both([a, b], parts, notes.as_ref())?,
            }
        };
        self.progress.keep(key, &tally, self.watcher);
        Ok((key, tally))
    }

    fn exhaust_both(
        &self,
        warriors: [&Warrior; 2],
        parts: usize,
        notes: Option<&PairNotes>,
    ) -> Result<PairTally, Error> {
        let parts = split_arena(self.workers.rules(), parts);
        let played = self.workers.map(parts.len(), |part| {
            let (addresses, mut sum, mut notes) = (
                parts[part].clone(),
                BothSeatings::default(),
                notes.map(PairNotes::part),
            );
            self.workers.with_engine(|engine| {
                weigh_both_seatings(engine, warriors, addresses, |round, weights| {
                    sum.add(round, weights);
                    if let Some(notes) = &mut notes {
                        notes.add(
                            round,
                            (weights[0].unwrap_or(0) + weights[1].unwrap_or(0)) / 2,
                        );
                    }
                })
            })?;
            Ok((sum, notes.map(|notes| notes.finish())))
        })?;
        let sums = played
            .iter()
            .map(|part| part.0)
            .fold(BothSeatings::default(), BothSeatings::merged);
        Ok(with_detail(PairSums::Both(sums), notes, played))
    }

    fn exhaust(
        &self,
        warriors: [&Warrior; 2],
        rows: usize,
        parts: usize,
        notes: Option<&PairNotes>,
    ) -> Result<PairTally, Error> {
        let parts = split(rows, parts);
        let played = self.workers.map(parts.len(), |part| {
            let (rows, mut tally, mut notes) = (
                parts[part].clone(),
                Tally::default(),
                notes.map(PairNotes::part),
            );
            self.workers.with_engine(|engine| {
                weigh_rows(engine, warriors, rows, |round, weight| {
                    tally.add(round, weight);
                    if let Some(notes) = &mut notes {
                        notes.add(round, weight);
                    }
                })
            })?;
            Ok((tally, notes.map(|notes| notes.finish())))
        })?;
        let sums = played
            .iter()
            .map(|part| part.0)
            .fold(Tally::default(), Tally::merged);
        Ok(with_detail(PairSums::OneSeating(sums), notes, played))
    }

    fn sample(&self, warriors: [&Warrior; 2], seed: u64, samples: u64) -> Result<Tally, Error> {
        let (mut placer, mut tally) = (
            Placer::new(self.workers.rules(), &warriors, seed)?,
            Tally::default(),
        );
        self.workers.with_engine(|engine| {
            for _ in 0..samples {
                tally.add(engine.play(&warriors, &placer.draw())?, 1);
            }
            Ok(tally)
        })
    }
}
