//! One pair of an exact tournament, played a little at a time.

use esilwars_battle::{Address, DuelPlacements, Engine, Placer, Rules, SetupError, Warrior};

use crate::both_seatings::weigh_both_seatings;
use crate::progress::{PairSums, PairTally};
use crate::{BothSeatings, Bout, Entrant, EntrantId, Seat, Seating, Tally};

/// A step plays the first warrior at so many addresses, or so many samples in each seat.
const ADDRESSES: usize = 16;
const SAMPLES: u64 = 1000;

enum Work {
    /// What the addresses before this one add up to.
    Every(usize, BothSeatings),
    Samples(Box<[(Placer, Tally); 2]>),
}

/// For callers that share time between pairs. It gives the figures of an exact tournament with fair
/// seating and seed 0.
pub struct ExactPair {
    /// In the order of their seats.
    warriors: [Warrior; 2],
    is_swapped: bool,
    work: Work,
}

impl ExactPair {
    pub fn new(rules: &Rules, warriors: [&Warrior; 2]) -> Result<Self, SetupError> {
        let bare = |warrior: &Warrior| Warrior::new("", warrior.arch, warrior.bytes.clone());
        let entrants = warriors.map(|warrior| Entrant::new(bare(warrior), String::new(), None));
        let (is_swapped, seed) = Seating::Fair.seat(0, entrants.each_ref(), 0);
        let mut warriors = entrants.map(|entrant| entrant.warrior);
        warriors.rotate_left(is_swapped.into());
        let [a, b] = warriors.each_ref();
        let rounds = |pair| DuelPlacements::new(rules, pair).map(|all| all.rounds());
        let sampler =
            |pair: [_; 2]| Placer::new(rules, &pair, seed).map(|placer| (placer, Tally::default()));
        let work = match rounds([a, b])?.max(rounds([b, a])?) > Tally::MAX_EXACT_ROUNDS {
            true => Work::Samples(Box::new([sampler([a, b])?, sampler([b, a])?])),
            false => Work::Every(0, BothSeatings::default()),
        };
        Ok(ExactPair {
            warriors,
            is_swapped,
            work,
        })
    }

    /// Plays some more. After the last step, it gives each warrior's figures, in the order given.
    pub fn step(&mut self, engine: &mut Engine) -> Result<Option<[Seat; 2]>, SetupError> {
        let ([a, b], rules) = (self.warriors.each_ref(), engine.rules().clone());
        let (both, is_done) = match &mut self.work {
            Work::Every(start, both) => {
                let end = (*start + ADDRESSES * rules.alignment).min(rules.arena_size);
                let addresses = Address(*start as u64)..Address(end as u64);
                weigh_both_seatings(engine, [a, b], addresses, |round, weights| {
                    both.add(round, weights)
                })?;
                *start = end;
                (*both, end == rules.arena_size)
            }
            Work::Samples(seats) => {
                for ((placer, tally), pair) in seats.iter_mut().zip([[a, b], [b, a]]) {
                    for _ in 0..SAMPLES {
                        tally.add(engine.play(&pair, &placer.draw())?, 1);
                    }
                }
                let both = BothSeatings::of(seats[0].1, seats[1].1);
                (both, both.rounds >= Tally::DEFAULT_SAMPLES)
            }
        };
        Ok(is_done.then(|| {
            let ids = [0, 1].map(EntrantId);
            let (sums, detail) = (PairSums::Both(both), None);
            let mut bout = Bout::expected(ids, 0, &PairTally { sums, detail }, &rules, false);
            if a == b {
                bout.share_among(&ids);
            }
            [self.is_swapped, !self.is_swapped].map(|seat| bout.seats[usize::from(seat)])
        }))
    }
}
