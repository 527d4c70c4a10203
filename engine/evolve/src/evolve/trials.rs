//! A fixed list of rounds on which candidates are compared.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use esilwars_battle::{Address, DuelPlacements, Engine, Placement, SetupError, Warrior, WarriorId};
use esilwars_odds::Workers;
use esilwars_tournament::Error;

use crate::random;

/// What a round is worth. A timeout is a third of a win, so that hiding does not pay.
pub(super) const WIN: u8 = 96;
const TIMEOUT: u8 = 32;
/// A race first plays so many, and then as many again as it has played.
const FIRST_STAGE: usize = 8;
/// The most rounds that a thread takes at once.
const CHUNK: usize = 256;

struct Trial {
    opponent: usize,
    seat: WarriorId,
    first: WarriorId,
    addresses: [Address; 2],
    /// Chooses other addresses for a candidate too large for those.
    spare: [u64; 2],
}

#[derive(Default)]
pub(super) struct Trials {
    opponents: Vec<Warrior>,
    list: Vec<Trial>,
}

/// What each trial was worth to one warrior.
#[derive(Clone, Debug, Default)]
pub(super) struct Marks(pub Vec<u8>);

impl Marks {
    pub fn total(&self) -> u64 {
        self.0.iter().map(|&mark| u64::from(mark)).sum()
    }

    /// The share of rounds won.
    pub fn won(&self) -> f64 {
        self.0.iter().filter(|&&mark| mark == WIN).count() as f64 / self.0.len().max(1) as f64
    }
}

/// How a candidate compares with its rival on the trials so far.
pub(super) struct Lead {
    pub trials: usize,
    pub sum: f64,
    /// The standard deviation of that sum, were they equally good.
    pub noise: f64,
}

impl Trials {
    /// The opponents take turns, each as often as its weight says. So they do in any first part of the list.
    pub fn draw(
        workers: &Workers,
        opponents: Vec<(Warrior, f64)>,
        count: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        let (opponents, weights): (Vec<Warrior>, Vec<f64>) = opponents.into_iter().unzip();
        let mut random = random(&[seed]);
        // Turns are in order of these times, which are positive, so that their bits sort alike.
        let phases = Vec::from_iter(weights.iter().map(|_| random.f64()));
        let time = |opponent: usize, met: usize| {
            Reverse((
                ((met as f64 + phases[opponent]) / weights[opponent]).to_bits(),
                opponent,
                met,
            ))
        };
        let mut turns =
            BinaryHeap::from_iter((0..opponents.len()).map(|opponent| time(opponent, 0)));
        let mut list = Vec::new();
        while list.len() < count
            && let Some(Reverse((_, opponent, met))) = turns.pop()
        {
            turns.push(time(opponent, met + 1));
            let turn = met + opponent;
            let (seat, first) = (WarriorId(turn % 2), WarriorId(turn / 2 % 2));
            // The smallest warrior has every placement that a larger one has.
            let smallest = Warrior::new("", opponents[opponent].arch, vec![0]);
            let all = DuelPlacements::new(
                workers.rules(),
                seated(&smallest, &opponents[opponent], seat),
            )?;
            let [usual, spare] = [(); 2].map(|()| [random.u64(..), random.u64(..)]);
            let addresses = all.at_fractions(usual);
            list.push(Trial {
                opponent,
                seat,
                first,
                addresses,
                spare,
            });
        }
        Ok(Trials { opponents, list })
    }

    /// With equal weights.
    pub fn evenly(
        workers: &Workers,
        opponents: &[Warrior],
        count: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        let opponents = opponents.iter().map(|warrior| (warrior.clone(), 1.0));
        Self::draw(workers, opponents.collect(), count, seed)
    }

    /// The mean of the `marks` against each opponent.
    pub fn means(&self, marks: &Marks) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); self.opponents.len()];
        for (trial, &mark) in self.list.iter().zip(&marks.0) {
            let (sum, count) = &mut sums[trial.opponent];
            (*sum, *count) = (*sum + f64::from(mark), *count + 1.0);
        }
        sums.into_iter()
            .map(|(sum, count)| sum / f64::max(count, 1.0))
            .collect()
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    fn play_one(
        &self,
        engine: &mut Engine,
        own: &Warrior,
        trial: &Trial,
    ) -> Result<u8, SetupError> {
        let pair = seated(own, &self.opponents[trial.opponent], trial.seat);
        let all = DuelPlacements::new(engine.rules(), pair)?;
        let addresses = match all.contains(trial.addresses) {
            true => trial.addresses,
            false => all.at_fractions(trial.spare),
        };
        let (addresses, first) = (addresses.into(), trial.first);
        let round = engine.play(&pair, &Placement { addresses, first })?;
        Ok(match round.winner {
            Some(winner) if winner == trial.seat => WIN,
            None => TIMEOUT,
            // Dying later is all that tells the first hopeless candidates apart.
            Some(_) => (round.ticks.0.max(1).ilog2() / 2).min(5) as u8,
        })
    }

    /// Each warrior's marks for `range`.
    fn play_range(
        &self,
        workers: &Workers,
        warriors: &[&Warrior],
        range: Range<usize>,
    ) -> Result<Vec<Marks>, Error> {
        let chunks = Vec::from_iter(self.list[range].chunks(CHUNK));
        let played = workers.map(warriors.len() * chunks.len(), |job| {
            let (warrior, chunk) = (warriors[job / chunks.len()], chunks[job % chunks.len()]);
            workers.with_engine(|engine| {
                let marks = chunk
                    .iter()
                    .map(|trial| self.play_one(engine, warrior, trial));
                marks.collect::<Result<Vec<u8>, _>>()
            })
        })?;
        let of = |index: usize| Marks(played[index * chunks.len()..][..chunks.len()].concat());
        Ok((0..warriors.len()).map(of).collect())
    }

    pub fn play(&self, workers: &Workers, warriors: &[&Warrior]) -> Result<Vec<Marks>, Error> {
        self.play_range(workers, warriors, 0..self.len())
    }

    /// Plays each candidate for as long as `goes_on` likes its lead over its rival's marks. Gives the
    /// number and the marks of each that lasts to the end.
    pub fn race(
        &self,
        workers: &Workers,
        entries: &[(&Warrior, &Marks)],
        goes_on: impl Fn(usize, Lead) -> bool,
    ) -> Result<Vec<(usize, Marks)>, Error> {
        let mut left = Vec::from_iter((0..entries.len()).map(|index| (index, Marks::default())));
        let mut done = 0;
        while done < self.len() && !left.is_empty() {
            let end = (2 * done).max(FIRST_STAGE).min(self.len());
            let warriors = Vec::from_iter(left.iter().map(|entry| entries[entry.0].0));
            let played = self.play_range(workers, &warriors, done..end)?;
            for (entry, more) in left.iter_mut().zip(played) {
                entry.1.0.extend(more.0);
            }
            left.retain(|(index, marks)| goes_on(*index, lead(marks, entries[*index].1)));
            done = end;
        }
        Ok(left)
    }
}

fn seated<'a>(own: &'a Warrior, other: &'a Warrior, seat: WarriorId) -> [&'a Warrior; 2] {
    if seat.0 == 0 {
        [own, other]
    } else {
        [other, own]
    }
}

fn lead(own: &Marks, rival: &Marks) -> Lead {
    let gaps = || (own.0.iter().zip(&rival.0)).map(|(&a, &b)| i64::from(a) - i64::from(b));
    Lead {
        trials: own.0.len(),
        sum: gaps().sum::<i64>() as f64,
        noise: (gaps().map(|gap| gap * gap).sum::<i64>() as f64).sqrt(),
    }
}

#[cfg(test)]
mod tests {
    use esilwars_battle::{Arch, Rules};

    use super::*;

    #[test]
    fn a_weak_candidate_is_dropped_at_the_first_stage() {
        let workers = Workers::new(&Rules::parse("", "max_ticks = 20").unwrap(), None).unwrap();
        let warrior = |bytes: &[u8]| Warrior::new("", Arch::default(), bytes.into());
        let (sitter, quitter) = (warrior(&[0xeb, 0xfe]), warrior(&[0xcc]));
        let trials = Trials::evenly(&workers, std::slice::from_ref(&sitter), 600, 0).unwrap();
        let rival = &trials.play(&workers, &[&sitter]).unwrap()[0];
        let played = [0, 0].map(std::cell::Cell::new);
        let left = trials.race(
            &workers,
            &[(&quitter, rival), (&sitter, rival)],
            |index, lead| {
                played[index].set(lead.trials);
                lead.sum >= 0.0
            },
        );
        assert_eq!(left.unwrap()[0].1.0, [TIMEOUT; 600]);
        assert_eq!(played.map(|count| count.get()), [FIRST_STAGE, 600]);
    }
}
