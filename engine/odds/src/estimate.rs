//! Figures that may come from samples.

/// A 95% interval reaches this many standard errors to either side.
pub(crate) const Z: f64 = 1.959_964;

/// Figures are compared and stored as whole numbers of this part of 1.
pub const UNITS: f64 = 1e10;

/// To the nearest of the [`UNITS`]. Equal scores then compare equal, and survive being written as JSON.
pub fn rounded(value: f64) -> f64 {
    (value * UNITS).round() / UNITS + 0.0
}

/// A figure, and how far off it may be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    pub value: f64,
    /// The standard error. It is 0 if every placement was played.
    pub error: f64,
    /// The highest that the figure can be. The lowest is 0.
    most: f64,
}

impl Estimate {
    /// Of a chance.
    pub(crate) fn new(value: f64, variance: f64) -> Self {
        Estimate {
            value,
            error: variance.sqrt(),
            most: 1.0,
        }
    }

    /// Of a figure from 0 to `most`.
    pub fn up_to(most: f64, value: f64, error: f64) -> Self {
        Estimate { value, error, most }
    }

    /// The 95% confidence interval, unless the figure is exact.
    pub fn interval(&self) -> Option<[f64; 2]> {
        let bound = |side: f64| (self.value + side * Z * self.error).clamp(0.0, self.most);
        (self.error > 0.0).then(|| [bound(-1.0), bound(1.0)])
    }

    /// Of figures from separate samples.
    pub(crate) fn sum(parts: impl IntoIterator<Item = Estimate>) -> Self {
        parts
            .into_iter()
            .fold(Estimate::default(), |sum, part| Estimate {
                value: sum.value + part.value,
                error: sum.error.hypot(part.error),
                most: sum.most + part.most,
            })
    }

    /// Likewise.
    pub(crate) fn mean(parts: impl IntoIterator<Item = Estimate>) -> Self {
        let sum = Self::sum(parts);
        let count = sum.most.max(1.0);
        Estimate {
            value: sum.value / count,
            error: sum.error / count,
            most: 1.0,
        }
    }
}
