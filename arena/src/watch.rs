//! Notices when files are saved. It polls their paths, which also follows editors that save by renaming.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

const POLL: Duration = Duration::from_millis(120);

/// What to call from the polling thread so that the window looks at a change.
pub(crate) type Waker = Arc<OnceLock<Box<dyn Fn() + Send + Sync>>>;

/// Polling ends when this is dropped.
pub(crate) struct Watch {
    has_changed: Arc<AtomicBool>,
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Watch {
    pub fn new(paths: Vec<PathBuf>, waker: Waker) -> Self {
        let has_changed = Arc::new(AtomicBool::new(false));
        let flag = Arc::downgrade(&has_changed);
        let stamps = move || Vec::from_iter(paths.iter().map(|path| stamp(path)));
        let mut reported = stamps();
        if !reported.is_empty() {
            thread::spawn(move || {
                let mut last = reported.clone();
                loop {
                    thread::sleep(POLL);
                    let (Some(flag), now) = (flag.upgrade(), stamps()) else {
                        return;
                    };
                    // A save is reported once it has settled, so that half a file is not read.
                    if now == last && now != reported {
                        reported.clone_from(&now);
                        flag.store(true, Ordering::Relaxed);
                        waker.get().inspect(|wake| wake());
                    }
                    last = now;
                }
            });
        }
        Watch { has_changed }
    }

    /// Whether a file was saved since the last call.
    pub fn take_change(&self) -> bool {
        self.has_changed.swap(false, Ordering::Relaxed)
    }
}
