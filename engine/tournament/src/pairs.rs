//! Plays the duels of a tournament on all threads.

use esilwars_battle::{DuelPlacements, Engine, Placer, SetupError, Warrior};

use crate::both_seatings::{split_arena, weigh_both_seatings};
use crate::odds::{Details, PairDetail, PairNotes, PartNotes};
use crate::progress::{Key, PairSums, PairTally, Progress};
use crate::tally::{split, weigh_rows};
use crate::{
    BothSeatings, Bout, EntrantId, Error, Format, Seating, Tally, Tournament, Watcher, Workers,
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
                Seating::Names => self.one_seating([a, b], given.rows(), parts, notes.as_ref())?,
                Seating::Fair => self.both_seatings([a, b], parts, notes.as_ref())?,
            }
        };
        self.progress.keep(key, &tally, self.watcher);
        Ok((key, tally))
    }

    fn both_seatings(
        &self,
        warriors: [&Warrior; 2],
        parts: usize,
        notes: Option<&PairNotes>,
    ) -> Result<PairTally, Error> {
        let parts = split_arena(self.workers.rules(), parts);
        let (sums, detail) = self.in_parts(&parts, notes, |engine, addresses, mut notes| {
            let mut sum = BothSeatings::default();
            weigh_both_seatings(engine, warriors, addresses.clone(), |round, weights| {
                sum.add(round, weights);
                if let Some(notes) = &mut notes {
                    notes.add(
                        round,
                        (weights[0].unwrap_or(0) + weights[1].unwrap_or(0)) / 2,
                    );
                }
            })?;
            Ok(sum)
        })?;
        let sums = PairSums::Both(
            sums.into_iter()
                .fold(BothSeatings::default(), BothSeatings::merged),
        );
        Ok(PairTally {
            sums,
            detail: detail.map(Into::into),
        })
    }

    fn one_seating(
        &self,
        warriors: [&Warrior; 2],
        rows: usize,
        parts: usize,
        notes: Option<&PairNotes>,
    ) -> Result<PairTally, Error> {
        let (sums, detail) =
            self.in_parts(&split(rows, parts), notes, |engine, rows, mut notes| {
                let mut sum = Tally::default();
                weigh_rows(engine, warriors, rows.clone(), |round, weight| {
                    sum.add(round, weight);
                    if let Some(notes) = &mut notes {
                        notes.add(round, weight);
                    }
                })?;
                Ok(sum)
            })?;
        let sums = PairSums::OneSeating(sums.into_iter().fold(Tally::default(), Tally::merged));
        Ok(PairTally {
            sums,
            detail: detail.map(Into::into),
        })
    }

    /// Shares the parts of one pair among the threads. Gives each one's sum, and the pair's detail.
    fn in_parts<P: Sync, S: Send>(
        &self,
        parts: &[P],
        notes: Option<&PairNotes>,
        play: impl Fn(&mut Engine, &P, Option<&mut PartNotes>) -> Result<S, SetupError> + Sync,
    ) -> Result<(Vec<S>, Option<PairDetail>), Error> {
        let played = self.workers.map(parts.len(), |part| {
            let mut notes = notes.map(PairNotes::part);
            let sum = self
                .workers
                .with_engine(|engine| play(engine, &parts[part], notes.as_mut()))?;
            Ok((sum, notes.map(PartNotes::finish)))
        })?;
        let (sums, deaths): (Vec<_>, Vec<_>) = played.into_iter().unzip();
        Ok((
            sums,
            notes.map(|notes| notes.finish(deaths.into_iter().flatten())),
        ))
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
