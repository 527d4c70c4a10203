//! What a probe may use.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// Bounds that turn a runaway probe into an error at its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Steps in one run of one routine. Work on large values and files counts as many steps.
    pub steps: u64,
    /// Utility calls in progress at once.
    pub recursion: u64,
    /// Bytes held by all values together.
    pub memory: u64,
    /// Bytes written to files over the probe's whole life.
    pub file_output: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: 50_000_000,
            recursion: 10_000,
            memory: 128 << 20,
            file_output: 256 << 20,
        }
    }
}

impl Limits {
    /// Each limit multiplied by `factor`.
    #[must_use]
    pub fn times(self, factor: u64) -> Self {
        Self {
            steps: self.steps.saturating_mul(factor),
            recursion: self.recursion.saturating_mul(factor),
            memory: self.memory.saturating_mul(factor),
            file_output: self.file_output.saturating_mul(factor),
        }
    }
}

/// Counts the bytes of all live values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meter(Rc<Cell<u64>>);

/// What an allocation costs beyond its contents.
const OVERHEAD: u64 = 96;

impl Meter {
    pub fn used(&self) -> u64 {
        self.0.get()
    }

    pub fn hold<T: Footprint>(&self, inner: T) -> Rc<Metered<T>> {
        Rc::new(Metered::new(self, inner))
    }
}

pub(crate) trait Footprint {
    /// Roughly the bytes held, without those of metered parts.
    fn footprint(&self) -> usize;
}

/// A value that counts against a [`Meter`] while it lives.
#[derive(Debug)]
pub(crate) struct Metered<T> {
    inner: T,
    meter: Meter,
    counted: u64,
}

impl<T: Footprint> Metered<T> {
    fn new(meter: &Meter, inner: T) -> Self {
        let mut metered = Self {
            inner,
            meter: meter.clone(),
            counted: 0,
        };
        metered.recount();
        metered
    }

    /// To be called after a change of size.
    pub fn recount(&mut self) {
        let now = OVERHEAD + self.inner.footprint() as u64;
        self.meter.0.set(self.meter.used() - self.counted + now);
        self.counted = now;
    }
}

impl<T: Clone + Footprint> Clone for Metered<T> {
    fn clone(&self) -> Self {
        Self::new(&self.meter, self.inner.clone())
    }
}

impl<T> Drop for Metered<T> {
    fn drop(&mut self) {
        self.meter.0.set(self.meter.used() - self.counted);
    }
}

impl<T> Deref for Metered<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.inner
    }
}

impl<T> DerefMut for Metered<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.inner
    }
}
