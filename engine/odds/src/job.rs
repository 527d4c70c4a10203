//! The rounds that answer for one pair. Only this file decides between exact play and samples.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::Range;

use esilwars_battle::{
    Address, DuelPlacements, DuelRound, Engine, Placement, Placer, Rules, SetupError, Warrior,
};

use crate::lattice::{self, Lattice};
use crate::tally::WHOLE;
use crate::{
    BothSeatings, ESTIMATE_SAMPLES, Error, MAX_SAMPLES, ScoreQuery, Sums, Watcher, Workers,
    code_hash, derive_seed,
};

/// A seating with more rounds than this is estimated.
const MAX_EXACT_ROUNDS: u64 = 10_000_000;

/// A round's weight with the warriors seated as given, and with their seats swapped. `None` where
/// that seating does not have the round.
pub(crate) type Weights = [Option<u64>; 2];

/// Counts more than the winners, in one part of a job. Rounds number the warriors as given.
pub(crate) trait Counter {
    type Output: Send;

    fn add(&mut self, round: &DuelRound, weights: Weights);
    fn finish(self) -> Self::Output;
}

impl Counter for () {
    type Output = ();

    fn add(&mut self, _: &DuelRound, _: Weights) {}
    fn finish(self) {}
}

/// How the seed and two [code hashes](code_hash) seat a match: the lesser has the first seat. Also
/// gives the match's seed, which has at most 11 digits so that a spreadsheet keeps it whole.
pub fn fair_seats(seed: u64, [a, b]: [u64; 2], rematch: u64) -> (Ordering, u64) {
    let draw = derive_seed(&[seed, a.min(b), a.max(b)]);
    let order = derive_seed(&[draw, a]).cmp(&derive_seed(&[draw, b]));
    let [first, second] = if order.is_gt() { [b, a] } else { [a, b] };
    (order, derive_seed(&[seed, first, second, rematch]) >> 17)
}

/// One pair's rounds. Its parts can be played in any order, on any threads.
pub struct Job<W> {
    warriors: [W; 2],
    pub(crate) has_both_seatings: bool,
    /// For each seating, a seed and a number of rounds. `None` is every placement.
    pub(crate) samples: Option<[(u64, u64); 2]>,
    /// Whether the samples lie on lattices. Otherwise they are those that a match would draw.
    pub(crate) is_even: bool,
}

enum Part {
    /// Those of the first warrior, in both seatings.
    Addresses(Range<Address>),
    /// Those of [`DuelPlacements`], in the given seating.
    Rows(Range<usize>),
    Samples {
        seating: usize,
        placer: Placer,
        count: usize,
    },
    Lattice {
        seating: usize,
        lattice: Lattice,
    },
}

/// `0..length` in at most `parts` ranges of nearly one length.
fn split(length: usize, parts: usize) -> impl Iterator<Item = Range<usize>> {
    let parts = parts.max(1).min(length);
    let bound = move |part: usize| (length as u64 * part as u64 / parts as u64) as usize;
    (0..parts).map(move |part| bound(part)..bound(part + 1))
}

/// The next placement of a seating, with the warriors numbered as given.
#[inline]
fn draw(placer: &mut Placer, seating: usize) -> Placement {
    let mut placement = placer.draw();
    placement.addresses.rotate_left(seating);
    placement.first.0 ^= seating;
    placement
}

fn is_too_many(rules: &Rules, pair: [&Warrior; 2]) -> Result<bool, SetupError> {
    Ok(DuelPlacements::new(rules, pair)?.rounds() > MAX_EXACT_ROUNDS)
}

impl<W: Borrow<Warrior> + Sync> Job<W> {
    /// Both seatings, at every placement if that is not too many. Otherwise `seed` and the
    /// warriors' bytes draw the samples.
    pub fn new(rules: &Rules, warriors: [W; 2], seed: u64) -> Result<Self, SetupError> {
        let [a, b] = warriors.each_ref().map(W::borrow);
        let samples = (is_too_many(rules, [a, b])? || is_too_many(rules, [b, a])?).then(|| {
            let (_, seed) = fair_seats(seed, [a, b].map(code_hash), 0);
            [(seed, ESTIMATE_SAMPLES / 2); 2]
        });
        Ok(Job {
            warriors,
            has_both_seatings: true,
            is_even: false,
            samples,
        })
    }

    /// The same for the given seating alone, where `seed` alone draws the samples.
    pub fn in_given_seats(rules: &Rules, warriors: [W; 2], seed: u64) -> Result<Self, SetupError> {
        let samples = is_too_many(rules, warriors.each_ref().map(W::borrow))?
            .then_some([(seed, ESTIMATE_SAMPLES), (seed, 0)]);
        Ok(Job {
            warriors,
            has_both_seatings: false,
            is_even: false,
            samples,
        })
    }

    /// An estimate of [`new`](Self::new) from so many rounds, half in each seating, spread evenly.
    pub fn estimate(warriors: [W; 2], samples: u64, seed: u64) -> Result<Self, Error> {
        let hashes = warriors.each_ref().map(|one| code_hash(one.borrow()));
        // Each seating has samples of its own, so that their errors are independent.
        let seed = |first: usize| derive_seed(&[seed, hashes[first], hashes[1 - first]]);
        Ok(Job {
            is_even: samples >= lattice::FEWEST_SAMPLES,
            ..Self::in_halves(warriors, samples, [0, 1].map(seed))?
        })
    }

    /// So many samples, half in each seating, which each has a seed of its own.
    pub(crate) fn in_halves(
        warriors: [W; 2],
        samples: u64,
        seeds: [u64; 2],
    ) -> Result<Self, Error> {
        let samples = samples.max(ScoreQuery::MIN_SAMPLES);
        Self::sampled(
            warriors,
            [(seeds[0], samples / 2), (seeds[1], samples.div_ceil(2))],
        )
    }

    /// For each seating, so many of the placements that its seed gives a match.
    pub(crate) fn sampled(warriors: [W; 2], samples: [(u64, u64); 2]) -> Result<Self, Error> {
        match samples[0].1 + samples[1].1 {
            1..=MAX_SAMPLES => Ok(Job {
                warriors,
                has_both_seatings: samples[1].1 > 0,
                samples: Some(samples),
                is_even: false,
            }),
            count => Err(Error::Samples(count)),
        }
    }

    pub fn warriors(&self) -> [&Warrior; 2] {
        self.warriors.each_ref().map(W::borrow)
    }

    /// How many rounds it samples. `None` if it is exact.
    pub fn samples(&self) -> Option<u64> {
        self.samples.map(|[given, swapped]| given.1 + swapped.1)
    }

    /// The seed and the number of the given seating's samples.
    pub(crate) fn given_samples(&self) -> Option<(u64, u64)> {
        self.samples.map(|[given, _]| given)
    }

    /// Gives a round's weight in the mean of the job's seatings, where all rounds together weigh [`WHOLE`].
    pub(crate) fn mean_weight(&self) -> impl Fn(Weights) -> u64 + Copy + Send + use<W> {
        let factor = self.samples().map_or(1, |samples| WHOLE / samples);
        let shift = u32::from(self.has_both_seatings && self.samples.is_none());
        move |[given, swapped]| ((given.unwrap_or(0) + swapped.unwrap_or(0)) * factor) >> shift
    }

    fn split(&self, rules: &Rules, parts: usize) -> Result<Vec<Part>, SetupError> {
        let [a, b] = self.warriors();
        let Some(samples) = self.samples else {
            if !self.has_both_seatings {
                let rows = DuelPlacements::new(rules, [a, b])?.rows();
                return Ok(split(rows, parts).map(Part::Rows).collect());
            }
            let address = |index: usize| Address((index * rules.alignment) as u64);
            let ranges = split(rules.arena_size / rules.alignment, parts);
            let part =
                |range: Range<usize>| Part::Addresses(address(range.start)..address(range.end));
            return Ok(ranges.map(part).collect());
        };
        let mut all = Vec::new();
        for (seating, (seed, count)) in samples.into_iter().enumerate() {
            if self.is_even {
                all.extend(
                    Lattice::all(seed, count).map(|lattice| Part::Lattice { seating, lattice }),
                );
                continue;
            }
            let (mut placer, mut drawn) =
                (Placer::new(rules, &[[a, b], [b, a]][seating], seed)?, 0);
            for range in split(count as usize, parts) {
                (drawn..range.start).for_each(|_| drop(placer.draw()));
                drawn = range.start;
                let (placer, count) = (placer.clone(), range.len());
                all.push(Part::Samples {
                    seating,
                    placer,
                    count,
                });
            }
        }
        Ok(all)
    }

    /// Those of its samples, in the order that they are played.
    pub(crate) fn placements(&self, rules: &Rules) -> Result<Vec<Placement>, SetupError> {
        let mut all = Vec::new();
        for part in self.split(rules, 1)? {
            if let Part::Samples {
                seating,
                mut placer,
                count,
            } = part
            {
                all.extend((0..count).map(|_| draw(&mut placer, seating)));
            }
        }
        Ok(all)
    }

    fn play_part(
        &self,
        engine: &mut Engine,
        part: &Part,
        counter: &mut impl Counter,
        is_stopped: impl Fn() -> bool,
    ) -> Result<BothSeatings, SetupError> {
        let ([a, b], mut sums) = (self.warriors(), BothSeatings::default());
        let mut add = |round: &DuelRound, weights| {
            sums.add(round, weights);
            counter.add(round, weights);
        };
        let by_row = |pair| {
            let all = DuelPlacements::new(engine.rules(), pair)?;
            Ok::<Vec<u64>, SetupError>((0..all.rows()).map(|row| WHOLE / all.one_in(row)).collect())
        };
        let in_seating = |seating: usize| [0, 1].map(|own| (own == seating).then_some(1));
        match part {
            _ if is_stopped() => {}
            Part::Addresses(addresses) => {
                let (given, swapped) = (by_row([a, b])?, by_row([b, a])?);
                engine.play_both_seatings([a, b], addresses.clone(), |rows, round| {
                    add(
                        round,
                        [
                            rows[0].map(|row| given[row]),
                            rows[1].map(|row| swapped[row]),
                        ],
                    );
                })?;
            }
            Part::Rows(rows) => {
                let given = by_row([a, b])?;
                engine.play_every_placement([a, b], rows.clone(), |row, round| {
                    add(round, [Some(given[row]), None]);
                })?;
            }
            &Part::Lattice { seating, lattice } => {
                let all = DuelPlacements::new(engine.rules(), [[a, b], [b, a]][seating])?;
                let mut placement = Placement::at(vec![Address(0); 2]);
                for point in lattice.points().take_while(|_| !is_stopped()) {
                    placement
                        .addresses
                        .copy_from_slice(&all.at_fractions(point));
                    placement.addresses.rotate_left(seating);
                    placement.first.0 ^= 1;
                    add(
                        &engine.play(&[a, b], &placement)?.into(),
                        in_seating(seating),
                    );
                }
            }
            Part::Samples {
                seating,
                placer,
                count,
            } => {
                let (mut placer, weights) = (placer.clone(), in_seating(*seating));
                for _ in (0..*count).take_while(|_| !is_stopped()) {
                    let round = engine.play(&[a, b], &draw(&mut placer, *seating))?;
                    add(&round.into(), weights);
                }
            }
        }
        Ok(sums)
    }

    fn sums(&self, parts: &[BothSeatings]) -> Sums {
        let both = (parts.iter().copied()).fold(BothSeatings::default(), BothSeatings::merged);
        match self.has_both_seatings {
            true => Sums::Both(both),
            false => Sums::OneSeating(*both.tally(0)),
        }
    }

    /// Plays it in about so many `parts`, which the threads share.
    pub fn play(&self, workers: &Workers, parts: usize) -> Result<Sums, SetupError> {
        let slot = self.slot_of_sums(workers);
        if let Some((slot, is_swapped)) = &slot
            && let Some(sums) = slot.get::<Sums>()
        {
            return Ok(sums.swapped_if(*is_swapped));
        }
        let (sums, _) = self.count(workers, parts, &(), || ())?;
        self.keep(workers, sums);
        Ok(sums)
    }

    /// The same, with the standard error of either warrior's points if the samples lie on lattices.
    /// For independent ones, [`Sums::error`] gives that.
    pub fn play_with_error(
        &self,
        workers: &Workers,
        parts: usize,
    ) -> Result<(Sums, Option<f64>), SetupError> {
        if !self.is_even {
            return Ok((self.play(workers, parts)?, None));
        }
        let (sums, lattices) = self.cached(workers, "lattices", || {
            let played = self.play_parts(workers, parts, &(), || ())?;
            let lattices = Vec::from_iter(played.into_iter().map(|part| part.0));
            Ok((self.sums(&lattices), lattices))
        })?;
        Ok((sums, Some(lattice::error(&lattices, workers.rules()))))
    }

    /// Plays it with a counter for each part. The watcher advances by the given seating's rounds.
    pub(crate) fn count<C: Counter>(
        &self,
        workers: &Workers,
        parts: usize,
        watcher: &dyn Watcher,
        counter: impl Fn() -> C + Sync,
    ) -> Result<(Sums, Vec<C::Output>), SetupError> {
        let played = self.play_parts(workers, parts, watcher, counter)?;
        let (sums, outputs): (Vec<_>, _) = played.into_iter().unzip();
        Ok((self.sums(&sums), outputs))
    }

    fn play_parts<C: Counter>(
        &self,
        workers: &Workers,
        parts: usize,
        watcher: &dyn Watcher,
        counter: impl Fn() -> C + Sync,
    ) -> Result<Vec<(BothSeatings, C::Output)>, SetupError> {
        let parts = self.split(workers.rules(), parts)?;
        workers.map(parts.len(), |part| {
            let mut counter = counter();
            let sums = workers.with_engine(|engine| {
                self.play_part(engine, &parts[part], &mut counter, || workers.is_stopped())
            })?;
            watcher.advance(sums.tally(0).rounds);
            Ok((sums, counter.finish()))
        })
    }

    /// The same job, to be played in about so many steps.
    pub fn in_steps(self, rules: &Rules, steps: usize) -> Result<Steps<W>, SetupError> {
        // In this order, the parts played so far are always spread over the arena.
        let mut left = Vec::from_iter(self.split(rules, steps)?.into_iter().enumerate());
        left.sort_by_key(|(number, _)| !number.reverse_bits());
        Ok(Steps {
            job: self,
            left,
            played: BothSeatings::default(),
        })
    }
}

/// A job that can be paused after any of its parts.
pub struct Steps<W> {
    job: Job<W>,
    left: Vec<(usize, Part)>,
    played: BothSeatings,
}

impl<W: Borrow<Warrior> + Sync> Steps<W> {
    /// Plays the next part. Tells whether the job is finished.
    pub fn step(&mut self, engine: &mut Engine) -> Result<bool, SetupError> {
        if let Some((_, part)) = self.left.pop() {
            self.played = self
                .played
                .merged(self.job.play_part(engine, &part, &mut (), || false)?);
        }
        Ok(self.left.is_empty())
    }

    /// The rounds so far. They are an estimate until the job is finished.
    pub fn sums(&self) -> Sums {
        self.job.sums(&[self.played])
    }
}
