//! Bounded queues for slow work.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::app::lock;
use crate::contest::PlayerId;
use crate::refusal::{Answer, Refusal};

/// In each queue.
const JOBS_OF_A_PLAYER: usize = 20;

/// How many jobs may be queued, and how many of them may run at once.
#[derive(Clone)]
struct Capacity {
    queued: Arc<Semaphore>,
    running: Arc<Semaphore>,
}

impl Capacity {
    fn new(queued: usize, running: usize) -> Self {
        let [queued, running] = [queued, running].map(|count| Arc::new(Semaphore::new(count)));
        Capacity { queued, running }
    }

    /// Waits until a job may run. It counts as running until the permits are dropped.
    async fn acquire(self) -> Answer<[OwnedSemaphorePermit; 2]> {
        let permit = self.queued.try_acquire_owned().map_err(|_| {
            let error = "the server is busy; try again in a moment";
            Refusal::new(StatusCode::SERVICE_UNAVAILABLE, error).retry_after(2)
        })?;
        Ok([
            permit,
            self.running
                .acquire_owned()
                .await
                .map_err(Refusal::failed)?,
        ])
    }
}

/// A queue for one kind of slow work, so that it delays no other kind.
pub struct Queue {
    shared: Capacity,
    players: Mutex<HashMap<PlayerId, Capacity>>,
}

impl Queue {
    pub fn new(queued: usize, threads: usize) -> Self {
        Queue {
            shared: Capacity::new(queued, threads),
            players: Mutex::default(),
        }
    }

    /// Once begun, the work runs to its end even if the client leaves.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let permits = self.shared.clone().acquire().await?;
        let task = tokio::task::spawn_blocking(move || {
            let _permits = permits;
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
            .or_insert_with(|| Capacity::new(JOBS_OF_A_PLAYER, 1))
            .clone();
        let permits = own.acquire().await?;
        self.run(move || {
            let _permits = permits;
            work()
        })
        .await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        assert_eq!(queue.shared.running.available_permits(), 1);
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
        let permit = queue.shared.queued.try_acquire().unwrap();
        assert!(
            runtime
                .block_on(queue.run(|| Ok(())))
                .unwrap_err()
                .error
                .contains("busy")
        );
        drop(permit);
        assert_eq!(runtime.block_on(queue.run(|| Ok(7))).unwrap(), 7);
    }
}
