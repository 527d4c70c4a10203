//! Turns seconds into ticks.

use std::fmt;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Speed {
    TicksPerSecond(u32),
    Max,
}

impl Speed {
    pub const USUAL: Speed = Speed::TicksPerSecond(60);

    fn presets() -> impl DoubleEndedIterator<Item = Speed> {
        [1, 2, 5, 10, 20, 60, 120, 250, 500, 2000, 10_000, 100_000]
            .into_iter()
            .map(Speed::TicksPerSecond)
            .chain([Speed::Max])
    }

    pub fn faster(self) -> Speed {
        Self::presets().find(|&next| next > self).unwrap_or(self)
    }

    pub fn slower(self) -> Speed {
        Self::presets().rfind(|&next| next < self).unwrap_or(self)
    }

    /// How many ticks a flash takes to fade.
    pub fn afterglow(self) -> f32 {
        match self {
            Speed::TicksPerSecond(ticks) => (ticks as f32 * 0.5).clamp(12.0, 500.0),
            Speed::Max => 500.0,
        }
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Speed::TicksPerSecond(1) => f.write_str("1 tick/s"),
            Speed::TicksPerSecond(ticks) => write!(f, "{ticks} ticks/s"),
            Speed::Max => f.write_str("full speed"),
        }
    }
}

pub(crate) struct Clock {
    pub speed: Speed,
    /// Whether nobody has chosen the speed, so that a show may.
    pub is_free: bool,
    pub is_running: bool,
    /// What is left of a wait on a death, a result or a card.
    hold: Duration,
    /// The part of a tick that has passed.
    fraction: f64,
}

impl Clock {
    pub fn new(chosen: Option<Speed>) -> Self {
        Clock {
            speed: chosen.unwrap_or(Speed::USUAL),
            is_free: chosen.is_none(),
            is_running: true,
            hold: Duration::ZERO,
            fraction: 0.0,
        }
    }

    pub fn choose(&mut self, speed: Speed) {
        (self.speed, self.is_free) = (speed, false);
    }

    /// Stands still for the time that it takes to read something; at full speed, for a tenth of it.
    pub fn hold(&mut self, time: Duration) {
        self.hold = if self.speed == Speed::Max {
            time / 10
        } else {
            time
        };
        self.fraction = 0.0;
    }

    /// The ticks that are due after `elapsed`, or `None` while it stands still.
    pub fn pass(&mut self, elapsed: Duration) -> Option<u64> {
        if !self.is_running {
            return None;
        }
        if !self.hold.is_zero() {
            self.hold = self.hold.saturating_sub(elapsed);
            return None;
        }
        let Speed::TicksPerSecond(rate) = self.speed else {
            return Some(u64::MAX);
        };
        let due = self.fraction + elapsed.as_secs_f64() * f64::from(rate);
        self.fraction = due.fract();
        Some(due as u64)
    }

    /// How long until something changes by itself.
    pub fn next_change(&self) -> Option<Duration> {
        self.is_running.then(|| match self.speed {
            _ if !self.hold.is_zero() => self.hold,
            Speed::TicksPerSecond(rate) => {
                Duration::from_secs_f64((1.0 - self.fraction) / f64::from(rate))
            }
            Speed::Max => Duration::ZERO,
        })
    }
}
