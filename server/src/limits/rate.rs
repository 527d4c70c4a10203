//! Rate limits.

use std::hash::Hash;
use std::num::NonZeroU32;

use axum::http::StatusCode;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};

use crate::refusal::{Answer, Refusal};

const PRUNE_EVERY: usize = 4096;

/// An allowance for each key: `burst` at once, and then `per_minute`.
pub struct Rate<K: Clone + Eq + Hash> {
    what: &'static str,
    limiter: DefaultKeyedRateLimiter<K>,
}

impl<K: Clone + Eq + Hash> Rate<K> {
    pub fn new(what: &'static str, burst: u32, per_minute: u32) -> Self {
        let count = |count| NonZeroU32::new(count).unwrap_or(NonZeroU32::MIN);
        let quota = Quota::per_minute(count(per_minute)).allow_burst(count(burst));
        let limiter = RateLimiter::keyed(quota);
        Rate { what, limiter }
    }

    pub fn take(&self, key: K) -> Answer<()> {
        // Keys that have their full allowance again need no memory.
        if self.limiter.len() % PRUNE_EVERY == PRUNE_EVERY - 1 {
            self.limiter.retain_recent();
        }
        self.limiter.check_key(&key).map_err(|denied| {
            let seconds = denied.wait_time_from(self.limiter.clock().now()).as_secs() + 1;
            let error = format!("too many {}; try again in {seconds} s", self.what);
            Refusal::new(StatusCode::TOO_MANY_REQUESTS, error).retry_after(seconds)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowance_runs_out_for_one_key_only() {
        let rate = Rate::new("", 3, 1);
        let allowed = ["a", "a", "a", "a", "b"].map(|key| rate.take(key).is_ok());
        assert_eq!(allowed, [true, true, true, false, true]);
    }
}
