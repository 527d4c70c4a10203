//! How much anyone can ask of the server. `docs/server.md` states each of these.

use std::collections::HashMap;
use std::hash::Hash;
use std::net::IpAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::http::StatusCode;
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
/// Past this many askers, a rate forgets those that are back at their full allowance.
const REMEMBERED: usize = 4096;

/// An allowance for each asker: `burst` at once, and then one more every `interval`.
pub struct Rate<K> {
    what: &'static str,
    burst: u32,
    interval: Duration,
    /// When each asker's allowance is full again.
    full_at: Mutex<HashMap<K, Instant>>,
}

impl<K: Eq + Hash> Rate<K> {
    fn new(what: &'static str, burst: u32, per_minute: u32) -> Self {
        Rate {
            what,
            burst,
            interval: Duration::from_secs(60) / per_minute,
            full_at: Mutex::default(),
        }
    }

    pub fn take(&self, asker: K) -> Answer<()> {
        self.take_at(asker, Instant::now())
    }

    fn take_at(&self, asker: K, now: Instant) -> Answer<()> {
        let mut all = lock(&self.full_at);
        if all.len() >= REMEMBERED && all.len() == all.capacity() {
            all.retain(|_, full_at| *full_at > now);
        }
        let full_at = all.entry(asker).or_insert(now);
        let next = now.max(*full_at) + self.interval;
        let wait = (next - now).saturating_sub(self.interval * self.burst);
        if !wait.is_zero() {
            let seconds = wait.as_secs() + 1;
            let error = format!("too many {}; try again in {seconds} s", self.what);
            return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, error).retry_after(seconds));
        }
        *full_at = next;
        Ok(())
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
    fn an_allowance_runs_out_for_one_asker_and_comes_back() {
        let (rate, start) = (Rate::new("", 3, 60), Instant::now());
        let asked = [
            ("a", 0),
            ("a", 0),
            ("a", 0),
            ("a", 0),
            ("b", 0),
            ("a", 1),
            ("a", 1),
        ];
        let allowed = asked.map(|(who, second)| {
            rate.take_at(who, start + Duration::from_secs(second))
                .is_ok()
        });
        assert_eq!(allowed, [true, true, true, false, true, true, false]);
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
