//! Samples that are spread evenly over the placements. Neighbouring placements often end alike, so
//! these are nearer the truth than independent ones.

use esilwars_battle::Rules;

use crate::{BothSeatings, derive_seed};

/// Each seating has so many lattices, each shifted at random. Their differences show the error.
const LATTICES: u64 = 8;
/// With fewer samples in all, a lattice would have too few to gain anything.
pub(crate) const FEWEST_SAMPLES: u64 = 128;
/// The golden ratio's fraction, whose multiples fill an interval most evenly.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Points of the unit square, as fractions of 2 to the 64th. Each by itself is uniform.
#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    shift: [u64; 2],
    count: u64,
}

impl Lattice {
    /// Those of one seating, with `count` points in all.
    pub fn all(seed: u64, count: u64) -> impl Iterator<Item = Lattice> {
        (0..LATTICES).map(move |number| Lattice {
            shift: [0, 1].map(|axis| derive_seed(&[seed, number, axis]) << 11),
            count: (count + number) / LATTICES,
        })
    }

    pub fn points(self) -> impl Iterator<Item = [u64; 2]> {
        let steps = [u64::MAX / self.count, GOLDEN];
        let along = move |axis: usize, number: u64| steps[axis].wrapping_mul(number);
        (0..self.count).map(move |number| {
            [0, 1].map(|axis| self.shift[axis].wrapping_add(along(axis, number)))
        })
    }
}

/// The standard error of either warrior's points, by the jackknife over each seating's `lattices`.
pub(crate) fn error(lattices: &[BothSeatings], rules: &Rules) -> f64 {
    let without = |left_out: usize| {
        let others = lattices
            .iter()
            .enumerate()
            .filter(|other| other.0 != left_out);
        let sums = others.fold(BothSeatings::default(), |sums, other| sums.merged(*other.1));
        sums.match_odds(rules).points(0)
    };
    let (figures, count) = (
        Vec::from_iter((0..lattices.len()).map(without)),
        LATTICES as f64,
    );
    let variances = figures.chunks(LATTICES as usize).map(|figures| {
        let mean = figures.iter().sum::<f64>() / count;
        figures
            .iter()
            .map(|figure| (figure - mean).powi(2))
            .sum::<f64>()
            * (count - 1.0)
            / count
    });
    // An outcome that was never seen may still happen.
    let unseen = 1.0 / lattices.iter().map(|sums| sums.rounds).sum::<u64>() as f64;
    variances.sum::<f64>().sqrt().hypot(unseen)
}
