//! The open connections. When there is no room for a new one, the longest idle one is closed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};

/// Counts events, to put them in order.
static CLOCK: AtomicU64 = AtomicU64::new(0);
const BUSY: u64 = u64::MAX;

/// One connection's state. It is idle unless the server is working on a request that has arrived
/// whole, so a client that sends or reads slowly holds no place for long.
pub struct Activity {
    idle_since: AtomicU64,
    pub evicted: Notify,
    _place: OwnedSemaphorePermit,
}

pub struct Busy<'a>(&'a Activity);

impl Activity {
    pub fn busy(&self) -> Busy<'_> {
        self.idle_since.store(BUSY, Relaxed);
        Busy(self)
    }
}

impl Drop for Busy<'_> {
    fn drop(&mut self) {
        self.0
            .idle_since
            .store(CLOCK.fetch_add(1, Relaxed), Relaxed);
    }
}

pub struct Pool {
    size: usize,
    places: Arc<Semaphore>,
    open: Vec<Weak<Activity>>,
}

impl Pool {
    pub fn new(size: usize) -> Self {
        Pool {
            size,
            places: Arc::new(Semaphore::new(size)),
            open: Vec::new(),
        }
    }

    /// A place for a new connection, which is free again when the result is dropped.
    pub async fn admit(&mut self) -> Arc<Activity> {
        let place = loop {
            if self.places.available_permits() == 0 {
                self.evict();
            }
            let freed = self.places.clone().acquire_owned();
            if let Ok(Ok(place)) = tokio::time::timeout(Duration::from_millis(50), freed).await {
                break place;
            }
        };
        let activity = Arc::new(Activity {
            idle_since: CLOCK.fetch_add(1, Relaxed).into(),
            evicted: Notify::new(),
            _place: place,
        });
        self.open.retain(|open| open.strong_count() > 0);
        self.open.push(Arc::downgrade(&activity));
        activity
    }

    fn evict(&self) {
        let idle_since = |activity: &Arc<Activity>| activity.idle_since.load(Relaxed);
        let oldest = self
            .open
            .iter()
            .filter_map(Weak::upgrade)
            .min_by_key(idle_since);
        if let Some(idle) = oldest.filter(|oldest| idle_since(oldest) != BUSY) {
            idle.evicted.notify_one();
        }
    }

    /// Waits until every connection has ended.
    pub async fn emptied(&self) {
        let _ = self.places.acquire_many(self.size as u32).await;
    }
}
