//! How much anyone can ask of the server. `docs/server.md` states each of these.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::http::StatusCode;
use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::app::lock;
use crate::contest::PlayerId;
use crate::refusal::{Answer, Refusal};

pub const BODY_BYTES: usize = 128 << 10;
pub const SOURCE_BYTES: usize = 32 << 10;
pub const NAME_CHARACTERS: usize = 32;
pub const PLAYERS: usize = 2000;
/// As many as a tournament takes, so that the export always plays.
pub const ENTRIES: usize = 2000;
pub const CONNECTIONS: usize = 4096;
/// For a request's head to arrive, and again for its body.
pub const PATIENCE: Duration = Duration::from_secs(15);
/// After this long, a try plays no more rounds.
pub const TRY_TIME: Duration = Duration::from_secs(2);
/// In each queue.
const JOBS_OF_A_PLAYER: usize = 20;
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

/// Room for so many jobs, of which only some run at once.
#[derive(Clone)]
struct Room {
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
}

impl Room {
    fn new(places: usize, turns: usize) -> Self {
        let [places, turns] = [places, turns].map(|count| Arc::new(Semaphore::new(count)));
        Room { places, turns }
    }

    /// Waits for a turn, which lasts until the result is dropped.
    async fn enter(self) -> Answer<[OwnedSemaphorePermit; 2]> {
        let place = self.places.try_acquire_owned().map_err(|_| {
            let error = "the server is busy; try again in a moment";
            Refusal::new(StatusCode::SERVICE_UNAVAILABLE, error).retry_after(2)
        })?;
        Ok([
            place,
            self.turns.acquire_owned().await.map_err(Refusal::failed)?,
        ])
    }
}

/// A queue for one kind of slow work, so that it delays no other kind.
pub struct Queue {
    shared: Room,
    players: Mutex<HashMap<PlayerId, Room>>,
}

impl Queue {
    fn new(places: usize, threads: usize) -> Self {
        Queue {
            shared: Room::new(places, threads),
            players: Mutex::default(),
        }
    }

    /// Once begun, the work runs to its end even if the asker leaves.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let turn = self.shared.clone().enter().await?;
        let task = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            work()
        });
        task.await.map_err(Refusal::failed)?
    }

    /// A player's jobs run one at a time, so that slow ones take only one of the threads.
    pub async fn run_for<T: Send + 'static>(
        &self,
        player: PlayerId,
        work: impl FnOnce() -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let own = lock(&self.players)
            .entry(player)
            .or_insert_with(|| Room::new(JOBS_OF_A_PLAYER, 1))
            .clone();
        let turn = own.enter().await?;
        self.run(move || {
            let _turn = turn;
            work()
        })
        .await
    }
}

/// The rates by address allow for a whole room behind one.
pub struct Limits {
    pub requests: Rate<IpAddr>,
    pub joins: Rate<IpAddr>,
    pub rounds: Rate<IpAddr>,
    pub checks: Rate<PlayerId>,
    pub tries: Rate<PlayerId>,
    pub entries: Rate<PlayerId>,
    pub storing: Queue,
    pub checking: Queue,
    pub playing: Queue,
}

impl Limits {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism()
            .map_or(1, usize::from)
            .max(2);
        Limits {
            requests: Rate::new("requests from this address", 20_000, 240_000),
            joins: Rate::new("new players from this address", 1000, 600),
            rounds: Rate::new("rounds watched from this address", 1000, 6000),
            checks: Rate::new("checks of a draft", 30, 300),
            tries: Rate::new("tries", 20, 60),
            entries: Rate::new("entries", 20, 12),
            storing: Queue::new(1024, 2 * cores),
            checking: Queue::new(512, cores),
            playing: Queue::new(256, cores),
        }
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

    #[test]
    fn one_player_s_endless_jobs_do_not_hold_up_another_s() {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap();
        let (queue, gate) = (Arc::new(Queue::new(8, 2)), Arc::new(Mutex::new(0)));
        let _closed = lock(&gate);
        for _ in 0..12 {
            let (queue, gate) = (queue.clone(), gate.clone());
            runtime
                .spawn(async move { queue.run_for(PlayerId(1), move || Ok(*lock(&gate))).await });
        }
        runtime.block_on(tokio::task::yield_now());
        assert_eq!(queue.shared.turns.available_permits(), 1);
        assert_eq!(
            runtime
                .block_on(queue.run_for(PlayerId(2), || Ok(7)))
                .unwrap(),
            7
        );
    }

    #[test]
    fn a_full_queue_refuses_at_once() {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap();
        let queue = Queue::new(1, 1);
        let place = queue.shared.places.try_acquire().unwrap();
        assert!(
            runtime
                .block_on(queue.run(|| Ok(())))
                .unwrap_err()
                .error
                .contains("busy")
        );
        drop(place);
        assert_eq!(runtime.block_on(queue.run(|| Ok(7))).unwrap(), 7);
    }
}
